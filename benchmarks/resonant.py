"""What `axis=` gains on resonant curves, whether the intervals hold then, and what it costs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import interpolate, stats
from skrf import Frequency, Network
from skrf.vectorFitting import VectorFitting

import lejagrid as lg
from lejagrid.regression.fit import fit
from lejagrid.regression.rational.curve import COMPLEX, Scale
from lejagrid.regression.rational.orders import Fits, rms
from lejagrid.regression.rational.ratios import Order

from crossed import counting_width
from resonant_problems import GROUP_OF, PROBLEMS, Problem, sample
from timing import race, table

_BUDGETS = (30, 100, 300)
_SEEDS, _YIELD_SEEDS, _RUNS = 2, 10, 100
_LEVELS: dict[str, Callable[[Any], Any]] = {
    "magnitude": np.abs,
    "decibels": lambda values: 20 * np.log10(np.abs(values)),
}


def true_error(result: lg.Result, points: Any, values: Any) -> float:
    """Return the RMS error of the whole curve, over its RMS deviation from the mean curve."""
    return rms(result(points) - values) / rms(values - values.mean(axis=0))


def measured_error(result: lg.Result) -> float:
    std = result.std().value
    return rms(result.error * std) / rms(std)


def _errors(problem: Problem, budget: int, seeds: int) -> tuple[float, float]:
    """Return the geometric means over the seeds, with the axis and without it."""
    points = sample(problem, 2000, seed=1)
    values = problem.model(points)

    def error(axis: Any) -> float:
        run = partial(lg.quantify, problem.model, problem.inputs, budget, axis=axis)
        return stats.gmean([true_error(run(seed=k), points, values) for k in range(seeds)])

    return error(problem.axis), error(None)


def errors() -> str:
    rows = []
    for name, problem in PROBLEMS.items():
        found = [_errors(problem, budget, _SEEDS) for budget in _BUDGETS]
        ours = ", ".join(f"{error:.2g}" for error, _ in found)
        ratios = ", ".join(f"{error / without:.2g}" for error, without in found)
        rows.append((name, GROUP_OF[name], len(problem.inputs), ours, ratios))
    return table(("problem", "group", "inputs", "error", "÷ that without `axis`"), rows)


def _given_as(level: Callable[[Any], Any], problem: Problem) -> Problem:
    return problem._replace(model=lambda points: level(problem.model(points)))


def levels() -> str:
    rows = []
    for name in ("cavity", "antenna", "chain", "etalon", "ring", "crystal", "fano"):
        problem, cells = PROBLEMS[name], []
        for level in _LEVELS.values():
            error, without = _errors(_given_as(level, problem), _RUNS, seeds=1)
            cells.append(f"{error:.2g}; {error / without:.2g}")
        rows.append((name, *cells))
    return table(("problem", *_LEVELS), rows)


def _true_yield_and_mean(problem: Problem) -> tuple[float, Any]:
    shares, means = [], []
    for part in np.split(stats.qmc.Sobol(len(problem.inputs), bits=50, seed=0).random(2**20), 128):
        points = np.column_stack([x.ppf(u) for x, u in zip(problem.inputs, part.T, strict=True)])
        values = problem.model(points)
        shares.append(problem.passes(values).mean())
        means.append(values.mean(axis=0))
    return np.mean(shares), np.mean(means, axis=0)


def _share_held(found: lg.Estimate, truth: Any) -> float:
    _, lower, upper, true = (np.r_[own.real, own.imag] for own in (*found, truth))
    return np.mean((lower <= true) & (true <= upper))


def yields() -> str:
    rows, held, verdicts_held = [], [], []
    for name, problem in PROBLEMS.items():
        truth, mean = _true_yield_and_mean(problem)
        points = sample(problem, 2000, seed=1)
        values, widths, understated, means_held = problem.model(points), [], [], []
        for seed in range(_YIELD_SEEDS):
            r = lg.quantify(problem.model, problem.inputs, _RUNS, seed=seed, axis=problem.axis)
            _, lower, upper = r.derive(problem.margin).probability(lower=0)
            held.append(lower <= truth <= upper)
            widths.append(upper - lower)
            _, lower, upper = r.derive(problem.passes).probability(lower=0.5)
            verdicts_held.append(lower <= truth <= upper)
            means_held.append(_share_held(r.mean(), mean))
            understated.append(true_error(r, points, values) / measured_error(r))
        ratios = np.array(widths) / counting_width(round(_RUNS * truth), _RUNS)
        cells = f"{100 * np.median(widths):.1f}", f"{np.median(ratios):.2f}; {ratios.max():.2f}"
        holds = f"{sum(held[-_YIELD_SEEDS:])} of {_YIELD_SEEDS}"
        others = f"{np.mean(means_held):.1%}; {min(means_held):.0%}", f"{max(understated):.1f}"
        rows.append((name, f"{truth:.1%}", holds, *cells, *others))
    header = "problem", "yield", "holds", "width", "÷ counting's", "mean holds", "true ÷ measured"
    return table(header, rows) + (
        f"\nOf {len(held)} yields' intervals, {sum(held)} hold; from pass or fail, "
        f"{sum(verdicts_held)}.\n"
    )


def times() -> str:
    rows = []
    for name in ("antenna", "etalon", "ring", "chain", "cabled_filter"):  # of 201 frequencies
        problem = PROBLEMS[name]
        run = partial(lg.quantify, problem.model, problem.inputs, _RUNS)
        own = run(axis=problem.axis).validated.fit
        refit = partial(fit, own.ensemble.joint, None, own.evaluations)
        pairs = (partial(refit, own.curves), refit), (partial(run, axis=problem.axis), run)
        timed = [race(*pair, rounds=2) for pair in pairs]
        rows.append((name, *(f"{ours:.1f} s; {ours / without:.1f}" for ours, without in timed)))
    return table(("problem", "the fit", "all of `quantify`"), rows) + _single_fits()


def _single_fits() -> str:
    """Time the fit of each of the cavity's runs, beside the libraries that make such fits."""
    problem = PROBLEMS["cavity_noisy"]
    values, rows = problem.model(sample(problem, _RUNS, seed=0)), np.arange(_RUNS)
    scale, sweep = Scale(COMPLEX, problem.axis, 1.0), Frequency.from_f(problem.axis, unit="Hz")
    ours, aaa, vector = race(
        lambda: Fits(scale, Order(4, 4), values).of(rows),
        lambda: [interpolate.AAA(scale.x, curve, max_terms=5) for curve in values],
        lambda: [VectorFitting(Network(frequency=sweep, s=v)).vector_fit(0, 4) for v in values],
        rounds=2,
    )
    return (
        f"\nAt one order, SciPy's AAA takes {aaa / ours:.0f} times as long as our fit of single "
        f"runs, and scikit-rf's vector fitting {vector / ours:.0f} times.\n"
    )
