"""What it costs in accuracy to choose points ahead of their values, for many workers."""

import numpy as np
from scipy import stats

import lejagrid as lg

import problems
import rough_problems
from problem import Problem, relative_error
from timing import table

_BUDGETS, _BATCHES = (100, 300), (8, 32)
_ROUND_OFF = 1e-12  # errors below this count as equal


def _errors(own: list[Problem], budget: int, batch: int) -> list[float]:
    results = (lg.quantify(problem.model, problem.inputs, budget, batch=batch) for problem in own)
    return [max(relative_error(*pair), _ROUND_OFF) for pair in zip(own, results, strict=True)]


def report() -> str:
    rows = []
    for kind, own in (("smooth", problems.held_out()), ("rough", rough_problems.held_out())):
        for budget in _BUDGETS:
            alone = np.array(_errors(own, budget, 1))
            ratios = (_errors(own, budget, batch) / alone for batch in _BATCHES)
            cells = (f"{stats.gmean(r):.2f}, {np.median(r):.2f}, {r.max():.3g}" for r in ratios)
            rows.append((f"{len(own)} {kind}", budget, *cells))
    return table(("problems", "runs", *(f"`batch: {batch}`" for batch in _BATCHES)), rows)
