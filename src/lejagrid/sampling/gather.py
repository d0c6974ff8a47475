"""From rows of the table to the arrays that a fit takes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lejagrid.regression.fit import Evaluations, Fit
from lejagrid.sampling.nearby import Nearby
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.repeats import agree
from lejagrid.sampling.runs import Role, Run, point_key, points_of, succeeded, values_of
from lejagrid.sampling.validation import validation_weights

_ROUNDED = 2e-4  # in typical widths: a given run this near to one of ours is a rounded copy of it


def gather(
    problem: Problem,
    data: Sequence[Run],
    told: Sequence[Run],
    others: Sequence[Run] = (),
    is_noisy: bool = False,
    data_validate: bool = False,
) -> Evaluations:
    """Return each run once. The rows `told` bring the validation runs; `others` only join in."""
    weights: dict[Run, float] = {}
    for run, weight in zip(told, validation_weights(told), strict=True):
        # A point that is drawn twice counts twice, but one draw of the noise must not.
        is_void = is_noisy and run.source in weights
        weights[run.source] = weights.get(run.source, 0) + weight * (not is_void)
    seen: set[bytes] = set()
    for run in _new_data(problem, data, told):
        # Only discrete points recur by chance. Any other repeat is no new random point.
        is_drawn = problem.is_discrete or point_key(run.point) not in seen
        weights.setdefault(run, float(data_validate and is_drawn))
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


def one_of_each_part(problem: Problem) -> tuple[list[Run], list[Run]]:
    """Return one run of each part in the data, at a random one of its conditions; and the rest."""
    conditions, tables = problem.sampled.conditions, problem.sampled.tables.values()
    if not conditions or all(table.discrete or table.is_condition for table in tables):
        return list(problem.data), []  # such parts can coincide by chance
    shuffled = (problem.data[k] for k in np.random.default_rng(0).permutation(len(problem.data)))
    chosen = set({point_key(conditions.parts(run.point)): run for run in shuffled}.values())
    return [r for r in problem.data if r in chosen], [r for r in problem.data if r not in chosen]


def with_runs_aside(fitted: Fit, runs: Sequence[Run]) -> Fit:
    """Return the same surrogate, to be confronted with these runs too."""
    if not (good := succeeded(runs)):
        return fitted
    points, values = points_of(good, len(fitted.sampled.names)), values_of(good)
    if fitted.aside is not None:
        points, values = np.r_[fitted.aside[0], points], np.r_[fitted.aside[1], values]
    return replace(fitted, aside=(points, values))


def _new_data(problem: Problem, data: Sequence[Run], told: Sequence[Run]) -> list[Run]:
    """Leave out the copies of our own runs: a run that the fit has seen validates nothing."""
    ours = [run for run in told if run.source.role is not Role.DATA] if data else []
    twins = Nearby(problem.marginals, ours, _ROUNDED).find(data)
    return [run for run, twin in zip(data, twins, strict=True) if twin is None]


def _without_agreeing_repeats(weights: dict[Run, float]) -> dict[Run, float]:
    first: dict[bytes, Run] = {}
    merged: dict[Run, float] = {}
    for run, weight in weights.items():
        earlier = first.setdefault(point_key(run.point), run)
        kept = earlier if earlier is run or agree(earlier, run) else run
        merged[kept] = merged.get(kept, 0) + weight
    return merged
