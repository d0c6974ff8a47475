"""The probability that the model fails."""

from dataclasses import replace

import numpy as np
from scipy import special

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.validation_runs import ValidationRuns
from lejagrid.arrays import Floats

_SURE = 0.15  # odds of success this near to 0 or 1 are taken as known


def counted(validation: ValidationRuns) -> Estimate:
    """Return the share of the validation runs, with the interval of Clopper and Pearson (1934)."""
    if not validation.weights.any():
        return Estimate(np.float64(np.nan), np.float64(0), np.float64(1))
    n = validation.weights.sum() ** 2 / np.sum(validation.weights**2)
    k = n * np.average(~validation.succeeded, weights=validation.weights)
    lower = special.betaincinv(k, n - k + 1, 0.025) if k else 0
    upper = special.betaincinv(k + 1, n - k, 0.975) if k < n else 1
    return Estimate(k / n, np.float64(lower), np.float64(upper))


def predicted(odds: Floats, validation: ValidationRuns, parts: float = 1) -> Estimate:
    """Return the share from the odds of success at random points, for inputs that have changed.

    Each mistake at a validation run counts so many `parts` times.
    """
    is_right = validation.succeeded == validation.expected
    mistakes = parts * counted(replace(validation, succeeded=is_right)).upper
    lower, upper = np.mean(odds < _SURE) - mistakes, np.mean(odds < 1 - _SURE) + mistakes
    return Estimate(np.mean(odds < 0.5), np.maximum(lower, 0), np.minimum(upper, 1))


def of_parts(odds: Floats, pooled: Estimate, validation: ValidationRuns, settings: int) -> Estimate:
    """Return the share of the parts that fail at any of so many settings, from their least odds.

    `pooled` is that of the runs. A mistake at one may stand for a part at each of the settings, or
    for as many as a failure does, if those can be predicted.
    """
    value = np.mean(odds < 0.5)
    parts = np.clip(value / pooled.value, 1, settings) if value and pooled.value else settings
    _, lower, upper = predicted(odds, validation, parts)
    lower, upper = max(lower, pooled.lower), min(max(upper, pooled.upper), settings * pooled.upper)
    return Estimate(np.clip(max(value, pooled.value), lower, upper), lower, upper)
