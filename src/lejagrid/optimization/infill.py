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
    parts = np.array([_parts(surrogate, design, max(_PARTS, count), rng) for design in designs])
    points, nearness, doubt = _at_worst_settings(surrogate, parts, settings)

    _, distinct = np.unique(points, axis=0, return_index=True)
    # Gumbel's noise turns sorting into drawing without replacement.
    keys = np.log(nearness[distinct].max(axis=1)) + rng.gumbel(size=len(distinct))
    candidates = distinct[np.argsort(-keys)[: max(_CANDIDATES, count)]]

    x = surrogate.coordinates(points[candidates])
    ends = np.cumsum([len(process.amplitudes) for process in surrogate.processes])
    weights = np.split((nearness * doubt)[candidates], ends[:-1], axis=1)
    gains = [
        VarianceReduction(process.covariance(x), process.nugget, own.max(axis=1))
        for process, own in zip(surrogate.processes, weights, strict=True)
    ]
    return points[candidates[most_gainful(gains, len(x), min(count, len(x)))]]


def _parts(
    surrogate: MarginSurrogate, design: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Every other one is from a wider spread, since those that fail are seldom typical."""
    d = len(surrogate.joint.names)
    z = rng.standard_normal((count, d))
    z[::2] *= np.sqrt(wide_spread(d))
    return surrogate.space.parts(design[None], surrogate.joint.from_normal(z))[0]


def _at_worst_settings(
    surrogate: MarginSurrogate, by_design: Floats, settings: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return each part where it may be worst, and two shares for each of its margins there.

    The first says how near the margin is to deciding the part, and the second how much of its
    variance is the surrogate's error.
    """
    joint, parts = surrogate.joint, np.concatenate(by_design)
    margins = at_settings(joint, surrogate.margins, parts, settings)
    errors = at_settings(joint, surrogate.errors, parts, settings)
    spread = margins.reshape(len(settings), *by_design.shape[:2], -1).std(axis=2).mean(axis=(0, 1))
    scale = np.hypot(np.hypot(spread / 2, surrogate.least_spread), errors)

    u = (margins - errors) / scale
    worst, rows = u.min(axis=2).argmin(axis=0), np.arange(len(parts))
    u, doubt = u[worst, rows], (errors / scale)[worst, rows] ** 2
    least = u.min(axis=1, keepdims=True)
    nearness = 1 / (1 + (u - np.minimum(least, 0)) ** 2) ** 2 / (1 + least**2)
    return joint.conditions.applied(parts, settings[worst]), nearness, doubt
