"""How good the designs of `optimize` are, whether their stated yields hold, and what they cost."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import lejagrid as lg

from design_problems import HELD_OUT, TUNING, Problem, shafts
from timing import table

BUDGET, SEEDS = 150, range(100, 110)  # lower seeds were used in tuning
_BAD_LOSS = 3
_HEADER = (
    "median loss",
    "largest",
    f"above {_BAD_LOSS}",
    "interval holds",
    "`min_yield` shown",
    "failures, at most",
    "seconds, at most",
)


class Trial(NamedTuple):
    loss: float
    holds: bool
    is_shown: bool | None
    failures: float  # over those that are allowed
    seconds: float  # of one core


def trial(problem: Problem, budget: int, seed: int) -> Trial:
    start = time.process_time()
    design = lg.optimize(
        problem.model,
        problem.inputs,
        budget,
        spec={name: lg.Spec(*limits) for name, limits in problem.limits.items()},
        minimize=problem.minimize,
        min_yield=problem.min_yield,
        axis=problem.axis,
        seed=seed,
    )
    seconds, worth = time.process_time() - start, problem.worth(design.inputs)
    _, lower, upper = design.yield_with_failures
    failures = worth.rate / (1 - (problem.min_yield or 0))
    holds = bool(lower <= 1 - worth.rate <= upper)
    return Trial(problem.loss(worth), holds, design.meets_min_yield, failures, seconds)


def _cells(trials: Sequence[Trial]) -> list[str]:
    losses = np.array([own.loss for own in trials])
    asked = [own for own in trials if own.is_shown is not None]
    shown = [own.failures for own in asked if own.is_shown]
    return [
        f"{np.median(losses):.2f}",
        f"{losses.max():.2f}",
        f"{np.sum(losses > _BAD_LOSS)}",
        f"{sum(own.holds for own in trials)} of {len(trials)}",
        f"{len(shown)} of {len(asked)}" if asked else "",
        f"{max(shown):.2f}" if shown else "",
        f"{max(own.seconds for own in trials):.0f}",
    ]


def _report(problems: dict[str, Problem], budgets: Sequence[int]) -> str:
    rows = []
    for budget in budgets:
        trials = {name: [trial(own, budget, k) for k in SEEDS] for name, own in problems.items()}
        trials["all four"] = [own for group in trials.values() for own in group]
        rows += [[name, budget, *_cells(own)] for name, own in trials.items()]
    return table(("problem", "runs", *_HEADER), rows)


def tuning() -> str:
    return _report(TUNING, [BUDGET])


def held_out() -> str:
    return _report(HELD_OUT, [BUDGET, 60, 300])


def growth() -> str:
    trial(shafts(2), 60, 0)  # loads the kernels
    trials = {n: [trial(shafts(n), BUDGET, k) for k in SEEDS[:3]] for n in (2, 5, 10, 20)}
    seconds = {n: np.median([own.seconds for own in group]) for n, group in trials.items()}
    rows = [
        [n, *_cells(own)[:5], f"{seconds[n]:.0f} s ({seconds[n] / seconds[2]:.1f}×)"]
        for n, own in trials.items()
    ]
    return table(("adjustable inputs", *_HEADER[:5], "time"), rows)
