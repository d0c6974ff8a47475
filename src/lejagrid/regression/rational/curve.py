"""An output that is a curve over an axis, and the ways in which it may be rational."""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import EPSILON, Floats, Values

COMPLEX, MAGNITUDE, DECIBELS = SCALES = "complex", "magnitude", "decibels"


class Curve(NamedTuple):
    first: int  # its place among the flattened outputs
    axis: Floats

    @property
    def outputs(self) -> slice:
        return slice(self.first, self.first + len(self.axis))


class Scale(NamedTuple):
    """Takes a curve's values to a function of size about 1 that may be rational, and back."""

    kind: str
    axis: Floats
    level: float  # the size of the values; in decibels, the highest
    delay: float = 0.0  # a factor exp(−i · delay · x), as of a cable, which no ratio fits well

    @property
    def x(self) -> Floats:
        return 2 * (self.axis - self.axis.min()) / np.ptp(self.axis) - 1

    def forward(self, values: Values) -> Values:
        """Return the response without its delay, or else the power."""
        if self.kind == COMPLEX:
            return values * (np.exp(1j * self.delay * self.x) / self.level)
        if self.kind == MAGNITUDE:
            return (values / self.level) ** 2
        return 10 ** np.clip((values - self.level) / 10, -30, 30)

    def backward(self, rational: Values) -> Values:
        if self.kind == COMPLEX:
            return rational * (np.exp(-1j * self.delay * self.x) * self.level)
        power = np.abs(rational) + EPSILON**2  # at a null, a predicted one can be negative
        if self.kind == MAGNITUDE:
            return self.level * np.sqrt(power)
        return self.level + 10 * np.log10(power)

    def slope(self, rational: Values) -> Floats:
        """Return by how much an error in the rational function counts in the values."""
        if self.kind == COMPLEX:
            return np.ones(rational.shape)
        return (np.abs(rational) + 1e-12) ** (-0.5 if self.kind == MAGNITUDE else -1.0)


def is_sweep(axis: Floats) -> bool:
    """Tell whether it has two or more finite values, which rise or fall throughout."""
    return bool(np.isfinite(axis).all()) and set(np.sign(np.diff(1.0 * axis))) in ({1}, {-1})
