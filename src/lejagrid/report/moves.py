"""Whether moving nominal values promises more than halving a tolerance.

Both are judged by the slopes of the margins. That is enough for a direction, but not for a yield.
"""

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.optimization.predictor import reliability_index
from lejagrid.reliability.critical import critical_conditions
from lejagrid.result import Result

_PARTS, _BANDWIDTH = 512, 0.4
_MOST_MARGINS, _MOST_INPUTS, _MOST_MOVED = 64, 20, 5
_STEPS = (-2, -1, -0.5, -0.25, 0.25, 0.5, 1, 2)  # in tolerances
_SMALL_STEP = 0.25
_WORTH_A_MOVE, _NOTEWORTHY = 0.03, 0.1  # gains in the reliability index


def promising_moves(result: Result, adjustable: Sequence[str]) -> dict[str, str]:
    """Return "up" or "down" for a few inputs, the best first; or nothing if they gain no more."""
    tables = result.validated.described.tables
    varying = [name for name, own in tables.items() if not (own.discrete or own.is_condition)]
    if not 0 < len(varying) < _PARTS // 4:
        return {}
    with threadpool_limits(1):
        parts, margins = _sample(result)
        ranges = np.array([tables[name].practical_range for name in varying])
        x = parts[:, [result.names.index(name) for name in varying]]
        x = (x - x.mean(axis=0)) / (np.ptp(ranges, axis=1) / 2)
        slopes = np.linalg.lstsq(x, margins - margins.mean(axis=0))[0]

    def index(changed: Floats) -> Floats:
        return reliability_index(changed[None], _BANDWIDTH, floor=1e-9)

    leading = np.argsort(-np.abs(slopes).max(axis=1), kind="stable")[:_MOST_INPUTS].tolist()
    halved = index(np.array([margins - np.outer(x[:, k], slopes[k]) / 2 for k in leading])).max()
    free = [k for k in leading if varying[k] in (adjustable or varying)]
    moves, best = dict[str, str](), index(margins[None])[0]
    # A reader may make only one of the moves, so each must help alone, and even if it is small.
    helpful = {
        (k, sign)
        for k in free
        for sign in (-1, 1)
        if index((margins + sign * _SMALL_STEP * slopes[k])[None])[0] > best
    }
    while len(moves) < _MOST_MOVED:
        trials = [(k, step) for k in free for step in _STEPS if (k, np.sign(step)) in helpful]
        if not trials:
            break
        found = index(np.array([margins + step * slopes[k] for k, step in trials]))
        if found.max() < best + _WORTH_A_MOVE:
            break
        (k, step), best = trials[found.argmax()], found.max()
        margins, moves[varying[k]] = margins + step * slopes[k], "up" if step > 0 else "down"
        free.remove(k)
    return moves if best > halved + _NOTEWORTHY else {}


def _sample(result: Result) -> tuple[Floats, Floats]:
    """Return parts, and their tightest margins at any condition, in standard deviations."""
    validated, joint = result.validated, result.validated.described

    def margins_at(points: Floats) -> Floats:
        return np.hstack([*result.outputs.margins(validated.predict(points)).values()])

    parts = joint.points(sobol_points(len(joint.names), _PARTS, [0]))
    settings = critical_conditions(joint, margins_at, halvings=0).settings
    margins = np.empty((len(parts), 0))
    for setting in settings:
        margins = np.c_[margins, margins_at(joint.conditions.applied(parts, setting))]
        margins /= margins.std(axis=0) + 1e-9 * np.abs(margins).max(axis=0) + np.finfo(float).tiny
        margins = margins[:, np.argsort(margins.mean(axis=0), kind="stable")[:_MOST_MARGINS]]
    return parts, margins
