"""What a result says about each named output, the derived ones too."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lejagrid.analysis.resonances import Resonances, resonances
from lejagrid.analysis.statistics import Statistics
from lejagrid.analysis.view import View
from lejagrid.analysis.worst_case import Extreme, extreme
from lejagrid.answers.omissions import Omissions
from lejagrid.answers.outputs import Output, Outputs, complex_outputs, evaluate, magnitudes
from lejagrid.arrays import Floats, Values
from lejagrid.formats.layout import Layout
from lejagrid.regression.rational.curve import Curve, is_sweep

_MOST_WORST_CASES = 12  # outputs


def curves_of(layout: Layout) -> dict[str, Curve]:
    """Return the outputs that have an axis which rises or falls throughout."""
    curves = {n: Curve(layout.columns[n].start, np.array(axis)) for n, axis in layout.axes.items()}
    return {name: curve for name, curve in curves.items() if is_sweep(curve.axis)}


@dataclass(frozen=True)
class Answers:
    result: Statistics  # of the model's own outputs, as (n, k) values
    layout: Layout
    outputs: tuple[Output, ...]
    omissions: Omissions
    missing: tuple[Output, ...] = ()  # the derived outputs that cannot be computed

    @classmethod
    def of(cls, result: Statistics, layout: Layout, outputs: tuple[Output, ...]) -> "Answers":
        """Leave out each derived output that cannot be computed."""
        answers = cls(result, layout, outputs, Omissions())
        with suppress(ValueError):
            answers.check_derived()
            return answers
        omissions, kept = Omissions(), [output for output in outputs if not output.function]
        for output in (output for output in outputs if output.function):
            trial = cls(result, layout, (*kept, output), omissions)
            if omissions.attempt(f"The output {output.name}", trial.check_derived):
                kept.append(output)
        missing = tuple(output for output in outputs if output not in kept)
        return cls(result, layout, tuple(o for o in outputs if o in kept), omissions, missing)

    @property
    def lacks_spec(self) -> bool:
        return any(output.spec for output in self.missing)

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
    def derived(self) -> Statistics | None:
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
        # Where the limits vary along a curve, its extremes are no worst cases.
        limited = [o for o in self.outputs if o.spec and o.spec.is_uniform]
        singles = [o for o in self.outputs if not o.spec and math.prod(self.shapes[o.name]) == 1]
        found: dict[str, dict[str, Extreme]] = {}
        for output in (limited + singles)[:_MOST_WORST_CASES]:
            lower, upper = output.spec.bounds if output.spec else (0, 0)
            sides = {"lowest": (lower, -1), "highest": (upper, 1)}
            found[output.name] = {
                side: extreme(self._predictor(output.name), self.result.assessment.joint, sign)
                for side, (limit, sign) in sides.items()
                if np.isfinite(limit).all()
            }
        return found

    def _predictor(self, name: str) -> Callable[[Floats], Floats]:
        return self.select([name]).assessment.predict

    @property
    def _derived_names(self) -> list[str]:
        return [output.name for output in self.outputs if output.function]

    @cached_property
    def _magnitudes(self) -> Statistics:
        return self.select(list(self.layout.sizes))

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """That of each output at one point."""
        everything = self._evaluate(self.result.values, [output.name for output in self.outputs])
        return {name: values.shape[1:] for name, values in everything.items()}

    @cached_property
    def _are_complex(self) -> set[str]:
        return complex_outputs(self.result.values, self.layout)

    def layout_of(self, names: list[str]) -> Layout:
        return Layout({name: math.prod(self.shapes[name]) for name in names}, {})

    def select(self, names: list[str]) -> Statistics:
        labels = self.layout_of(names).labels
        return self.result.derive(lambda raw: self._columns(names, raw), labels)

    def _columns(self, names: list[str], raw: Values) -> Floats:
        outputs = self._evaluate(raw, names)
        return np.hstack([magnitudes(outputs[name]).reshape(len(raw), -1) for name in names])

    def _evaluate(self, raw: Values, names: list[str]) -> Outputs:
        return evaluate(raw, self.layout, self.outputs, names, self._are_complex)
