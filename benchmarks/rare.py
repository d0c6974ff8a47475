"""Small probabilities from few runs: their errors, their intervals, and the time to choose runs."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy import stats

import lejagrid as lg
from lejagrid.arrays import Floats
from lejagrid.regression.fit import fit

import rare_peers
from rare_problems import HARD, ORDINARY, TUNING, Problem
from timing import seconds, table

_SEEDS = range(100, 110)  # lower ones were used in development
_RUNS, _MORE_RUNS, _FEWER_RUNS = 100, 300, 50
_PER_LEVEL = (100, 2000)  # of subset sampling
_SPEC = lg.Spec(lower=0)


def _errors(estimates: Iterable[float], truth: float) -> Floats:
    """Return |log₁₀(estimate / truth)|, capped at 2."""
    return np.minimum(np.abs(np.log10(np.maximum(list(estimates), 1e-300) / truth)), 2)


def _ours(problem: Problem, budget: int, focus: str = "yield") -> Floats:
    """Return each seed's error, the ratio of its interval's ends, and whether that holds."""
    run = partial(lg.quantify, problem.margins, problem.inputs, budget, spec=_SPEC, focus=focus)
    value, lower, upper = np.transpose([run(seed=seed).out_of_spec() for seed in _SEEDS])
    ratios = np.where(lower > 0, upper / np.maximum(lower, 1e-300), np.inf)
    holds = (lower <= problem.rate) & (problem.rate <= upper)
    return np.array([_errors(value, problem.rate), ratios, holds])


def _cell(found: Floats) -> str:
    errors, ratios, holds = found
    ratio = np.quantile(ratios, 0.5, method="higher")
    return f"{errors.mean():.3f}; {f'{ratio:.3g}' if ratio < 1000 else '–'}; {holds.mean():.0%}"


def _table(problems: dict[str, Problem], columns: dict[str, tuple[int, str]]) -> str:
    found = {
        name: [_ours(p, *column) for column in columns.values()] for name, p in problems.items()
    }
    rows = [
        (name + "†" * (name in TUNING), len(p.inputs), f"{p.rate:.2g}", *map(_cell, found[name]))
        for name, p in problems.items()
    ]
    for title, is_tuning in (("used in tuning†", True), ("held out", False)):
        own = [found[name] for name in problems if (name in TUNING) == is_tuning]
        rows.append((title, "", "", *map(_cell, np.concatenate(own, axis=2))))
    return table(("problem", "inputs", "rate", *columns), rows)


def ordinary() -> str:
    columns = {f"{n} runs": (n, "yield") for n in (_FEWER_RUNS, _RUNS, _MORE_RUNS)}
    return _table(ORDINARY, columns | {f"{_RUNS}, default focus": (_RUNS, "statistics")})


def hard() -> str:
    columns = {f"{n} runs": (n, "yield") for n in (_RUNS, _MORE_RUNS)}
    several = {n: p for n, p in HARD.items() if p.margins(np.zeros((1, len(p.inputs)))).ndim > 1}
    as_one = {name: p._replace(margins=p.least_margin) for name, p in several.items()}
    return f"{_table(HARD, columns)}\nWith only the least margin:\n\n{_table(as_one, columns)}"


def _form_errors(problem: Problem, budget: int) -> Floats:
    """Return those of the better solver, which no user could pick beforehand."""
    run = partial(rare_peers.form_and_importance_sampling, problem, budget)
    found = [[run(seed, name) for seed in _SEEDS] for name in rare_peers.SOLVERS]
    return min((_errors(own, problem.rate) for own in found), key=np.mean)


def peers() -> str:
    rows = []
    for budget in (_RUNS, _MORE_RUNS):
        errors = [_form_errors(problem, budget) for problem in ORDINARY.values()]
        rows.append(("FORM, then importance sampling", str(budget), errors))
    for size in _PER_LEVEL:
        found = [
            [rare_peers.subset_sampling(p, size, k) for k in _SEEDS] for p in ORDINARY.values()
        ]
        estimates, runs = np.transpose(found, (2, 0, 1))
        errors = list(map(_errors, estimates, (p.rate for p in ORDINARY.values())))
        rows.append((f"subset sampling, {size:,} a level", f"{runs.mean():,.0f}", errors))
    cells = [
        (*row, f"{np.mean(own):.2f}", f"{np.mean(own, axis=1).min():.3f}") for *row, own in rows
    ]
    return table(("OpenTURNS", "runs", "error", "on its best problem"), cells)


def _slowest_batch(d: int, margins: int, budget: int) -> tuple[float, float]:
    """Return the time of the slowest choice of runs, and that of an ordinary fit of as many."""
    slopes = np.linalg.qr(np.random.default_rng(0).normal(size=(d, d)))[0][:, :margins]

    def model(y: Floats) -> Floats:
        return 4.5 - y @ slopes - 0.3 * np.abs(y[:, :1]) + 0.3 * np.sin(y[:, 1:2])

    inputs, times = [stats.norm()] * d, []
    study = lg.Quantification(inputs, budget, spec=_SPEC, focus="yield", batch=8)
    while len(points := study.ask()):
        times.append(seconds(partial(study.tell, model(points)), 1))
    own = lg.quantify(model, inputs, budget).validated.fit
    return max(times), seconds(partial(fit, own.ensemble.joint, None, own.evaluations), 1)


def times() -> str:
    rows = []
    for size in (
        (2, 1, _RUNS),
        (8, 3, _RUNS),
        (20, 1, _RUNS),
        (20, 1, _MORE_RUNS),
        (20, 10, _MORE_RUNS),
    ):
        batch, ordinary_fit = _slowest_batch(*size)
        rows.append((*size, f"{batch:.2f} s", f"{batch / ordinary_fit:.2f}"))
    return table(("inputs", "margins", "runs", "the slowest batch", "÷ an ordinary fit"), rows)
