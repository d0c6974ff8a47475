"""Search a surrogate for the regions in which it breaks some limits."""

from functools import cached_property, partial

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis.tails import weighted_sample
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Ints
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.importance import ImportanceSample, sample_at_failures
from lejagrid.reliability.limit_state import similar_margins

SOFTNESS = 0.1  # of an output's standard deviation: the search covers so much beside a limit
SEARCH_SAMPLE, _GLANCE, _STREAM = 2**12, 2**9, 10


class FailureSearch:
    def __init__(self, validated: ValidatedFit, limits: Floats, columns: list[int]) -> None:
        """The (2, columns) `limits` are in the units of the columns' evidence."""
        self._validated, self._limits, self._columns = validated, limits, columns
        self._samples = [validated.columns.evidence[k].sample for k in columns]

    def likeliest_failure(self) -> Floats | None:
        """Return the (d,) point; None if the surrogate keeps the limits wherever it is tried."""
        joint, odds = self._validated.described, self._validated.odds

        def u(z: Floats) -> Floats:
            succeeds = odds is None or odds(joint.from_normal(z)) >= 0.5
            return np.where(succeeds, self._u(z), np.inf)

        with threadpool_limits(1):
            z = self._sample(SEARCH_SAMPLE).z
            if not (is_failing := u(z) < 0).any():
                return None
            return joint.from_normal(design_point(u, z[is_failing])[None])[0]

    def tails(self, is_inside_rare: bool) -> Weighted:
        """Sample the columns near where all limits are kept, or else where one is not."""
        own = self._validated
        with threadpool_limits(1):
            sample = self._sample(own.sample_size // 2, is_inside_rare)
            return weighted_sample(self._predict, own.described, own.odds, sample)

    def _sample(self, size: int, is_inside_rare: bool = False) -> ImportanceSample:
        d, seed = len(self._validated.described.names), [_STREAM, self._validated.record.seed]
        if is_inside_rare:
            return sample_at_failures(lambda z: -self._u(z), d, size, seed)
        groups = similar_margins(np.transpose([sample[:_GLANCE] for sample in self._samples]))
        modes = [partial(self._u, columns=columns) for columns in groups]
        return sample_at_failures(self._u, d, size, seed, modes)

    def _predict(self, points: Floats) -> Floats:
        own = self._validated
        return own.columns.standardised(own.predict(points))[:, self._columns]

    def _u(self, z: Floats, columns: Ints | slice = slice(None)) -> Floats:
        values = self._predict(self._validated.described.from_normal(z))
        lower, upper = self._limits
        return (np.minimum(values - lower, upper - values) / self._scales)[:, columns].min(axis=1)

    @cached_property
    def _scales(self) -> Floats:
        return SOFTNESS * np.array([sample.std() or 1 for sample in self._samples])
