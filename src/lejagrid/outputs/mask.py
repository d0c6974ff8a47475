"""A curve's mask: limits that hold on parts of its axis, and the margin by which it keeps them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Mask
from lejagrid.outputs.spec import magnitudes
from lejagrid.outputs.values import NamedValues

_SAME_PLACE = 1e-9  # a solver's frequencies are seldom quite round


class Band(NamedTuple):
    start: float | None  # None for the axis's own end
    stop: float | None
    lower: float | None
    upper: float | None

    def covers(self, axis: Floats) -> Mask:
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
class CurveMask:
    """It serves as the function of a derived output: the least distance from any limit."""

    curve: str
    bands: tuple[Band, ...]
    takes_decibels: bool  # of the curve, which is not in decibels itself

    @property
    def description(self) -> str:
        return f"the mask of {self.curve}"

    def load(self) -> Callable[[NamedValues], Floats]:
        return self.margin

    def margin(self, outputs: NamedValues) -> Floats:
        return self._margins(outputs, each=False).min(axis=1)

    def margins(self, outputs: NamedValues) -> Floats:
        """Return the distance from each limit at each point of its band."""
        return self._margins(outputs, each=True)

    def _margins(self, outputs: NamedValues, each: bool) -> Floats:
        if self.curve not in outputs.axes:
            raise ValueError(f"{self.curve} has no axis")
        values, margins = outputs[self.curve], []
        if self.takes_decibels and np.isrealobj(values):
            raise ValueError(
                f"{self.curve} is real. If it is in decibels, give it unit: dB; if not, give the "
                "limits in its own unit"
            )
        for band in self.bands:
            levels = magnitudes(values[:, band.covers(outputs.axes[self.curve])])
            if band.lower is not None:
                lowest = levels if each else levels.min(axis=1)
                margins.append(self._level(lowest) - band.lower)
            if band.upper is not None:
                highest = levels if each else levels.max(axis=1)
                margins.append(band.upper - self._level(highest))
        return np.column_stack(margins)

    def _level(self, values: Floats) -> Floats:
        return decibels(values) if self.takes_decibels else values


def decibels(magnitude: Floats) -> Floats:
    return 20 * np.log10(magnitude + np.finfo(float).tiny)
