"""Sample a surrogate's far tails, by importance sampling from a defensive mixture.

In standard normal space, most of its parts are shifted towards the outputs' extremes.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Values, real_columns
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.reliability.importance import REPLICATES, ImportanceSample, mixture_sample

_STREAM = 6
_EXTREME_SHARE = 0.01  # of a pilot sample, which shows where an output is extreme
_MOST_DIRECTIONS, _SAME_DIRECTION = 8, 0.9  # the latter is a cosine
_DISTANCES = np.array([2.5, 4.5, 6.5])


def tail_sample(
    surrogate: Callable[[Floats], Values],
    joint: Joint,
    odds: Callable[[Floats], Floats] | None,
    size: int,
) -> Weighted:
    """`odds` are above 1/2 where the model is expected to succeed."""
    d = len(joint.names)
    pilot = special.ndtri(sobol_points(d, size // REPLICATES, [_STREAM, REPLICATES]))
    directions = _directions(pilot, real_columns(surrogate(joint.from_normal(pilot))))
    shifts = (directions[:, None] * _DISTANCES[:, None]).reshape(-1, d)
    sample = mixture_sample(shifts, np.ones_like(shifts), np.ones(len(shifts)), size, [_STREAM])
    return weighted_sample(surrogate, joint, odds, sample)


def weighted_sample(
    surrogate: Callable[[Floats], Values],
    joint: Joint,
    odds: Callable[[Floats], Floats] | None,
    sample: ImportanceSample,
) -> Weighted:
    parts = [joint.from_normal(z) for z in np.split(sample.z, REPLICATES)]
    weights, n = sample.weights, len(parts[0])
    if odds is not None:
        weights = weights * (np.concatenate([odds(points) for points in parts]) >= 0.5)
    values = np.concatenate([surrogate(points) for points in parts])
    replicates = [slice(k * n, (k + 1) * n) for k in range(REPLICATES)]
    return Weighted(values, weights, replicates, joint.is_beyond_tables(sample.z))


def _directions(z: Floats, values: Floats) -> Floats:
    """Return a few unit vectors towards the columns' extremes; those of long tails come first."""
    count = int(_EXTREME_SHARE * len(z)) + 1
    order = np.argsort(values, axis=0).T
    ends = np.r_[order[:, :count], order[:, -count:]]
    deviations = np.abs(values - np.median(values, axis=0)) + np.finfo(float).tiny
    columns = np.tile(np.arange(values.shape[1]), 2)
    lengths = deviations[ends, columns[:, None]].mean(axis=1) / deviations.mean(axis=0)[columns]
    chosen: list[Floats] = []
    for rows in ends[np.argsort(-lengths, kind="stable")]:
        direction = z[rows].mean(axis=0)
        direction /= np.linalg.norm(direction)
        if all(direction @ other < _SAME_DIRECTION for other in chosen):
            chosen.append(direction)
    return np.array(chosen[:_MOST_DIRECTIONS])
