"""Put the outputs and the specs of a call from Python as a study file would have them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lejagrid.analysis import out_of_spec
from lejagrid.analysis.assessment import Assessment
from lejagrid.analysis.out_of_spec import Rate
from lejagrid.analysis.statistics import Statistics
from lejagrid.answers.answers import Answers
from lejagrid.answers.margins import all_margins
from lejagrid.answers.omissions import Omissions
from lejagrid.answers.outputs import Output, Outputs
from lejagrid.answers.yields import Yields
from lejagrid.arrays import Floats, Values
from lejagrid.errors import naming
from lejagrid.formats.columns import component_names
from lejagrid.formats.layout import Layout
from lejagrid.formats.text import suggestion
from lejagrid.reliability.spec import Spec, Specs

_UNNAMED = "output"
_MOST_APART = 12  # values that count as outputs of their own; more of them make one vector


def is_dict(layout: Layout | None) -> bool:
    return layout is not None and layout.is_dict


def layout_of(found: Assessment) -> Layout:
    """Return that of a result's outputs, making up names where it has none."""
    record, size = found.record, found.values[0].size
    if record.layout is not None:
        return record.layout
    if (curves := found.fit.curves) and found.function is None and not record.output_names:
        pairs = zip(component_names([_UNNAMED], len(curves)), curves, strict=True)
        axes = {name: curve.axis.tolist() for name, curve in pairs}
        return Layout({name: len(axis) for name, axis in axes.items()}, axes)
    return _labelled(record.output_names, size)


def answers(found: Assessment, specs: Specs | None) -> Answers:
    """Raise ValueError if the specs do not suit the outputs."""
    layout = layout_of(found)
    outputs = _outputs(layout, specs, found.values.shape[1:])
    own = Answers(Statistics(found.flattened()), layout, outputs, Omissions())
    own.check_derived()
    for output in outputs:
        if output.spec:
            with naming(output.name):
                output.spec.limits(own.shapes[output.name])
    return own


def rate(found: Assessment, specs: Specs | None) -> Rate:
    """Return the probability that a limit is broken; with no specs, that of the audit."""
    if specs is None:
        return out_of_spec.best_rate(found, out_of_spec.audit_of(found), None)
    if isinstance(specs, Spec) and not is_dict(found.record.layout):
        predicted = partial(out_of_spec.predicted_rate, found, specs)
        return out_of_spec.best_rate(found, out_of_spec.audit_of(found, specs), predicted)
    return Yields(answers(found, specs)).rate


def margins(values: Values, layout: Layout | None, specs: Specs) -> Floats:
    """Return how far the model's (n, ...) values lie inside each limit."""
    if isinstance(specs, Spec) and not is_dict(layout):
        return specs.margins(values)
    layout = layout or _labelled((), values[0].size)
    outputs = _outputs(layout, specs, values.shape[1:])
    return all_margins(values.reshape(len(values), -1), layout, outputs)


@dataclass(frozen=True)
class _SpecFunction:
    """A spec's `of`, which gets the values in the form in which the model gave them."""

    description: str
    function: Callable[[Any], Any]
    layout: Layout
    shape: tuple[int, ...]  # of the values at one point

    def load(self) -> Callable[[Outputs], Any]:
        return self.function if self.layout.is_dict else self._of_array

    def _of_array(self, outputs: Outputs) -> Any:
        columns = np.column_stack([outputs[name] for name in self.layout.sizes])
        return self.function(columns.reshape(-1, *self.shape))


def _labelled(names: Sequence[str], size: int) -> Layout:
    labels = component_names(names or [_UNNAMED], size)
    if len(set(labels)) == size <= _MOST_APART:
        return Layout(dict.fromkeys(labels, 1), {})
    return Layout.with_labels(labels) or Layout({_UNNAMED: size}, {})


def _outputs(layout: Layout, specs: Specs | None, shape: tuple[int, ...]) -> tuple[Output, ...]:
    """A spec that has a function stands for a derived output."""
    by_name = _by_name(specs, layout, shape) if isinstance(specs, Spec) else specs or {}
    outputs = {name: Output(name) for name in layout.sizes}
    for name, spec in by_name.items():
        if spec.of is None and name not in layout.sizes:
            hint = suggestion(name, layout.sizes) or f"; the outputs are {layout.description:.200}"
            raise ValueError(f"{name!r} has a spec, but is no output{hint}")
        if spec.of is not None and name in layout.sizes:
            raise ValueError(f"the spec of {name!r} has a function, so it needs a name of its own")
        function = spec.of and _SpecFunction(f"the function of {name}", spec.of, layout, shape)
        outputs[name] = Output(name, function=function, spec=Spec(spec.lower, spec.upper))
    return tuple(outputs.values())


def _by_name(spec: Spec, layout: Layout, shape: tuple[int, ...]) -> dict[str, Spec]:
    if spec.of is not None:
        name = getattr(spec.of, "__name__", "")
        return {name if name.isidentifier() and name not in layout.sizes else "of(values)": spec}
    limits = np.array(spec.limits(shape))
    parts = {name: limits[:, columns].squeeze() for name, columns in layout.columns.items()}
    return {name: Spec(*own) for name, own in parts.items() if np.isfinite(own).any()}
