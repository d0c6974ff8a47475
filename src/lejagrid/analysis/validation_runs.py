"""The random runs that test a surrogate, and averages over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lejagrid.arrays import Floats, Ints, Mask, Values
from lejagrid.regression.selection import FEWEST_TO_VALIDATE

# A plain random sample often lacks a tail altogether, and so do very few Sobol' points.
_PLAIN_MARGIN, _FEW = 1.3, 12


@dataclass(frozen=True)
class ValidationRuns:
    """The random points at which the model was run, and what was predicted there without them."""

    succeeded: Mask  # (m,)
    expected: Mask  # (m,): whether success was predicted
    any_failure: bool  # whether the model is known to fail somewhere that matters
    weights: Floats  # (m,): the probability that each stands for, on a scale on which most are 1
    times_drawn: Floats  # (m,): more than once, if a discrete point has recurred
    point_labels: Ints  # (m,): 0, 1, ...; the same for runs at the same point
    share: float  # of all runs; 1 if there is only the user's own sample
    mismatch: float = 0.0  # the share of the weights that does not represent the present inputs

    @cached_property
    def counting(self) -> Mask:
        """Those that succeeded, and that the present inputs could have given."""
        return self.succeeded & (self.weights > 0)

    @cached_property
    def count(self) -> float:
        """The number of successful validation runs; fewer, if their weights are uneven."""
        return self._effective(np.ones(len(self.weights)))

    @cached_property
    def draws(self) -> float:
        """The same, with each point counted as often as it was drawn."""
        return self._effective(self.times_drawn)

    @property
    def unseen(self) -> float:
        """The probability of the largest region that all of them may have missed, at 95%."""
        return 1 - 0.05 ** (1 / self.count) if self.count else 1.0

    @cached_property
    def student(self) -> float:
        """The 97.5% quantile of Student's distribution, for so many validation runs."""
        return (
            float(special.stdtrit(self.count - 1, 0.975))
            if self.count >= FEWEST_TO_VALIDATE
            else np.inf
        )

    @property
    def coverage_factor(self) -> float:
        """The number of standard errors on each side of a statistic's 95% interval."""
        return self.student * (_PLAIN_MARGIN if self.share == 1 or self.count < _FEW else 1)

    def average(self, terms: Floats | Mask) -> float:
        """Return the sum of (m,) terms for each successful run."""
        total = self.weights[self.succeeded].sum()
        return float(self.weights @ terms / total) if total else 0.0

    def exact_interval(self, is_hit: Mask, level: float) -> tuple[float, float]:
        """Return Clopper and Pearson's for the share of these (m,) hits among the successes."""
        n, tail = self.count, (1 - level) / 2
        k = n * min(self.average(self.succeeded & is_hit), 1)
        lower = special.betaincinv(k, n - k + 1, tail) if k > 0 else 0.0
        upper = special.betaincinv(k + 1, n - k, 1 - tail) if k < n else 1.0
        return float(lower), float(upper)

    def correction(self, terms: Floats) -> tuple[float, float]:
        """Return the average of (m,) terms, and its standard error."""
        if self.count < FEWEST_TO_VALIDATE:
            return 0.0, np.inf
        mean = self.average(terms)
        scatter = self.average(self.weights * (terms - mean * self.succeeded) ** 2)
        return mean, float(np.sqrt(scatter / (self.weights[self.succeeded].sum() - 1)))

    def border_error(self, deviations: Values, variance: float) -> float:
        """Return how far a mean may be off, from not knowing just where the model fails.

        The (m,) `deviations` from that mean are the runs', and `variance` is the sample's.
        """
        if not self.any_failure or self.count < FEWEST_TO_VALIDATE:
            return 0.0
        squares, failed = deviations**2, ~self.succeeded
        seen = self.average(self.weights * squares * (self.succeeded != self.expected))
        seen /= self.weights[self.succeeded].sum()
        # One mistake more than was seen, since the border is never known exactly.
        unseen = max(variance, squares[failed].mean() if failed.any() else 0) / self.count**2
        # All runs locate the border, and not only the validation runs.
        return float(self.coverage_factor * np.sqrt((seen + unseen) * self.share))

    def _effective(self, repeats: Floats) -> float:
        """Kish's effective sample size."""
        weights, repeats = self.weights[self.succeeded], repeats[self.succeeded]
        return float(weights.sum() ** 2 / np.sum(weights**2 / repeats)) if weights.any() else 0.0
