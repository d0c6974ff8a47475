"""From rows of the table to the arrays that a fit takes."""

from collections.abc import Sequence

import numpy as np

from lejagrid.design.checks import check_weights
from lejagrid.design.nearby import Nearby
from lejagrid.design.problem import Problem
from lejagrid.design.repeats import agree
from lejagrid.design.runs import Role, Run, point_key, points_of, values_of
from lejagrid.regression.fit import Evaluations

_ROUNDED = 2e-4  # in typical widths: a given run this near to one of ours is a rounded copy of it


def gather(
    problem: Problem,
    told: Sequence[Run],
    others: Sequence[Run] = (),
    is_noisy: bool = False,
    data_are_checks: bool = False,
) -> Evaluations:
    """Return each run once. The design's rows, `told`, bring the checks; `others` only join in."""
    weights: dict[Run, float] = {}
    for run, weight in zip(told, check_weights(told), strict=True):
        # A point that is drawn twice counts twice, but one draw of the noise must not.
        is_void = is_noisy and run.source in weights
        weights[run.source] = weights.get(run.source, 0) + weight * (not is_void)
    seen: set[bytes] = set()
    for run in _new_data(problem, told):
        # Only discrete points recur by chance. Any other repeat is no new random point.
        is_drawn = problem.is_discrete or point_key(run.point) not in seen
        weights.setdefault(run, float(data_are_checks and is_drawn))
        seen.add(point_key(run.point))
    for run in others:
        weights.setdefault(run, 0)
    if not is_noisy:
        weights = _without_agreeing_repeats(weights)

    good = [run for run in weights if run.value is not None]
    failed = [run for run in weights if run.value is None]
    if not good:
        raise ValueError("no value has been told yet")
    return Evaluations(
        points_of(good, problem.dimension),
        values_of(good),
        np.array([weights[run] for run in good], dtype=float),
        points_of(failed, problem.dimension),
        np.array([weights[run] for run in failed], dtype=float),
    )


def _new_data(problem: Problem, told: Sequence[Run]) -> list[Run]:
    """Leave out the copies of our own runs: a check that the fit has seen measures nothing."""
    ours = [run for run in told if run.source.role is not Role.DATA] if problem.data else []
    twins = Nearby(problem.marginals, ours, _ROUNDED).find(problem.data)
    return [run for run, twin in zip(problem.data, twins, strict=True) if twin is None]


def _without_agreeing_repeats(weights: dict[Run, float]) -> dict[Run, float]:
    first: dict[bytes, Run] = {}
    merged: dict[Run, float] = {}
    for run, weight in weights.items():
        earlier = first.setdefault(point_key(run.point), run)
        kept = earlier if earlier is run or agree(earlier, run) else run
        merged[kept] = merged.get(kept, 0) + weight
    return merged
