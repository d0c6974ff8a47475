"""Notice a number such as 1e30 that a solver returns in place of a result."""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Values, real_columns
from lejagrid.formats.prose import count_of

_FEWEST_OTHERS = 8
_APART = 100  # times the range of the other values
_SWAMPING = 1e9  # from here on, the others are lost in its round-off


class Sentinel(NamedTuple):
    value: float
    runs: int
    distance: float  # from the other values, over their range

    @property
    def swamps_others(self) -> bool:
        return self.distance > _SWAMPING

    def __str__(self) -> str:
        effect = " With it among them, no interval can be computed." * self.swamps_others
        return (
            f"{count_of(self.runs, 'run')} gave {self.value:g}, far from all other values.{effect} "
            f"If the solver means by it that it has no result, set failed_values: "
            f"[{self.value:.7g}] and on_failure: skip. No run will be repeated."
        )


def find_sentinel(values: Values) -> Sentinel | None:
    """Return the extreme that lies furthest apart, if it recurs or is a round number."""
    columns, found = real_columns(values), []
    for sign in (1, -1):
        signed = sign * columns
        extremes = signed.max(axis=0)
        is_other = signed < extremes
        nearest = signed.max(axis=0, where=is_other, initial=-np.inf)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            distances = (extremes - nearest) / (nearest - signed.min(axis=0))
        others = is_other.sum(axis=0)
        least = np.where(others >= _FEWEST_OTHERS, _APART, _SWAMPING)
        for k in np.flatnonzero((nearest > signed.min(axis=0)) & (distances > least)):
            value, count = float(sign * extremes[k]), len(signed) - int(others[k])
            if value and (count > 1 or np.isclose(float(f"{value:.3e}"), value, rtol=1e-7, atol=0)):
                found.append(Sentinel(value, count, float(distances[k])))
    return max(found, key=lambda sentinel: sentinel.distance, default=None)
