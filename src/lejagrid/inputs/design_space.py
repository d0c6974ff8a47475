"""All designs that the keys adjust, series and prices allow.

A *design* is a vector with a number for each design variable: a nominal value, or the index of a
tolerance among its prices. Methods take (m, p) arrays of them, unless they say otherwise.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.errors import naming
from lejagrid.inputs.adjustable import Adjustable, is_adjustable, read_adjustable

_WIDE_RATIO = 2  # a positive range of at least this ratio is searched in its logarithm
_ROUNDING_OF_RANGE, _ROUNDING_OF_SPREAD = 1e-4, 1e-2  # the coarsest step of a chosen value
_AT_BOUND = 0.005  # of the range


@dataclass(frozen=True, eq=False)
class Variable:
    name: str  # of its input
    column: int
    lower: float
    upper: float
    options: Floats | None = None  # if it may take only these values
    is_tolerance: bool = False

    @property
    def is_logarithmic(self) -> bool:
        return self.upper >= _WIDE_RATIO * self.lower > 0

    def to_unit(self, values: Floats) -> Floats:
        """Map the range to [0, 1]. Any other value has a place too, as a part may lie outside."""
        if not self.is_logarithmic:
            return (values - self.lower) / (self.upper - self.lower)
        floor = self.lower / 100
        logarithms = np.log(np.maximum(values, floor) / self.lower)
        return logarithms / math.log(self.upper / self.lower)

    def from_unit(self, unit: Floats) -> Floats:
        if self.is_logarithmic:
            return self.lower * (self.upper / self.lower) ** unit
        return self.lower + (self.upper - self.lower) * unit

    def nearest(self, values: Floats) -> Floats:
        """Return the nearest values that it may take."""
        if self.options is None:
            return values.clip(self.lower, self.upper)
        return self.options[np.searchsorted((self.options[1:] + self.options[:-1]) / 2, values)]


class DesignSpace:
    """`entries` are all inputs by name, in any form. Those that are keys may be adjustable."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self.entries = dict(entries)
        self.inputs: dict[str, Adjustable] = {}
        self.variables: list[Variable] = []
        for column, (name, entry) in enumerate(entries.items()):
            if not is_adjustable(entry):
                continue
            with naming(f"input {name!r}"):
                own = self.inputs[name] = read_adjustable(entry)
            if own.bounds:
                self.variables.append(Variable(name, column, *own.bounds, own.series))
            if own.prices:
                indices = np.arange(len(own.prices), dtype=float)
                self.variables.append(
                    Variable(name, column, -0.5, indices[-1] + 0.5, indices, True)
                )
        if not self.variables:
            raise ValueError(
                "no input may change. Give some the range of their nominal value, such as "
                "adjust: [5k, 20k], or prices for their tolerances"
            )

    @property
    def has_prices(self) -> bool:
        return any(own.is_tolerance for own in self.variables)

    @property
    def start(self) -> Floats:
        """The one design that is nearest to the inputs as they were given."""
        values = []
        for variable in self.variables:
            own = self.inputs[variable.name]
            sizes = np.array([grade.at(own.nominal) for grade in own.prices])
            gaps = np.abs(sizes - own.spread.at(own.nominal))
            values.append(gaps.argmin() if variable.is_tolerance else own.nominal)
        return self.nearest(np.array([values], dtype=float))[0]

    def to_unit(self, designs: Floats) -> Floats:
        return np.transpose([v.to_unit(x) for v, x in zip(self.variables, designs.T, strict=True)])

    def from_unit(self, unit: Floats) -> Floats:
        """A value may come to lie between two of its options; `nearest` mends that."""
        return np.transpose([v.from_unit(x) for v, x in zip(self.variables, unit.T, strict=True)])

    def nearest(self, designs: Floats) -> Floats:
        return np.transpose([v.nearest(x) for v, x in zip(self.variables, designs.T, strict=True)])

    def parts(self, designs: Floats, points: Floats) -> Floats:
        """Return (m, n, d) parts, which deviate from each design as (n, d) do from the start."""
        parts = np.repeat(points[None], len(designs), axis=0)
        for column, name in enumerate(self.entries):
            if (own := self.inputs.get(name)) is not None:
                nominals, spreads = self._nominals_and_spreads(name, designs)
                deviations = (points[:, column] - own.nominal) / (own.spread.at(own.nominal) or 1)
                moved = nominals[:, None] + spreads[:, None] * deviations
                parts[:, :, column] = moved.clip(*own.support)
        return parts

    def prices(self, designs: Floats) -> Floats:
        total = np.zeros(len(designs))
        for variable, indices in zip(self.variables, designs.T, strict=True):
            if variable.is_tolerance:
                listed = np.array(list(self.inputs[variable.name].prices.values()))
                total += listed[indices.round().astype(int)]
        return total

    def spreads(self, design: Floats) -> Floats:
        """Return the tolerance that goes with each value of one design, as a share of its range."""
        sizes = [self._nominals_and_spreads(v.name, design[None])[1][0] for v in self.variables]
        return np.asarray(self.to_unit(design[None] + sizes) - self.to_unit(design[None]))[0]

    def rounded(self, design: Floats) -> Floats:
        """Return one design without the digits that mean nothing."""
        values = design.tolist()
        for k, variable in enumerate(self.variables):
            if variable.options is None:
                span = variable.upper - variable.lower
                if variable.is_logarithmic:
                    span = values[k] * math.log(variable.upper / variable.lower)
                spread = self._nominals_and_spreads(variable.name, design[None])[1][0]
                step = _ROUNDING_OF_SPREAD * min(spread, span) or _ROUNDING_OF_RANGE * span
                values[k] = round(values[k], -math.floor(math.log10(step)))
        return self.nearest(np.array([values]))[0]

    def changes(self, design: Floats) -> dict[str, dict[str, Any]]:
        """Return the keys of each adjustable input that one design sets."""
        found: dict[str, dict[str, Any]] = {name: {} for name in self.inputs}
        for variable, value in zip(self.variables, design.tolist(), strict=True):
            own = self.inputs[variable.name]
            if variable.is_tolerance:
                found[variable.name]["tolerance"] = list(own.prices)[round(value)].written
            else:
                found[variable.name][own.key] = value
        return found

    def entries_at(self, design: Floats) -> dict[str, Any]:
        changed = {
            name: {**self.entries[name], **own} for name, own in self.changes(design).items()
        }
        return self.entries | changed

    def bounds_hit(self, design: Floats) -> dict[str, str]:
        """Tell which nominal values of one design lie at the "lower" or "upper" end of theirs."""
        pairs = zip(self.variables, self.to_unit(design[None])[0], strict=True)
        return {
            variable.name: "lower" if unit < 0.5 else "upper"
            for variable, unit in pairs
            if not variable.is_tolerance and min(unit, 1 - unit) <= _AT_BOUND
        }

    def describe(self) -> list[Any]:
        """Return all that a design's numbers mean, as plain data."""
        return [
            [name, own.bounds, own.series is None or own.series.tolist()]
            + [[*grade[1:], price] for grade, price in own.prices.items()]
            for name, own in self.inputs.items()
        ]

    def _nominals_and_spreads(self, name: str, designs: Floats) -> tuple[Floats, Floats]:
        own = self.inputs[name]
        nominals, (absolute, relative) = np.full(len(designs), own.nominal), own.spread[1:]
        for variable, values in zip(self.variables, designs.T, strict=True):
            if variable.name == name and variable.is_tolerance:
                grades = np.array([grade[1:] for grade in own.prices])
                absolute, relative = grades[values.round().astype(int)].T
            elif variable.name == name:
                nominals = values
        return nominals, absolute + relative * np.abs(nominals)
