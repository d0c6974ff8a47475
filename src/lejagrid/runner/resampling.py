"""Bring a curve to the axis that all runs share, and measure what that loses."""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.errors import ModelError, SetupError

_SAME_AXIS = 1e-6  # of an axis's span, since solvers print few digits
_FLAT = 1e-6  # of a curve's size: a smaller range is the solver's round-off


class Resampling(NamedTuple):
    """What a study says of a curve's common axis. The rest is as the first run has it."""

    start: float | None = None
    stop: float | None = None
    points: int | None = None
    spacing: str = "linear"

    def axis(self, first: Floats) -> Floats:
        if self == Resampling():
            return first
        start = first.min() if self.start is None else self.start
        stop = first.max() if self.stop is None else self.stop
        if not (start < stop and (start > 0 or self.spacing != "log")):
            raise SetupError(f"resample: no {self.spacing} axis goes from {start:g} to {stop:g}")
        if self.points:
            return (np.geomspace if self.spacing == "log" else np.linspace)(
                start, stop, self.points
            )
        slack = _SAME_AXIS * (stop - start)
        return np.r_[start, np.sort(first[(first > start + slack) & (first < stop - slack)]), stop]


class Loss(NamedTuple):
    """The largest difference between a run's own points and its resampled curve."""

    share: float  # of the curve's range
    size: float
    at: float
    of_peak: float  # by how much its highest or lowest value has changed

    def merged(self, other: "Loss") -> "Loss":
        return max(self, other)._replace(of_peak=max(self.of_peak, other.of_peak))


def resampled(name: str, axis: Floats, values: Values, common: Floats) -> Values:
    if np.array_equal(axis, common):
        return values
    axis, values = _rising(axis, values)
    if (np.diff(axis) < 0).any():
        raise SetupError(f"the axis of {name} goes back and forth, so it cannot be resampled")
    slack = _SAME_AXIS * np.ptp(common)
    if axis[0] > common.min() + slack or axis[-1] < common.max() - slack:
        raise ModelError(
            f"the axis of {name} covers only {axis[0]:g} to {axis[-1]:g}, where the common one "
            f"covers {common.min():g} to {common.max():g}. To keep a range that every run has, "
            "give the output resample: {from: ..., to: ...}"
        )
    return np.interp(common, axis, values)


def loss_of(axis: Floats, values: Values, common: Floats, kept: Values) -> Loss | None:
    """`kept` is the curve on the `common` axis."""
    inside = (axis >= common.min()) & (axis <= common.max())
    if np.array_equal(axis, common) or not inside.any():
        return None
    axis, values = axis[inside], values[inside]
    errors = np.abs(np.interp(axis, *_rising(common, kept)) - values)
    if not errors.any():
        return None
    both = np.r_[values, kept]
    extent = max(np.hypot(np.ptp(both.real), np.ptp(both.imag)), _FLAT * np.abs(both).max())
    levels, kept_levels = (np.abs(own) if np.iscomplexobj(own) else own for own in (values, kept))
    of_peak = max(levels.max() - kept_levels.max(), kept_levels.min() - levels.min(), 0)
    size, at = float(errors.max()), float(axis[errors.argmax()])
    return Loss(size / float(extent), size, at, float(of_peak))


def _rising(axis: Floats, values: Values) -> tuple[Floats, Values]:
    return (axis[::-1], values[::-1]) if axis[0] > axis[-1] else (axis, values)
