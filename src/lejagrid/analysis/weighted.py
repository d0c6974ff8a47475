"""A sample whose points stand for unequal probabilities."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.estimate import Estimate
from lejagrid.arrays import Floats, Mask, Values

# The level of a bound on a sampling error. Counts are nearly normal, but sums can be very skewed.
OF_COUNTS, _OF_SUMS = 0.99, 0.999
_ROUND_OFF = 1e-12  # of the probabilities
# Where the inputs' tables end, the output may grow on. That part is allowed for tenfold,
_CUT_MARGIN = 10
_MOST_CUT = 0.01  # and if it is more than this share of the whole, no bound is claimed.


def sampling_error(replicates: Sequence[float] | Floats, level: float = _OF_SUMS) -> Any:
    """Return a bound on the error of the mean of independent replicates."""
    n = len(replicates)
    return special.stdtrit(n - 1, (1 + level) / 2) * np.std(replicates, axis=0, ddof=1) / np.sqrt(n)


class Weighted(NamedTuple):
    values: Values  # (M, ...); the methods take one real column
    weights: Floats  # (M,)
    replicates: Sequence[slice]  # independent parts; none if the weights are exact
    is_cut: Mask  # (M,): whether an input lies beyond its table

    def average(self, terms: Floats) -> Estimate:
        """Return the expectation of (M,) terms."""
        shares = self.weights / self.weights.sum()
        value, size = float(shares @ terms), float(shares @ np.abs(terms))
        half = _ROUND_OFF * size
        if self.replicates:
            parts = [(shares[own] @ terms[own], shares[own].sum()) for own in self.replicates]
            half += sampling_error([len(parts) * (total - value * share) for total, share in parts])
        cut = shares[self.is_cut] * terms[self.is_cut]
        below, above = (
            _CUT_MARGIN * part if part <= _MOST_CUT * size else np.inf
            for part in (-cut[cut < 0].sum(), cut[cut > 0].sum())
        )
        return Estimate(value, value - half - below, value + half + above)

    def probability(self, event: Mask) -> Estimate:
        return self.average(event.astype(float))

    def quantile(self, probability: float) -> Estimate:
        """Invert the interval of the probability of the tail beyond the quantile."""
        sign, tail = (-1, 1 - probability) if probability > 0.5 else (1, probability)
        values = sign * self.values
        order = np.argsort(values)
        shares = np.cumsum(self.weights[order]) / self.weights.sum()

        def at(share: float) -> float:
            row = int(np.searchsorted(shares, share * (1 - sign * _ROUND_OFF)))
            return float(values[order[min(row, len(order) - 1)]])

        value = at(tail)
        found, least, most = self.probability(values <= value)
        outer_share = tail - (most - found) * bool(self.replicates)
        inner_share = tail + (found - least) * bool(self.replicates)
        ends = sign * (at(outer_share) if outer_share > 0 else -np.inf), sign * at(inner_share)
        return Estimate(sign * value, min(ends), max(ends))
