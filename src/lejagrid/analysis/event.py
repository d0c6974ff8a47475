"""That some of a result's real columns all lie within limits: how likely, and where it fails."""

from functools import cached_property, partial

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis.assessment import Assessment
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.probabilities import Condition, probability
from lejagrid.analysis.tails import weighted_sample
from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Ints
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.importance import Pool, pool_at_failures
from lejagrid.reliability.limit_state import similar_margins

_SOFTNESS = 0.1  # of an output's standard deviation: the search covers so much beside a limit
_MOST_AIMED = 8  # events of single columns; more of them share one sample of the tails
_SEARCH_POOL, _GLANCE, _STREAM = 2**12, 2**9, 10


class Event:
    def __init__(
        self, assessment: Assessment, lower: Floats, upper: Floats, only: int | None = None
    ) -> None:
        """The limits are given for all columns. They count for `only` one, or where finite."""
        self._assessment, found = assessment, assessment.outputs
        self._is_aimed = only is None or len(lower) <= _MOST_AIMED
        limited = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper)).tolist() or [0]
        self._columns = limited if only is None else [only]
        self._limits = ((np.array([lower, upper]) - found.centre) / found.unit)[:, self._columns]
        self._outputs = [found.columns[k] for k in self._columns]

    def probability(self) -> Estimate:
        conditions = list(map(Condition, self._outputs, *self._limits))
        return Estimate(*map(np.float64, probability(conditions, self._tails)))

    def likeliest_failure(self) -> Floats | None:
        """Return the (d,) point; None if the surrogate keeps the limits wherever it is tried."""
        joint, odds = self._assessment.joint, self._assessment.odds

        def safety(scores: Floats) -> Floats:
            succeeds = odds is None or odds(joint.at_scores(scores)) >= 0.5
            return np.where(succeeds, self._safety(scores), np.inf)

        with threadpool_limits(1):
            scores = self._pool(_SEARCH_POOL).scores
            if not (is_failing := safety(scores) < 0).any():
                return None
            return joint.at_scores(design_point(safety, scores[is_failing])[None])[0]

    def _tails(self, is_inside_rare: bool) -> Weighted:
        if not self._is_aimed:
            shared = [output.weighted() for output in self._outputs]
            return shared[0]._replace(values=np.transpose([own.values for own in shared]))
        own = self._assessment
        with threadpool_limits(1):
            pool = self._pool(own.sample_size // 2, is_inside_rare)
            return weighted_sample(self._predict, own.joint, own.odds, pool)

    def _pool(self, size: int, is_inside_rare: bool = False) -> Pool:
        d, seed = len(self._assessment.joint.names), [_STREAM, self._assessment.record.seed]
        if is_inside_rare:
            return pool_at_failures(lambda scores: -self._safety(scores), d, size, seed)
        groups = similar_margins(np.transpose([own.sample[:_GLANCE] for own in self._outputs]))
        modes = [partial(self._safety, columns=columns) for columns in groups]
        return pool_at_failures(self._safety, d, size, seed, modes)

    def _predict(self, points: Floats) -> Floats:
        own = self._assessment
        return own.outputs.standardised(own.predict(points))[:, self._columns]

    def _safety(self, scores: Floats, columns: Ints | slice = slice(None)) -> Floats:
        values = self._predict(self._assessment.joint.at_scores(scores))
        lower, upper = self._limits
        return (np.minimum(values - lower, upper - values) / self._scales)[:, columns].min(axis=1)

    @cached_property
    def _scales(self) -> Floats:
        return _SOFTNESS * np.array([output.sample.std() or 1 for output in self._outputs])
