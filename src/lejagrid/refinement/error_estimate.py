"""The error estimate of the strategy "auto": the RMS error over σ, of the worst output.

    estimate² = Σ over A(Λ) of exp(2 ẑ_ℓ)  +  Σ over the latest indices of exp(2 z_ℓ)

The first sum is what is predicted to be missing, and the second what has lately really changed.
"""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.refinement.contributions import Contributions
from lejagrid.refinement.forecast import Forecast, Outlook
from lejagrid.refinement.multi_indices import Entries
from lejagrid.refinement.square_rule import ABOVE_ZERO, KINDS, ZERO

_RECENT = 0.2  # of the indices: enough to bridge a run of small ones, and few enough to keep up


class ErrorEstimate(NamedTuple):
    plain: float  # the formula alone, which steers the points
    corrected: float  # the one that is reported


def estimate_error(
    outlook: Outlook, forecast: Forecast, contributions: Contributions, entries: Entries
) -> ErrorEstimate:
    missing = np.exp(2 * outlook.expected)
    recent = contributions.recent_change(1 + int(_RECENT * len(forecast.evaluated)))
    plain = np.hypot(np.sqrt(missing.sum()), recent)
    credible = np.hypot(np.sqrt(missing @ _credibility(forecast)[outlook.kind]), recent)
    return ErrorEstimate(float(plain), max(float(credible), _open_surprises(forecast, entries)))


def _credibility(forecast: Forecast) -> Floats:
    """Return a factor for each kind's squared sizes: small if all of that kind were zero."""
    kinds, sizes = forecast.kinds[forecast.evaluated], forecast.sizes[forecast.evaluated]
    tried = np.bincount(kinds, minlength=KINDS)
    found = np.bincount(kinds[sizes > ZERO], minlength=KINDS)
    return np.where(found > 0, 1, 1 / (1 + tried) ** 2)


def _open_surprises(forecast: Forecast, entries: Entries) -> float:
    """Return the joint size of the indices that appeared above a zero and are not followed up.

    Such an index shows a feature away from the axes. What lies behind it is unknown until the
    next index on each of its axes is evaluated, which may be inadmissible for a long time.
    """
    evaluated, sizes = forecast.evaluated, forecast.sizes
    surprises = evaluated[(forecast.kinds[evaluated] == ABOVE_ZERO) & (sizes[evaluated] > ZERO)]
    if not len(surprises):
        return 0.0
    axes = np.diff(entries.start)
    is_evaluated = np.zeros(len(sizes), dtype=bool)
    is_evaluated[evaluated] = True
    follows_up = np.repeat(is_evaluated, axes) & (entries.level > 1)
    followed_axes = np.bincount(entries.lower[follows_up], minlength=len(sizes))
    unfinished = surprises[followed_axes[surprises] < axes[surprises]]
    return float(np.sqrt(np.exp(2 * sizes[unfinished]).sum()))
