"""Each limit by itself, with the values that it applies to."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from lejagrid.arrays import Floats, Ints, Values
from lejagrid.outputs.mask import CurveMask
from lejagrid.outputs.outputs import Outputs
from lejagrid.outputs.spec import magnitudes
from lejagrid.outputs.values import NamedValues


class Bounds(NamedTuple):
    """k one-sided limits. A complex value keeps its limit with its magnitude."""

    values: Values  # (n, k), at n runs
    limits: Floats  # (k,)
    signs: Floats  # (k,): 1 for a lower limit, −1 for an upper one

    @classmethod
    def of(cls, values: Values, limits: Floats, in_decibels: bool) -> Self:
        """Take the finite ones of the (2, size) limits on (n, size) values."""
        sides, columns = np.nonzero(np.isfinite(limits))
        finite = 10 ** (limits[sides, columns] / 20) if in_decibels else limits[sides, columns]
        return cls(values[:, columns], finite, np.where(sides, -1.0, 1.0))

    @classmethod
    def joined(cls, several: Sequence["Bounds"]) -> Self:
        return cls(*(np.concatenate(own, axis=-1) for own in zip(*several, strict=True)))

    @property
    def real(self) -> Floats:
        return magnitudes(self.values)

    @property
    def margins(self) -> Floats:
        return self.signs * (self.real - self.limits)

    def take(self, columns: Ints) -> "Bounds":
        return Bounds(self.values[:, columns], self.limits[columns], self.signs[columns])


def bounds_of(outputs: Outputs, values: Values) -> list[Bounds]:
    """Return those of each limited output. A mask gives one for each point of its curve."""
    named, found = outputs.named(values, outputs.limited), []
    for name in outputs.limited:
        output, limits = outputs[name], outputs.limits([name])
        if isinstance(output.function, CurveMask) and np.isposinf(limits[1, 0]):
            found.append(_of_mask(output.function, named, to_spare=limits[0, 0]))
        else:
            own = named[name].reshape(len(values), -1)
            found.append(Bounds.of(own, limits, output.in_decibels))
    return found


def _of_mask(mask: CurveMask, named: NamedValues, to_spare: float) -> Bounds:
    found = []
    for band in mask.bands:
        values = named[mask.curve][:, band.covers(named.axes[mask.curve])]
        lower = -np.inf if band.lower is None else band.lower + to_spare
        upper = np.inf if band.upper is None else band.upper - to_spare
        limits = np.repeat([[lower], [upper]], values.shape[1], axis=1)
        found.append(Bounds.of(values, limits, mask.takes_decibels))
    return Bounds.joined(found)
