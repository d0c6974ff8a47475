"""What the runs that are no validation runs say of a surrogate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Mask, Values


class OtherRuns(NamedTuple):
    """The values are those of all outputs, or of one real column. Only that has the methods."""

    missed: Values  # (2, j, ...): the values of the runs that are missed, and their predictions
    probability: Floats  # (j,): of lying so far out, and so the most that each can stand for
    should_fit: Mask  # (j,): see `MissedRuns`
    left_out: Values  # (2, i, ...): the same of runs near limits, each predicted without it
    extent: Values  # (n, ...): all runs, if the surrogate levels off beyond them; else none

    def mapped(self, function: Callable[[Values], Values]) -> "OtherRuns":
        """Apply a function of (n, ...) values."""
        missed, left_out = (
            np.array(list(map(function, own))) for own in (self.missed, self.left_out)
        )
        return self._replace(missed=missed, left_out=left_out, extent=function(self.extent))

    def missed_by(self, least: float, most_probable: float) -> "OtherRuns":
        """Keep only the missed runs with a larger residual, and cap what they stand for."""
        rows = np.abs(self.missed[0] - self.missed[1]) > least
        probability = np.minimum(self.probability[rows], most_probable)
        return self._replace(
            missed=self.missed[:, rows], probability=probability, should_fit=self.should_fit[rows]
        )

    @property
    def worst_miss(self) -> float:
        """The largest residual; of a run that need not be fitted, its share of the RMS error."""
        weights = np.where(self.should_fit, 1, np.sqrt(self.probability))
        return float(np.max(weights * np.abs(self.missed[0] - self.missed[1]), initial=0))

    def at_stake(self, first: float, last: float) -> float:
        """Return the most that a run stands for whose value and prediction span any such level."""
        lower, upper = np.sort(self.missed, axis=0)
        spans = (lower <= max(first, last)) & (upper >= min(first, last))
        return float(self.probability[spans].max(initial=0))

    def effect_on(self, g: Callable[[Floats], Floats]) -> float:
        """Return how far a missed run may move the expectation of g."""
        changes = np.abs(g(self.missed[0]) - g(self.missed[1]))
        return float(np.max(self.probability * changes, initial=0))

    def scatter_near(self, level: float) -> float:
        """Return the RMS residual of the runs left out that lie within their own of this level."""
        lower, upper = np.sort(self.left_out, axis=0)
        sizes = upper - lower
        near = sizes[(lower - sizes <= level) & (level <= upper + sizes)]
        return float(np.sqrt(np.mean(near**2))) if len(near) else 0.0

    def may_level_off(self, value: float) -> bool:
        return bool(len(self.extent)) and not self.extent.min() <= value <= self.extent.max()
