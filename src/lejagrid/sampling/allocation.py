"""Divide the evaluations between the grid and quasi-random points, by how the interpolant fares.

A regression often leads at 30 evaluations and is far behind at 300, so the grid is not judged by
who leads, but by whether its own error still falls.
"""

import numpy as np

from lejagrid.arrays import EPSILON, Mask
from lejagrid.grids.interpolant import Interpolant
from lejagrid.sampling.validation import ValidationSet

HEAD_START = 8  # points that the grid gets before the first quasi-random one
_EARLY_SHARE, _EARLY_POINTS = 0.9, 17  # of the next ones, up to so many: regression is best there
# Of n later points, at least rate · n^power are quasi-random: ever more to validate, and an ever
# smaller loss for a model that the grid alone would suit.
_VALIDATION_RATE, _VALIDATION_POWER = 0.92, 2 / 3

_REVIEW_GROWTH = 1.1  # of the points between reviews, which then cost a constant time per point
_FEWEST_TO_REVIEW = 4  # that tell a poor interpolant from a good one,
_FEWEST_FOR_TREND = 10  # and that can show whether it gains
_ROUND_OFF = 200 * EPSILON
_CURVATURES = 12  # the grid is not judged before it has seen each slope, and so many curvatures

# The interpolant has stalled on an output if its error over the standard deviation is poor,
_POOR = 0.3
# or if it is above a share of the error that it had with so many times fewer points.
_LOOK_BACK = 2.5
_SLOW_SHARE = 0.6
# A good one gets more patience, since a regression would hardly beat it.
GOOD, _SLOW_SHARE_IF_GOOD = 0.04, 0.85

# The quasi-random share, if the interpolant has stalled on nearly all outputs, or on some.
_NEARLY_ALL = 0.9
_ALL_STALLED, _SOME_STALLED = 0.8, 0.5


class Allocation:
    """Counts the points issued, and says how many quasi-random ones are owed."""

    def __init__(self) -> None:
        self.total = self.quasi_random = 0
        self.at_least = 0  # quasi-random points, whatever the share
        self.error = np.inf  # the interpolant's, over the standard deviation, of the worst output
        self.is_stalled = False
        self._share = 0.0
        self._credit = 0.0
        self._has_failures = False
        self._next_review = HEAD_START + _FEWEST_TO_REVIEW

    def count(self, points: int, quasi_random: bool) -> None:
        self.total += points
        self.quasi_random += points * quasi_random
        share = max(self._share, _SOME_STALLED * self._has_failures)
        self._credit = self._credit + points * (share - quasi_random) if share else 0.0

    def quasi_random_owed(self) -> float:
        """Return by how many the quasi-random points are behind; negative if they are ahead."""
        if self._share == 1:
            return np.inf
        later = max(self.total - HEAD_START, 0)
        early = min(_EARLY_SHARE * later, _EARLY_POINTS)
        owed = (
            max(early, _VALIDATION_RATE * later**_VALIDATION_POWER, self.at_least)
            - self.quasi_random
        )
        return max(owed, self._credit) if self._credit else owed

    @property
    def in_head_start(self) -> bool:
        return self.total <= HEAD_START

    def note_failure(self) -> None:
        """Only quasi-random points can tell where the model fails, and how often."""
        self._has_failures = True

    def is_due(self, told: int) -> bool:
        return told >= self._next_review

    def review(
        self, told: int, grid: Interpolant | None, validation: ValidationSet, resonant: Mask | bool
    ) -> None:
        """Set the share, given the validation runs, and the outputs whose poles are regressed."""
        self._next_review = max(told + 2, int(_REVIEW_GROWTH * told))
        if grid is None or len(validation.points) < _FEWEST_TO_REVIEW:
            return
        errors = validation.relative_errors(grid, _ROUND_OFF)
        inexact = errors > 0
        if not inexact.any():  # only a quasi-random point can still show anything new
            self._share, self.error, self.is_stalled = 1.0, 0.0, False
            return
        errors = errors[inexact]
        self.error = float(errors.max())

        stalled = errors > _POOR
        if len(validation.points) >= _FEWEST_FOR_TREND:
            earlier = grid.with_values(grid.values[: int(np.ceil(len(grid.values) / _LOOK_BACK))])
            slow_share = np.where(errors > GOOD, _SLOW_SHARE, _SLOW_SHARE_IF_GOOD)
            stalled |= (
                errors > slow_share * validation.relative_errors(earlier, _ROUND_OFF)[inexact]
            )
        self._set_share(stalled, inputs=len(grid.names), grid_size=len(grid.values))
        is_resonant = np.broadcast_to(resonant, inexact.shape)[inexact]
        if is_resonant.any():  # the grid goes on only for the other outputs
            self._share = 1.0 if is_resonant.all() else max(self._share, _SOME_STALLED)
            self.is_stalled = True

    def _set_share(self, stalled: Mask, inputs: int, grid_size: int) -> None:
        can_be_judged = grid_size > inputs + min(inputs, _CURVATURES)
        self.is_stalled = bool(stalled.any()) and can_be_judged
        if self.is_stalled:
            self._share = _ALL_STALLED if stalled.mean() > _NEARLY_ALL else _SOME_STALLED
        else:
            self._share = _SOME_STALLED if grid_size <= inputs else 0.0
