"""What a user says of the outputs before any run, and the `Outputs` that follow once there is one.

A call from Python, a study file and a saved result all go this way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.arrays import Floats, Values
from lejagrid.errors import naming
from lejagrid.formats.columns import component_names
from lejagrid.formats.layout import Layout
from lejagrid.formats.number_type import NumberType
from lejagrid.formats.text import suggestion
from lejagrid.formats.units import unit_to_show
from lejagrid.outputs.mask import CurveMask
from lejagrid.outputs.output import Derivation, Output, derive
from lejagrid.outputs.outputs import ArgumentForm, Fault, Outputs
from lejagrid.outputs.spec import Spec, Specs, as_limits, as_specs, magnitudes
from lejagrid.outputs.values import NamedValues
from lejagrid.regression.rational.curve import Curve, is_sweep

_UNNAMED = "output"
_MOST_APART = 12  # unnamed values that count as outputs of their own; more of them make one vector


@dataclass(frozen=True)
class Declaration:
    """Of one output. Without a `function`, it is one of the model's own."""

    name: str
    function: Derivation | None = None
    unit: str = ""
    spec: Spec | None = None  # if it has `of`, that is the output's function
    axis_name: str = ""  # serves if the solver names none


@dataclass(frozen=True, eq=False)
class Declarations:
    named: tuple[Declaration, ...] = ()
    spec: Spec | None = None  # on all of the model's values
    axis: Floats | None = None  # of each output that has as many values
    faults: tuple[Fault, ...] = ()  # that are known already

    @classmethod
    def of_call(cls, axis: ArrayLike | None, spec: Specs | None) -> Self:
        return cls(axis=_as_axis(axis)).with_specs(spec)

    def with_specs(self, given: Specs | None) -> Self:
        specs = as_specs(given)
        if specs is None or isinstance(specs, Spec):
            return replace(self, spec=specs)
        named = {own.name: own for own in self.named}
        for name, spec in specs.items():
            named[name] = replace(named.get(name, Declaration(name)), spec=spec)
        return replace(self, named=tuple(named.values()))

    @property
    def has_spec(self) -> bool:
        return self.spec is not None or any(own.spec for own in self.named)

    def describe_limits(self) -> list[Any]:
        """Return them as plain data, which changes if any limit does."""
        specs = {"": self.spec} | {own.name: own.spec for own in self.named}
        found: list[Any] = [
            [name, as_limits(spec.lower, spec.upper).tolist()]
            for name, spec in sorted(specs.items())
            if spec is not None
        ]
        masks = (own.function for own in self.named if isinstance(own.function, CurveMask))
        return found + sorted([mask.curve, mask.bands] for mask in masks)

    def curves(self, layout: Layout | None, value: Values) -> Sequence[Curve]:
        """Return the curves among one run's values; raise ValueError if `axis` suits none."""
        axis = self.axis
        if axis is not None and not (layout and layout.is_dict):
            if np.shape(value)[-1:] != axis.shape:
                raise ValueError(
                    f"axis has {len(axis)} values, so a point's values must have the shape "
                    f"(..., {len(axis)}), not {np.shape(value)}"
                )
            return [Curve(first, axis) for first in range(0, value.size, len(axis))]
        if layout is None:
            return []
        layout = self._with_axis(layout)
        if axis is not None and not layout.axes:
            raise ValueError(
                f"axis has {len(axis)} values, and no output has as many: {layout.description}"
            )
        return list(curves_of(layout).values())

    def outputs(self, layout: Layout | None, values: Values, labels: Sequence[str] = ()) -> Outputs:
        """Return them, given (n, ...) values of runs. `labels` stand for a missing layout."""
        if layout is None:
            form = ArgumentForm.ARRAY
            layout = self._made_up(labels, values[0].size)
            if not values.imag.any():  # then nothing tells its columns apart
                layout = replace(layout, types=dict.fromkeys(layout.sizes, NumberType.of(values)))
        else:
            form = ArgumentForm.DICT if layout.is_dict else ArgumentForm.EITHER
        layout = self._with_axis(layout)
        return self.outputs_in(layout, form, values)

    def outputs_in(self, layout: Layout, form: ArgumentForm, values: Values) -> Outputs:
        declared = {own.name: own for own in self.named}
        are_complex = _complex_outputs(layout, values)
        own = [
            _own_output(declared.get(name, Declaration(name)), layout, name in are_complex)
            for name in layout.sizes
        ]
        outputs = Outputs(tuple(own), layout, values.shape[1:], form, self.faults)
        if self.spec is not None and self.spec.of is None:
            outputs = _with_common_spec(outputs, self.spec)
        elif self.spec is not None:
            name = getattr(self.spec.of, "__name__", "")
            name = name if name.isidentifier() and name not in layout.sizes else "of(values)"
            declared[name] = Declaration(name, spec=self.spec)
        for declaration in declared.values():
            try:
                outputs = _with_declared(outputs, declaration, values)
            except ValueError as error:
                fault = Fault(declaration.name, str(error), declaration.spec is not None)
                outputs = replace(outputs, faults=(*outputs.faults, fault))
        return _in_order(outputs, list(declared))

    def _with_axis(self, layout: Layout) -> Layout:
        if self.axis is None:
            return layout
        curves = [name for name, size in layout.sizes.items() if size == len(self.axis)]
        return replace(layout, axes=dict.fromkeys(curves, self.axis.tolist()))

    def _made_up(self, labels: Sequence[str], size: int) -> Layout:
        if self.axis is not None and not labels:
            names = component_names([_UNNAMED], size // len(self.axis))
            return Layout(dict.fromkeys(names, len(self.axis)), {})
        labels = component_names(labels or [_UNNAMED], size)
        if len(set(labels)) == size <= _MOST_APART:
            return Layout(dict.fromkeys(labels, 1), {})
        return Layout.with_labels(labels) or Layout({_UNNAMED: size}, {})


def with_other_specs(outputs: Outputs, specs: Specs, values: Values) -> Outputs:
    """Return the same outputs, with these limits in place of all that they had."""
    named = tuple(Declaration(o.name, o.function, o.unit, None, o.axis_name) for o in outputs)
    return Declarations(named).with_specs(specs).outputs_in(outputs.layout, outputs.form, values)


def curves_of(layout: Layout) -> dict[str, Curve]:
    """Return the outputs that have an axis which rises or falls throughout."""
    curves = {n: Curve(layout.columns[n].start, np.array(axis)) for n, axis in layout.axes.items()}
    return {name: curve for name, curve in curves.items() if is_sweep(curve.axis)}


@dataclass(frozen=True)
class _SpecFunction:
    """A spec's `of`, which gets the values in the form in which the model gave them."""

    description: str
    function: Callable[[Any], Any]
    outputs: Outputs

    def load(self) -> Callable[[NamedValues], Any]:
        return self._apply

    def _apply(self, named: NamedValues) -> Any:
        own, given = self.outputs, named
        if own.form is not ArgumentForm.DICT:
            columns = np.column_stack([named[name] for name in own.own])
            given = own.argument(columns.reshape(-1, *own.shape))
        return magnitudes(np.asarray(self.function(given)))


def _complex_outputs(layout: Layout, values: Values) -> set[str]:
    """The type that the model gave decides. Where that is unknown, the values have to."""
    if not np.iscomplexobj(values):
        return set()
    flat = values.reshape(len(values), -1)
    seen = {name for name, columns in layout.columns.items() if flat[:, columns].imag.any()}
    return seen | {name for name in layout.sizes if layout.type_of(name).is_complex}


def _own_output(declaration: Declaration, layout: Layout, is_complex: bool) -> Output:
    name = declaration.name
    axis = np.array(layout.axes[name]) if name in layout.axes else None
    axis_name = layout.axis_names.get(name, declaration.axis_name)
    unit = unit_to_show((layout.units or {}).get(name, ""), declaration.unit)
    return Output(name, layout.sizes[name], unit, is_complex, axis, axis_name)


def _with_common_spec(outputs: Outputs, spec: Spec) -> Outputs:
    try:
        limited = outputs.with_limits(as_limits(spec.lower, spec.upper, outputs.shape))
    except ValueError as error:
        return replace(outputs, faults=(*outputs.faults, Fault("", str(error), has_spec=True)))
    return replace(limited, faults=outputs.faults)


def _with_declared(outputs: Outputs, declaration: Declaration, values: Values) -> Outputs:
    """Add a derived output, or give one its limits. Raise ValueError if that cannot be."""
    name, spec, function = declaration.name, declaration.spec, declaration.function
    if spec is not None and spec.of is not None:
        if name in outputs.own:
            raise ValueError(f"the spec of {name!r} has a function, so it needs a name of its own")
        function = _SpecFunction(f"the function of {name}", spec.of, outputs)
    if isinstance(function, CurveMask) and function.curve in outputs.own:
        _check_unit(curve := outputs[function.curve])
        function = replace(function, takes_decibels=function.takes_decibels or curve.in_decibels)

    if function is not None:
        derived = derive(function, outputs.named(values, outputs.derived), len(values))
        if not np.isfinite(derived).all():
            raise ValueError(f"{function.description} is not finite for some runs")
        shape = derived.shape[1:]
        output = Output(name, derived[0].size, declaration.unit, function=function)
    elif name in outputs.own:
        output = outputs[name]
        shape = (output.size,)
    else:
        hint = suggestion(name, outputs.own)
        hint = hint or f"; the outputs are {outputs.layout.description:.200}"
        raise ValueError(f"{name!r} has a spec, but is not an output{hint}")

    if spec is not None:
        _check_unit(output)
        with naming(name):
            output = replace(output, limits=as_limits(spec.lower, spec.upper, shape))
    items = {other.name: other for other in outputs} | {name: output}
    return replace(outputs, items=tuple(items.values()))


def _check_unit(output: Output) -> None:
    if output.is_complex and output.unit.casefold().startswith("db") and not output.in_decibels:
        raise ValueError(
            f"{output.name} is complex, so it cannot be in {output.unit}. With unit: dB, its "
            "limits hold for 20 log10 of its magnitude; for another reference, derive an output"
        )


def _in_order(outputs: Outputs, names: list[str]) -> Outputs:
    """List them as they were declared, if all of them were."""
    if not set(outputs.own) <= set(names):
        return outputs
    places = {name: place for place, name in enumerate(names)}
    return replace(outputs, items=tuple(sorted(outputs, key=lambda own: places[own.name])))


def _as_axis(axis: ArrayLike | None) -> Floats | None:
    if axis is None:
        return None
    array = np.array(axis)
    if array.dtype.kind not in "iuf" or array.ndim != 1 or not is_sweep(array):
        raise ValueError(
            "axis must list the real values at which a curve is given, such as its frequencies, "
            f"rising or falling; it is {axis!r:.80}"
        )
    return array.astype(float)
