"""Sample a surrogate's far tails, by importance sampling from a defensive mixture.

The method is that of Hesterberg, "Weighted average importance sampling and defensive mixture
distributions", Technometrics 37 (1995). In the inputs' normal scores, a quarter of the points is
drawn plainly, a quarter with a wider spread, and half is shifted towards the outputs' extremes.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Values, real_columns
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points

_REPLICATES, _STREAM = 8, 6
_EXTREME_SHARE = 0.01  # of a pilot sample, which shows where an output is extreme
_MOST_DIRECTIONS, _SAME_DIRECTION = 8, 0.9  # the latter is a cosine
_DISTANCES = np.array([2.5, 4.5, 6.5])
_ADDED_VARIANCE, _MOST_ADDED = 12, 3  # over all inputs, and for one


def tail_sample(
    surrogate: Callable[[Floats], Values],
    joint: Joint,
    odds: Callable[[Floats], Floats] | None,
    size: int,
) -> Weighted:
    """`odds` are above 1/2 where the model is expected to succeed."""
    d, n = len(joint.names), size // _REPLICATES

    def normal(replicate: int) -> Floats:
        return special.ndtri(sobol_points(d, n, [_STREAM, replicate]))

    pilot = normal(_REPLICATES)
    directions = _directions(pilot, real_columns(surrogate(joint.at_scores(pilot))))
    shifts = np.r_[np.zeros((1, d)), (directions[:, None] * _DISTANCES[:, None]).reshape(-1, d)]
    shift = np.r_[np.zeros(n // 2, int), 1 + np.arange(n // 2) * (len(shifts) - 1) // (n // 2)]
    shares = np.bincount(shift) / n
    shares[0] /= 2
    spread = np.sqrt(1 + min(_ADDED_VARIANCE / d, _MOST_ADDED))

    parts = []
    for replicate in range(_REPLICATES):
        z = normal(replicate) + shifts[shift]
        z[: n // 4] *= spread
        # Each component's density over the plain one.
        widened = np.sum(z**2, axis=1) / 2 * (1 - spread**-2) - d * np.log(spread)
        shifted = z @ shifts.T - np.sum(shifts**2, axis=1) / 2
        weights = np.exp(-special.logsumexp(np.c_[widened, shifted], 1, np.r_[shares[0], shares]))
        points = joint.at_scores(z)
        if odds is not None:
            weights *= odds(points) >= 0.5
        parts.append((surrogate(points), weights, joint.is_beyond_tables(z)))
    values, weights, is_cut = map(np.concatenate, zip(*parts, strict=True))
    return Weighted(
        values, weights, [slice(k * n, (k + 1) * n) for k in range(_REPLICATES)], is_cut
    )


def _directions(scores: Floats, values: Floats) -> Floats:
    """Return a few unit vectors towards the columns' extremes; those of long tails come first."""
    count = int(_EXTREME_SHARE * len(scores)) + 1
    order = np.argsort(values, axis=0).T
    ends = np.r_[order[:, :count], order[:, -count:]]
    deviations = np.abs(values - np.median(values, axis=0)) + np.finfo(float).tiny
    columns = np.tile(np.arange(values.shape[1]), 2)
    lengths = deviations[ends, columns[:, None]].mean(axis=1) / deviations.mean(axis=0)[columns]
    chosen: list[Floats] = []
    for rows in ends[np.argsort(-lengths, kind="stable")]:
        direction = scores[rows].mean(axis=0)
        direction /= np.linalg.norm(direction)
        if all(direction @ other < _SAME_DIRECTION for other in chosen):
            chosen.append(direction)
    return np.array(chosen[:_MOST_DIRECTIONS])
