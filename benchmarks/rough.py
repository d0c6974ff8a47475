"""The RMS error of `quantify` beside its peers', on rough problems and small budgets."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import lejagrid as lg

import regression_peers
import rough_problems
from problem import Problem, relative_error
from timing import table

BUDGETS = (30, 100, 300, 1000)
_PEERS = ["gaussian_process", "openturns_lars", "pyapprox"]


def _seeds(budget: int) -> range:
    return range(3 if budget < 1000 else 1)


def _measure_peers(given: Problem) -> Iterator[dict[str, Any]]:
    problem = regression_peers.in_logarithms(given)
    grids = regression_peers.pyapprox_grids(problem, BUDGETS)
    for budget in BUDGETS:
        row: dict[str, Any] = {"problem": problem.name, "budget": budget}
        for fit in (regression_peers.gaussian_process, regression_peers.openturns_lars):
            errors = [relative_error(problem, fit(problem, budget, k)) for k in _seeds(budget)]
            row[fit.__name__] = np.median(errors)
        row["pyapprox"] = relative_error(problem, grids[budget]) if budget in grids else np.nan
        yield row


def peer_errors() -> pd.DataFrame:
    """Return the peers' errors. They take most of the time, so each problem's are kept."""
    parts = []
    Path("peers").mkdir(exist_ok=True)
    for problem in (problem for group in rough_problems.GROUPS.values() for problem in group()):
        path = Path("peers", f"{problem.name}.csv")
        if not path.exists():
            pd.DataFrame(_measure_peers(problem)).to_csv(path, index=False)
        parts.append(pd.read_csv(path))
    return pd.concat(parts)


def _measure(problem: Problem) -> Iterator[dict[str, Any]]:
    for budget in BUDGETS:
        results = [lg.quantify(problem.model, problem.inputs, budget, seed=k) for k in range(3)]
        yield {
            "problem": problem.name,
            "inputs": len(problem.inputs),
            "budget": budget,
            "quantify": np.median([relative_error(problem, result) for result in results]),
            "adapt": relative_error(problem, lg.adapt(problem.model, problem.inputs, budget)),
        }


def _tabulate(results: pd.DataFrame) -> str:
    def listed(numbers: Any) -> str:
        return ", ".join(f"{number:.2g}" for number in numbers)

    rows = [
        (
            *key,
            listed(case["quantify"]),
            listed(case["best"]),
            listed(case["quantify"] / case["best"]),
        )
        for key, case in results.groupby(["problem", "inputs"], sort=False)
    ]
    text = table(("problem", "inputs", "error of `quantify`", "of the best peer", "ratio"), rows)
    growth = results["quantify"] / results.groupby("problem")["quantify"].shift()
    return f"{text}\nThe next budget leaves at most {growth.max():.2f} of the error.\n"


def _summary(title: str, results: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    for method in ("quantify", "adapt"):
        ratios = (results[method] / results["best"]).groupby(results["budget"])
        cells = (f"{stats.gmean(r.clip(lower=0.1)):.2f}; {r.max():.2f}" for _, r in ratios)
        yield (title, f"`{method}`", *cells)


def report() -> str:
    peers, groups = peer_errors().reset_index(drop=True), {}
    # A peer whose search was cut short may have done better on a smaller budget.
    peers["best"] = peers[_PEERS].min(axis=1).groupby(peers["problem"]).cummin()
    for title, problems in rough_problems.GROUPS.items():
        ours = pd.DataFrame(row for problem in problems() for row in _measure(problem))
        groups[title] = ours.merge(peers)
    everything = groups | {"All": pd.concat(groups.values(), ignore_index=True)}
    rows = [row for title, results in everything.items() for row in _summary(title, results)]
    text = table(("problems", "method", *(f"{budget:,}" for budget in BUDGETS)), rows)
    return text + "".join(f"\n{title}:\n\n{_tabulate(own)}" for title, own in groups.items())
