"""What a study's result says about each named output, the derived ones too."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lejagrid.analysis.resonances import Resonances, resonances
from lejagrid.analysis.result import Result
from lejagrid.analysis.view import View
from lejagrid.analysis.worst_case import Extreme, extreme
from lejagrid.arrays import Floats, Values
from lejagrid.regression.rational.curve import Curve, is_sweep
from lejagrid.report.omissions import Omissions
from lejagrid.runner.layout import Layout
from lejagrid.study.outputs import Output, Outputs, complex_outputs, evaluate, magnitudes

_MOST_WORST_CASES = 12  # outputs


def curves_of(layout: Layout) -> dict[str, Curve]:
    """Return the outputs that have an axis which rises or falls throughout."""
    curves = {n: Curve(layout.columns[n].start, np.array(axis)) for n, axis in layout.axes.items()}
    return {name: curve for name, curve in curves.items() if is_sweep(curve.axis)}


@dataclass(frozen=True)
class Answers:
    result: Result  # of the model's own outputs
    layout: Layout
    outputs: tuple[Output, ...]
    omissions: Omissions
    lacks_spec: bool = False  # whether an output that has one is missing

    @classmethod
    def of(cls, result: Result, layout: Layout, outputs: tuple[Output, ...]) -> "Answers":
        """Leave out each derived output that cannot be computed."""
        answers = cls(result, layout, outputs, Omissions())
        with suppress(ValueError):
            answers.check_derived()
            return answers
        omissions, kept = Omissions(), [output for output in outputs if output.source]
        for output in (output for output in outputs if output.function):
            trial = cls(result, layout, (*kept, output), omissions)
            if omissions.attempt(f"The output {output.name}", trial.check_derived):
                kept.append(output)
        lacks_spec = any(output.spec and output not in kept for output in outputs)
        return cls(result, layout, tuple(o for o in outputs if o in kept), omissions, lacks_spec)

    def check_derived(self) -> bool:
        """Raise ValueError unless they can be computed for the runs and for the surrogate."""
        values = self._evaluate(self.result.values, self._derived_names)
        for output in self.outputs:
            if output.function and not np.isfinite(values[output.name]).all():
                raise ValueError(f"{output.function.description} is not finite for some runs")
        return self.derived is None or self.derived.error.size > 0

    def is_complex(self, name: str) -> bool:
        return name in self._are_complex

    def view(self, name: str) -> View:
        if name in self.layout.sizes:
            return View(self.result, self.layout.columns[name])
        assert self.derived is not None
        return View(self.derived, self.layout_of(self._derived_names).columns[name])

    def real_view(self, name: str) -> View:
        """Return the view of an output or, if it is complex, of its magnitude."""
        if name in self.layout.sizes and np.iscomplexobj(self.result.values):
            return View(self._magnitudes, self.layout.columns[name])
        return self.view(name)

    @cached_property
    def derived(self) -> Result | None:
        return self.select(self._derived_names) if self._derived_names else None

    def values_of(self, name: str, raw: Values) -> Floats:
        """Return an output's real (n, size) values, given the model's (n, k) ones."""
        return self._columns([name], raw)

    def resonances(self, name: str) -> Resonances | None:
        curve = curves_of(self.layout).get(name)
        return resonances(self.result.assessment, curve) if curve else None

    @cached_property
    def worst_cases(self) -> dict[str, dict[str, Extreme]]:
        """The "lowest" and "highest" value of each output; with a spec, only towards its limits."""
        singles = [o for o in self.outputs if not o.spec and self._sizes[o.name] == 1]
        found: dict[str, dict[str, Extreme]] = {}
        for output in ([o for o in self.outputs if o.spec] + singles)[:_MOST_WORST_CASES]:
            lower, upper = output.spec or (0, 0)
            sides = {"lowest": (lower, -1), "highest": (upper, 1)}
            found[output.name] = {
                side: extreme(self._predictor(output.name), self.result.assessment.joint, sign)
                for side, (limit, sign) in sides.items()
                if limit is not None
            }
        return found

    def _predictor(self, name: str) -> Callable[[Floats], Floats]:
        return self.select([name]).assessment.predict

    @property
    def _derived_names(self) -> list[str]:
        return [output.name for output in self.outputs if output.function]

    @cached_property
    def _magnitudes(self) -> Result:
        return self.select(list(self.layout.sizes))

    @cached_property
    def _sizes(self) -> dict[str, int]:
        everything = self._evaluate(self.result.values, [output.name for output in self.outputs])
        return {name: values[0].size for name, values in everything.items()}

    @cached_property
    def _are_complex(self) -> set[str]:
        return complex_outputs(self.result.values, self.layout)

    def layout_of(self, names: list[str]) -> Layout:
        return Layout({name: self._sizes[name] for name in names}, {})

    def select(self, names: list[str]) -> Result:
        labels = self.layout_of(names).labels
        return self.result.derive(lambda raw: self._columns(names, raw), labels)

    def _columns(self, names: list[str], raw: Values) -> Floats:
        outputs = self._evaluate(raw, names)
        return np.hstack([magnitudes(outputs[name]).reshape(len(raw), -1) for name in names])

    def _evaluate(self, raw: Values, names: list[str]) -> Outputs:
        return evaluate(raw, self.layout, self.outputs, names, self._are_complex)
