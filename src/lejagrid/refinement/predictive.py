"""The strategy "auto": evaluate only the multi-indices that are predicted to matter."""

import numpy as np

from lejagrid.arrays import EPSILON, Floats, Ints, Mask
from lejagrid.refinement.contributions import Contributions
from lejagrid.refinement.error_estimate import estimate_error
from lejagrid.refinement.forecast import Forecast, Outlook
from lejagrid.refinement.sparse_grid import Increment, SparseGrid
from lejagrid.refinement.square_rule import LINEAR, ZERO
from lejagrid.refinement.strategy import Strategy
from lejagrid.refinement.traits import Traits

_GROWTH = 0.03  # of the grid in one step, so that ranking takes a constant time per evaluation
_EXPLORATION = 0.02  # of the evaluations, since a model can vanish on the first nodes by accident
_WINDOW = 1.5  # a step leaves scores this far below the best, whose successors may beat them
_PATIENCE = 4.0  # rather wait for what is being evaluated than go this far below its score
_NEGLIGIBLE = ZERO + 3  # a promise that is hardly above round-off
_SCORE_DECIMALS = 6  # so that round-off does not decide between equals
_TIE_BREAKING = 100  # a score over this is less than one degree

# A small estimate may only mean that the grid has not looked, so it must survive exploration:
_CONFIRMING_SHARE, _FEWEST_CONFIRMING = 0.25, 20  # for this share of the evaluations, and so many,
_CONFIRMING_DEGREE, _EXTRA_CONFIRMING = 3, 100  # and up to this degree, or for so many more


class Predictive(Strategy):
    """Rank A(Λ) by score = promise − handicap, and take the best and a few of lowest degree.

    Below, a *position* is a place in A(Λ).
    """

    overshoots = False

    def __init__(self, grid: SparseGrid, tol: float, batch: int) -> None:
        super().__init__(grid, tol, batch)
        self.indices.accept(0)  # the first step takes the centre and its neighbours together
        self._forecast = Forecast(self.indices)
        self._traits = Traits(grid.bases)
        self._traits.add_new_indices(self.indices.entries)
        self._contributions: Contributions | None = None
        self._promise = np.zeros(len(grid.bases))  # by position
        self._exploration_credit = 0.0  # in points
        self._plain_estimate = np.inf
        self._met_tolerance_at: int | None = None  # the size that the grid had then
        self._awaited_scores: dict[int, float] = {}  # of the indices that are being evaluated

    @property
    def within_tolerance(self) -> bool:
        if self._met_tolerance_at is None:
            return False
        spent = len(self._grid) - self._met_tolerance_at
        lowest_open_degree = self._traits.degree[self.indices.admissible].min(initial=np.inf)
        if np.isinf(lowest_open_degree):
            return True
        long_enough = spent >= max(_CONFIRMING_SHARE * self._met_tolerance_at, _FEWEST_CONFIRMING)
        deep_enough = lowest_open_degree > _CONFIRMING_DEGREE
        exhaustive = spent >= self._met_tolerance_at + _EXTRA_CONFIRMING
        return bool(long_enough and (deep_enough or exhaustive))

    def drop_tolerance(self) -> None:
        super().drop_tolerance()
        self._met_tolerance_at = None

    def propose(self) -> list[int]:
        if self._contributions is None:
            return list(range(len(self.indices)))
        admissible = self.indices.admissible
        score = np.round(self._promise - self._traits.handicap[admissible], _SCORE_DECIMALS)
        if self._awaited_scores and score.max() < max(self._awaited_scores.values()) - _PATIENCE:
            return []

        ranking = _Ranking(
            score, self._traits.degree[admissible], self._traits.log_cost[admissible]
        )
        points = max(self._batch, int(_GROWTH * len(self._grid)))
        useful = (self._promise > _NEGLIGIBLE) & (self._met_tolerance_at is None)
        best = ranking.best(useful, points, self._batch)
        if not len(best):
            return admissible[ranking.simplest(points, without=best)].tolist()

        spent = ranking.costs(best).sum()
        self._exploration_credit += _EXPLORATION * spent
        room = max(self._batch - spent, int(self._exploration_credit))
        explored = ranking.simplest(room, without=best)
        self._exploration_credit -= ranking.costs(explored).sum()
        return admissible[np.r_[best, explored]].tolist()

    def withhold(self, indices: list[int]) -> None:
        """Never propose these again, so that others can be proposed before they are in."""
        if self._contributions is not None:
            positions = np.searchsorted(self.indices.admissible, indices)
            scores = self._promise[positions] - self._traits.handicap[indices]
            self._awaited_scores.update(zip(indices, scores.tolist(), strict=True))
        self._traits.bar(indices)

    def stop_awaiting(self, indices: list[int]) -> None:
        """Stop waiting for withheld indices, whether or not they are then observed."""
        for index in indices:
            self._awaited_scores.pop(index, None)

    def observe(self, evaluated: list[int], increment: Increment) -> None:
        if self._contributions is None:
            self._contributions = Contributions(centre=increment.values[0].copy())
            evaluated, increment = evaluated[1:], increment.without_centre()
            if not evaluated:
                return
        forecast, contributions = self._forecast, self._contributions
        has_new_scale = contributions.add(increment)
        forecast.record(evaluated, contributions.sizes(len(evaluated)))
        if has_new_scale:
            forecast.revise(contributions.sizes(len(forecast.evaluated)))

        for index in evaluated:
            self.indices.accept(index)
        self._traits.add_new_indices(self.indices.entries)
        outlook = forecast.predict()
        self._promise = outlook.promise
        self._update_estimate(outlook, contributions)

    def _update_estimate(self, outlook: Outlook, contributions: Contributions) -> None:
        if contributions.any_varies and not (outlook.kind == LINEAR).any():
            found = estimate_error(outlook, self._forecast, contributions, self.indices.entries)
            # Exploring is expected to find little, so that must not lower the estimate.
            least = EPSILON if self._met_tolerance_at is None else self._plain_estimate
            self._plain_estimate = max(found.plain, least)
            self.error_estimate = max(found.corrected, least)
        if self._plain_estimate > self._tol:
            self._met_tolerance_at = None
        elif self._met_tolerance_at is None:
            self._met_tolerance_at = len(self._grid)


class _Ranking:
    """Picks positions that together bring about a given number of points."""

    def __init__(self, score: Floats, degree: Floats, log_cost: Floats) -> None:
        self._score, self._degree, self._log_cost = score, degree, log_cost

    def costs(self, positions: Ints) -> Ints:
        return np.rint(np.exp(self._log_cost[positions])).astype(np.int64)

    def best(self, allowed: Mask, points: int, fewest_points: int) -> Ints:
        """Return those near the top score, but more if they bring too few points."""
        ranked = _smallest(np.where(allowed, -self._score, np.inf), points)
        near_top = ranked[self._score[ranked] > self._score[ranked[:1]] - _WINDOW]
        return max(self._first(near_top, points), self._first(ranked, fewest_points), key=len)

    def simplest(self, points: int, without: Ints) -> Ints:
        """Return those of the lowest degree and cost; the score breaks ties."""
        tie_break = np.clip(self._score, 2 * ZERO, 0) / _TIE_BREAKING
        lateness = self._degree + self._log_cost - tie_break
        lateness[without] = np.inf
        return self._first(_smallest(lateness, points), points)

    def _first(self, positions: Ints, points: int) -> Ints:
        """Return the first positions, up to the one with which they reach `points`."""
        costs = self.costs(positions)
        return positions[np.cumsum(costs) - costs < points]


def _smallest(keys: Floats, count: int) -> Ints:
    """Return the positions of the `count` smallest finite keys, in order; ties by position."""
    if count < 1 or not len(keys):
        return np.empty(0, dtype=np.int64)
    last = min(count, len(keys)) - 1
    limit = np.partition(keys, last)[last]
    inside = np.flatnonzero((keys <= limit) & np.isfinite(keys))
    return inside[np.argsort(keys[inside], kind="stable")[:count]]
