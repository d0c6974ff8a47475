"""Choose the runs that best tell the promising designs apart."""

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.optimization.surrogate import MarginSurrogate
from lejagrid.reliability.critical import at_settings
from lejagrid.reliability.importance import wide_spread
from lejagrid.reliability.learning import VarianceReduction, most_gainful

_PARTS, _CANDIDATES = 32, 300  # of each design; and of all of them


def infill_points(
    surrogate: MarginSurrogate,
    designs: Floats,
    settings: Floats,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """Return parts of these designs, whose runs most reduce the errors near the limits."""
    joint, d = surrogate.joint, len(surrogate.joint.names)
    z = rng.standard_normal((len(designs), max(_PARTS, count), d))
    z[:, ::2] *= np.sqrt(wide_spread(d))
    pairs = zip(designs, z, strict=True)
    parts = np.concatenate(
        [surrogate.space.parts(x[None], joint.from_normal(own))[0] for x, own in pairs]
    )

    margins = at_settings(joint, surrogate.margins, parts, settings)
    errors = at_settings(joint, surrogate.errors, parts, settings)
    by_design = margins.reshape(len(settings), *z.shape[:2], -1)
    spread = np.hypot(by_design.std(axis=2).mean(axis=(0, 1)) / 2, surrogate.noise)
    scale = np.hypot(spread, errors) + np.finfo(float).tiny
    u = (margins - errors) / scale
    worst, rows = u.min(axis=2).argmin(axis=0), np.arange(len(parts))
    points, u = joint.conditions.applied(parts, settings[worst]), u[worst, rows]
    # A margin matters as far as it is near its limit, or is the part's worst.
    nearness = 1 / (1 + (u - np.minimum(u.min(axis=1, keepdims=True), 0)) ** 2) ** 2
    nearness /= 1 + u.min(axis=1, keepdims=True) ** 2

    _, distinct = np.unique(points, axis=0, return_index=True)
    # Gumbel's noise turns sorting into drawing without replacement.
    keys = np.log(nearness[distinct].max(axis=1) + np.finfo(float).tiny)
    chosen = distinct[np.argsort(-keys - rng.gumbel(size=len(keys)))[: max(_CANDIDATES, count)]]
    points, x = points[chosen], surrogate.coordinates(points[chosen])
    weights = nearness[chosen] * (errors / scale)[worst, rows][chosen] ** 2

    gains, first = [], 0
    for process in surrogate.processes:
        own = weights[:, first : (first := first + len(process.amplitudes))].max(axis=1)
        gains.append(VarianceReduction(process.covariance(x), process.nugget, own))
    return points[most_gainful(gains, len(points), min(count, len(points)))]
