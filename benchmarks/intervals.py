"""How often the 95% intervals of `quantify` hold, and how wide they are, over many seeds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import lejagrid as lg

import rough_problems
from problem import Problem
from timing import table

_SEEDS = 20
_BUDGETS = (60, 100, 300)
_WIDTH_BUDGET, _WIDTH_SEEDS = 200, 3
_TARGETS = ["mean", "std", "95% quantile", "probability"]
_OTHERS = ["99% quantile", "skewness", "kurtosis"]


def _truth(problem: Problem) -> tuple[dict[str, float], float]:
    """Return the statistics from many Sobol' points, and the limit for the probability."""
    points = problem.sobol_sample(2**20 if len(problem.inputs) <= 20 else 2**17, seed=1000)
    values = np.concatenate([problem.model(part) for part in np.split(points, 256)])
    limit = np.quantile(values, 0.9) + 1e-6 * values.std()  # beside an atom, if there is one
    truth = {"mean": values.mean(), "std": values.std(), "probability": np.mean(values <= limit)}
    truth |= {"95% quantile": np.quantile(values, 0.95), "99% quantile": np.quantile(values, 0.99)}
    truth |= {"skewness": stats.skew(values), "kurtosis": stats.kurtosis(values, fisher=False)}
    return truth, limit


def _runs(problem: Problem) -> Iterator[dict[str, Any]]:
    (truth, limit), points = _truth(problem), problem.sample(4000)
    values = problem.model(points)
    # The reference is a sample too; so close to it, an interval cannot be said to miss.
    slack = dict.fromkeys(truth, 0.0) | dict.fromkeys(("mean", "std"), 2e-6 * truth["std"])
    for budget in (*_BUDGETS, _WIDTH_BUDGET):
        for seed in range(_WIDTH_SEEDS if budget == _WIDTH_BUDGET else _SEEDS):
            r = lg.quantify(problem.model, problem.inputs, budget, seed=seed)
            found = {"mean": r.mean(), "std": r.std(), "probability": r.probability(upper=limit)}
            found |= {"95% quantile": r.quantile(0.95), "99% quantile": r.quantile(0.99)}
            found |= {"skewness": r.skewness(), "kurtosis": r.kurtosis()}
            error = np.sqrt(np.mean((r(points) - values) ** 2)) / values.std()
            plain = problem.model(problem.sobol_sample(budget, seed)).mean()
            yield {
                "problem": problem.name,
                "budget": budget,
                "understated": error > 3 * r.error,
                "wrongly converged": bool(r.converged) and error > 0.02,
                "width": (r.mean().upper - r.mean().lower)
                * np.sqrt(budget)
                / (3.92 * truth["std"]),
                "ours": abs(r.mean().value - truth["mean"]),
                "plain": abs(plain - truth["mean"]),
            } | {
                name: e.lower - slack[name] <= truth[name] <= e.upper + slack[name]
                for name, e in found.items()
            }


def _tabulate(everything: pd.DataFrame) -> str:
    runs = everything[everything["budget"] != _WIDTH_BUDGET]
    rows = []
    for name in _TARGETS + _OTHERS:
        by_problem, by_case = (
            runs.groupby(by)[name].mean() for by in ("problem", ["problem", "budget"])
        )
        rows.append(
            (
                name,
                *(f"{share:.1%}" for share in runs.groupby("budget")[name].mean()),
                f"{by_problem.min():.0%} ({by_problem.idxmin()})",
                f"{by_case.min():.0%}",
            )
        )
    header = "interval", *(f"at {n}" for n in _BUDGETS), "worst problem", "at its worst budget"
    errors = runs.groupby(["problem", "budget"])[["ours", "plain"]].median()
    against_plain = errors["ours"] / errors["plain"]
    width = everything[everything["budget"] == _WIDTH_BUDGET]["width"].median()
    findings = (
        f"The true error exceeds three times the measured one in {runs['understated'].mean():.1%} "
        f"of {len(runs):,} runs; {runs['wrongly converged'].sum()} count as converged with an "
        "error above 2%.",
        f"At {_WIDTH_BUDGET} evaluations the mean's interval is {width:.2f} times as wide as "
        "Monte Carlo's, in the median.",
        f"The mean's error is {stats.gmean(against_plain):.2g} times that of plain Sobol' "
        f"sampling (geometric mean). It is larger in {np.sum(against_plain > 1)} of {len(errors)} "
        f"cases, at worst {against_plain.max():.2g} times ({against_plain.idxmax()[0]}).",
    )
    return table(header, rows) + "".join(f"\n- {finding}" for finding in findings) + "\n"


def report() -> str:
    text = ""
    for title, problems in rough_problems.GROUPS.items():
        runs = pd.DataFrame(run for problem in problems() for run in _runs(problem))
        text += f"{title}:\n\n{_tabulate(runs)}\n"
    return text
