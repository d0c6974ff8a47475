"""The one owner of a model's named outputs and of their limits."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, NoReturn

import numpy as np

from lejagrid.arrays import EPSILON, Floats, Mask, Values
from lejagrid.formats.layout import Layout
from lejagrid.formats.number_type import NumberType
from lejagrid.formats.text import suggestion
from lejagrid.outputs.mask import CurveMask
from lejagrid.outputs.output import Output, derive
from lejagrid.outputs.spec import is_outside, margins_within, no_limits
from lejagrid.outputs.values import NamedArray, NamedValues


class ArgumentForm(Enum):
    """How a function from Python gets the values: as the model gave them."""

    ARRAY = auto()
    DICT = auto()
    EITHER = auto()  # they have names, but came from a study or a table


class Fault(NamedTuple):
    """Why an output or its spec is left out. Once runs are paid for, that costs nothing else."""

    name: str
    reason: str
    has_spec: bool
    is_unsaved: bool = False  # whether only its function is missing, as the result is from a file


@dataclass(frozen=True, eq=False)
class Outputs:
    """`Declarations.outputs` builds them. All methods take the model's (n, ...) `values`."""

    items: tuple[Output, ...]  # each derived one may use those that are derived before it
    layout: Layout  # of the model's own
    shape: tuple[int, ...]  # of the model's values at one point
    form: ArgumentForm
    faults: tuple[Fault, ...] = ()

    def __iter__(self) -> Iterator[Output]:
        return iter(self.items)

    def __getitem__(self, name: str) -> Output:
        return self._by_name[name] if name in self._by_name else self._refuse(name)

    @property
    def own(self) -> list[str]:
        """The names of the model's own outputs, in the order of its values."""
        return list(self.layout.sizes)

    @property
    def derived(self) -> list[str]:
        return [output.name for output in self if output.function]

    @property
    def limited(self) -> list[str]:
        return [output.name for output in self if output.limits is not None]

    @property
    def has_spec(self) -> bool:
        return bool(self.limited or self.faulty_specs)

    @property
    def faulty_specs(self) -> list[Fault]:
        return [fault for fault in self.faults if fault.has_spec]

    def mask_of(self, name: str) -> CurveMask | None:
        masks = (output.function for output in self if isinstance(output.function, CurveMask))
        return next((mask for mask in masks if mask.curve == name), None)

    def columns(self, names: Sequence[str]) -> dict[str, slice]:
        """Return where each of these outputs lies, if they stand side by side."""
        sizes = [self[name].size for name in names]
        ends = zip(names, sizes, accumulate(sizes), strict=True)
        return {name: slice(end - size, end) for name, size, end in ends}

    def labels(self, names: Sequence[str]) -> list[str]:
        return [label for name in names for label in self[name].labels]

    def limits(self, names: Sequence[str]) -> Floats:
        """Return the (2, k) lower and upper limits of these outputs, side by side."""
        chosen = [self[name] for name in names]
        return np.hstack([no_limits(o.size) if o.limits is None else o.limits for o in chosen])

    def named(self, values: Values, wanted: Sequence[str] = ()) -> NamedValues:
        """Return the model's own outputs, and the derived ones up to the last that is `wanted`."""
        flat, own = values.reshape(len(values), -1), {}
        for name, columns in self.layout.columns.items():
            part = flat[:, columns] if self[name].is_complex else flat[:, columns].real
            own[name] = part[:, 0] if self[name].size == 1 else part
        found = NamedValues(own, {o.name: o.axis for o in self if o.axis is not None})
        for output in self:
            if output.function and not found.keys() >= set(wanted):
                found[output.name] = derive(output.function, found, len(values))
        return found

    def real(self, values: Values, names: Sequence[str]) -> Floats:
        """Return these outputs side by side, in the form to which limits apply."""
        named = self.named(values, names)
        return np.hstack([self[name].real(named[name]) for name in names])

    def argument(self, values: Values) -> Any:
        """Return the values as a function from Python gets them."""
        if self.form is ArgumentForm.ARRAY:
            return values
        named = self.named(values)
        return named if self.form is ArgumentForm.DICT else NamedArray(values, named)

    def breaks_limits(self, values: Values, names: Sequence[str]) -> Mask:
        """Tell whether each run breaks a limit of each of these outputs: (n, names)."""
        outside = is_outside(self.limits(names), self.real(values, names))
        return np.column_stack(
            [outside[:, own].any(axis=1) for own in self.columns(names).values()]
        )

    def margins(self, values: Values, logarithms: bool = False) -> dict[str, Floats]:
        """Return how far the runs lie inside each limit of each output that has some.

        With `logarithms`, an output that spans decades gives the logarithm of its ratio to the
        limit. That has the same sign, and a difference would hide all values far below the limit.
        """
        named, found = self.named(values, self.limited), {}
        for name in self.limited:
            function, limits = self[name].function, self.limits([name])
            if isinstance(function, CurveMask) and np.isposinf(limits[1, 0]):
                found[name] = function.margins(named) - limits[0, 0]  # and not only their least
                continue
            real = self[name].real(named[name])
            if logarithms:
                real, limits = _in_logarithms(real, limits)
            found[name] = margins_within(limits, real)
        return found

    def fingerprints(self, values: Values) -> dict[str, str]:
        """Return a digest of each limited output's limits, and of its values at these runs.

        It tells whether two specs are the same, though one may rest on a function. Only
        single precision counts, since another machine may round a derived output differently.
        """
        named, found = self.named(values, self.limited), {}
        for name in self.limited:
            mantissas, exponents = np.frexp(self[name].real(named[name]))
            rounded = np.ldexp(mantissas.astype(np.float32).astype(float), exponents)
            numbers = np.r_[self.limits([name]), rounded] + 0.0  # −0.0 becomes 0.0
            found[name] = hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]
        return found

    def only(self, name: str) -> "Outputs":
        """Return those of a model that gives just this output, with its limits and its mask."""
        output, mask = replace(self[name], function=None), self.mask_of(name)
        margins = [other for other in self if mask is not None and other.function is mask]
        own_type = NumberType.COMPLEX if output.is_complex else NumberType.REAL
        axes = {} if output.axis is None else {name: output.axis.tolist()}
        layout = Layout({name: output.size}, axes, types={name: own_type})
        shape = () if output.size == 1 else (output.size,)
        faults = tuple(fault for fault in self.faults if fault.name == name)
        return Outputs((output, *margins), layout, shape, ArgumentForm.ARRAY, faults)

    def flattened(self) -> "Outputs":
        """Return the model's own, for values that are a vector at each point."""
        size = len(self.labels(self.own))
        return replace(self.with_limits(no_limits(size)), shape=(size,))

    def with_limits(self, limits: Floats) -> "Outputs":
        """Return the model's own outputs, with these (2, k) limits in place of all others."""
        items = []
        for name, columns in self.layout.columns.items():
            own = limits[:, columns]
            is_limited = (own != no_limits(own.shape[1])).any()
            items.append(replace(self[name], limits=own if is_limited else None))
        return replace(self, items=tuple(items), faults=())

    def without(self, name: str, reason: str) -> "Outputs":
        """Leave out a derived output that cannot be computed."""
        fault = Fault(name, reason, has_spec=self[name].limits is not None)
        items = tuple(output for output in self if output.name != name)
        return replace(self, items=items, faults=(*self.faults, fault))

    @cached_property
    def _by_name(self) -> dict[str, Output]:
        return {output.name: output for output in self}

    def _refuse(self, name: str) -> NoReturn:
        for fault in self.faults:
            if fault.name == name:
                raise KeyError(f"{name!r} is missing: {fault.reason}")
        raise KeyError(f"{name!r} is not an output{suggestion(str(name), self._by_name)}")


def _in_logarithms(values: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Take those of each column that spans a decade, and is likelier lognormal than normal."""
    values, limits = values.copy(), limits.copy()
    for column, own in zip(values.T, limits.T, strict=True):
        sign = np.sign(column.sum())
        sizes, is_finite = sign * column, np.isfinite(own)
        if not (sign and sizes.min() >= 0 and (sign * own[is_finite] > 0).all()):
            continue
        # A zero may have underflowed. It must stay below the limits.
        floor = min(sizes[sizes > 0].min(), np.abs(own).min() / 2)
        logs = np.log(np.maximum(sizes, floor))
        spans_decade = np.ptp(np.log(sizes[sizes > 0])) > np.log(10)
        spread = np.log(np.std(sizes / sizes.max()) + EPSILON) + np.log(sizes.max())
        if spans_decade and np.log(logs.std()) + logs.mean() < spread:
            column[:], own[is_finite] = sign * logs, sign * np.log(sign * own[is_finite])
    return values, limits
