"""A curve's mask: limits that hold on parts of its axis, and the margin by which it keeps them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.schema import Document

if TYPE_CHECKING:
    from lejagrid.study.outputs import Outputs

_DECIBELS = re.compile(r"(.*?)\s*dB", re.IGNORECASE)
_SAME_PLACE = 1e-9  # a solver's frequencies are seldom quite round


class Band(NamedTuple):
    start: float | None  # None for the axis's own end
    stop: float | None
    lower: float | None
    upper: float | None

    def covers(self, axis: Floats) -> Values:
        first, last, slack = axis.min(), axis.max(), _SAME_PLACE * np.abs(axis).max()
        start = first if self.start is None else self.start
        stop = last if self.stop is None else self.stop
        if start < first - slack or stop > last + slack:
            raise ValueError(
                f"its band from {start:g} to {stop:g} reaches beyond the axis, which goes from "
                f"{first:g} to {last:g}"
            )
        if not (inside := (axis >= start - slack) & (axis <= stop + slack)).any():
            raise ValueError(f"the axis has no point from {start:g} to {stop:g}")
        return inside


@dataclass(frozen=True)
class Mask:
    """It serves as the function of a derived output: the least distance from any limit."""

    curve: str
    bands: tuple[Band, ...]
    takes_decibels: bool  # of the curve, which is not in decibels itself
    files: ClassVar[tuple[Path, ...]] = ()

    @property
    def description(self) -> str:
        return f"the mask of {self.curve}"

    def load(self) -> Callable[["Outputs"], Floats]:
        return self.margin

    def margin(self, outputs: "Outputs") -> Floats:
        return self._margins(outputs, each=False).min(axis=1)

    def margins(self, outputs: "Outputs") -> Floats:
        """Return the distance from each limit at each point of its band."""
        return self._margins(outputs, each=True)

    def _margins(self, outputs: "Outputs", each: bool) -> Floats:
        if self.curve not in outputs.axes:
            raise ValueError(f"{self.curve} has no axis")
        values, margins = outputs[self.curve], []
        if self.takes_decibels and np.isrealobj(values):
            raise ValueError(
                f"{self.curve} is real. If it is in decibels, give it unit: dB; if not, give the "
                "limits in its own unit"
            )
        for band in self.bands:
            levels = values[:, band.covers(outputs.axes[self.curve])]
            levels = np.abs(levels) if np.iscomplexobj(levels) else levels
            if band.lower is not None:
                lowest = levels if each else levels.min(axis=1)
                margins.append(self._level(lowest) - band.lower)
            if band.upper is not None:
                highest = levels if each else levels.max(axis=1)
                margins.append(band.upper - self._level(highest))
        return np.column_stack(margins)

    def _level(self, values: Floats) -> Floats:
        return 20 * np.log10(values + np.finfo(float).tiny) if self.takes_decibels else values


def build_mask(curve: str, unit: str, entries: Sequence[Document]) -> Mask:
    bands, in_decibels = [], set()
    for entry in entries:
        numbers = {key: parse_quantity(entry[key]) for key in entry.keys() & {"from", "to"}}
        if not (sides := entry.keys() & {"lower", "upper"}):
            raise ValueError("give each band lower, upper or both")
        for side in sides:
            match = _DECIBELS.fullmatch(entry[side])
            numbers[side] = parse_quantity(match[1] if match else entry[side])
            in_decibels.add(bool(match))
        for low, high in (("from", "to"), ("lower", "upper")):
            if numbers.get(low, -np.inf) > numbers.get(high, np.inf):
                raise ValueError(f"{low} ({entry[low]}) must not be above {high} ({entry[high]})")
        bands.append(Band(*map(numbers.get, ("from", "to", "lower", "upper"))))
    if unit.casefold().startswith("db"):
        return Mask(curve, tuple(bands), takes_decibels=False)
    if len(in_decibels) > 1:
        raise ValueError("give all limits in dB, or none")
    return Mask(curve, tuple(bands), in_decibels.pop())
