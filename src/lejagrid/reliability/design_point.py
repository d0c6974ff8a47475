"""Find the likeliest point that is out of spec: the nearest to the origin of normal space."""

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.reliability.importance import UFunction

_ROUNDS, _TRIALS, _KEPT = 24, 96, 12
_FIRST_STEP, _LAST_STEP = 0.5, 0.01
_BISECTIONS, _OVERSHOOT = 9, 1.1


def design_point(u: UFunction, failing: Floats) -> Floats:
    """Improve on (n, d) points of standard normal space that are out of spec.

    The search tries random directions, and needs no gradient: inputs may be discrete.
    """
    origin = np.zeros((1, failing.shape[1]))
    if u(origin)[0] < 0:
        return origin[0]
    rng, best = np.random.default_rng(0), _nearest(failing)
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _ROUNDS):
        # Half of the trials start between good points of one region, which averages their noise.
        starts = best[rng.integers(len(best), size=_TRIALS)]
        starts[::2] = best[best @ best[0] >= best[0] @ best[0] / 2].mean(axis=0)
        trials = starts + step * rng.standard_normal(starts.shape)
        trials *= _OVERSHOOT * np.linalg.norm(best[-1]) / np.linalg.norm(trials, axis=1)[:, None]
        if (is_failing := u(trials) < 0).any():
            best = _nearest(np.r_[best, _drawn_in(u, trials[is_failing])])
    return best[0]


def _nearest(z: Floats) -> Floats:
    return z[np.argsort(np.linalg.norm(z, axis=1), kind="stable")[:_KEPT]]


def _drawn_in(u: UFunction, failing: Floats) -> Floats:
    """Move each point towards the origin, as far as it stays out of spec."""
    inner, outer = np.zeros((len(failing), 1)), np.ones((len(failing), 1))
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        fails = u(middle * failing)[:, None] < 0
        inner, outer = np.where(fails, inner, middle), np.where(fails, middle, outer)
    return outer * failing
