"""The probability that the model fails."""

from dataclasses import replace

import numpy as np
from scipy import special

from lejagrid.analysis.checks import Checks
from lejagrid.analysis.estimate import Estimate
from lejagrid.arrays import Floats

_SURE = 0.15  # odds of success this near to 0 or 1 are taken as known


def counted(checks: Checks) -> Estimate:
    """Return the share of the checks, with the interval of Clopper and Pearson (1934)."""
    if not checks.weights.any():
        return Estimate(np.float64(np.nan), np.float64(0), np.float64(1))
    n = checks.weights.sum() ** 2 / np.sum(checks.weights**2)
    k = n * np.average(~checks.succeeded, weights=checks.weights)
    lower = special.betaincinv(k, n - k + 1, 0.025) if k else 0
    upper = special.betaincinv(k + 1, n - k, 0.975) if k < n else 1
    return Estimate(k / n, np.float64(lower), np.float64(upper))


def predicted(odds: Floats, checks: Checks) -> Estimate:
    """Return the share from the odds of success at random points, if the checks are of others."""
    mistakes = counted(replace(checks, succeeded=checks.succeeded == checks.expected)).upper
    lower, upper = np.mean(odds < _SURE) - mistakes, np.mean(odds < 1 - _SURE) + mistakes
    return Estimate(np.mean(odds < 0.5), np.maximum(lower, 0), np.minimum(upper, 1))
