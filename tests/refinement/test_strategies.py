from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.interpolate import BarycentricInterpolator

import lejagrid as lg

from helpers import UNIT, Counted, meromorphic, rms_error

SETTINGS = list(product(["leja", "clenshaw-curtis"], ["paper", "auto"]))


def test_algorithm_1_agrees_with_the_authors_code():
    model = Counted(meromorphic(50))
    s = lg.adapt(model, [UNIT] * 50, budget=1000, strategy="paper")
    assert len(s.values) == len(model.points) == len(set(model.points)) == 1036
    assert rms_error(s, model) == pytest.approx(3.129e-4, abs=5e-8)


def test_algorithm_1_with_clenshaw_curtis_follows_a_literal_transcription():
    model = meromorphic(3)
    nodes = [lg.ClenshawCurtis(UNIT).quadrature(2**k + (k > 0))[0] for k in range(8)]
    surpluses = {}  # index -> {point: surplus}

    def lagrange(level, node, x):
        return (
            BarycentricInterpolator(nodes[level], 1.0 * (nodes[level] == node))(x) if level else 1.0
        )

    def evaluate(index):
        new = product(*(np.setdiff1d(nodes[k], nodes[k - 1] if k else []) for k in index))
        surpluses[index] = {
            y: model(np.array(y))
            - sum(
                s * np.prod(list(map(lagrange, i, z, y)))
                for i in accepted
                for z, s in surpluses[i].items()
            )
            for y in new
        }

    accepted = []
    evaluate((0, 0, 0))
    while sum(map(len, surpluses.values())) < 50:
        waiting = [index for index in surpluses if index not in accepted]
        accepted.append(max(waiting, key=lambda i: np.mean(np.abs(list(surpluses[i].values())))))
        for index in accepted[-1] + np.eye(3, dtype=int):
            if all(tuple(b) in accepted for b in index - np.eye(3, dtype=int) if b.min() >= 0):
                evaluate(tuple(index))

    s = lg.adapt(model, [UNIT] * 3, 50, "clenshaw-curtis", strategy="paper")
    assert set(map(tuple, s.points)) == {y for block in surpluses.values() for y in block}
    left = [
        np.mean(np.abs(list(block.values()))) for i, block in surpluses.items() if i not in accepted
    ]
    assert s.history.error_estimate[-1] == pytest.approx(sum(left))


@pytest.mark.parametrize(("budget", "target"), [(1000, 8e-5), (10_000, 4.8e-6)])
def test_auto_on_the_meromorphic_problem(budget, target):
    model = meromorphic(50)
    s = lg.adapt(model, [UNIT] * 50, budget)
    error = rms_error(s, model)
    assert error <= target
    assert 1 / 2 < s.history.error_estimate[-1] * np.sqrt(s.variance()) / error < 2


@pytest.mark.parametrize("rule", ["leja", "clenshaw-curtis"])
@pytest.mark.parametrize("budget", [1, 2, 4, 11, 12, 57, 300])
def test_auto_never_exceeds_the_budget(rule, budget):
    model = Counted(meromorphic(5))
    s = lg.adapt(model, [UNIT] * 5, budget, rule, batch=7)
    assert len(model.points) == len(s.values) <= budget
    assert rule != "leja" or len(s.values) == budget


@pytest.mark.parametrize(("rule", "strategy"), SETTINGS)
def test_stopping_on_the_tolerance(rule, strategy):
    model = meromorphic(3)
    s = lg.adapt(model, [UNIT] * 3, 5000, rule, 1e-6, strategy)
    assert s.history.stop == "tolerance" and len(s.values) < 1500
    assert rms_error(s, model) < 2e-6
    with pytest.warns(UserWarning, match="not converged"):
        assert lg.adapt(model, [UNIT] * 3, 20, rule, 1e-6, strategy).history.stop == "budget"


@pytest.mark.parametrize(("rule", "strategy"), SETTINGS)
def test_a_continued_run_equals_a_fresh_one(rule, strategy):
    options = {"inputs": [UNIT] * 4, "rule": rule, "strategy": strategy}
    model = Counted(meromorphic(4))
    lg.adapt(model, budget=130, **options).save("first.npz")
    continued = lg.adapt(model, budget=400, start=lg.load("first.npz"), **options)
    fresh = lg.adapt(meromorphic(4), budget=400, **options)
    assert len(model.points) == len(continued.values)
    assert_array_equal(continued.points, fresh.points)
    assert_allclose(continued.values, fresh.values, rtol=1e-15)


@pytest.mark.parametrize(("rule", "strategy"), SETTINGS)
def test_going_on_from_a_smolyak_grid_uses_all_of_it(rule, strategy):
    model = Counted(meromorphic(4))
    start = lg.smolyak(model, [UNIT] * 4, 3, rule)
    s = lg.adapt(model, [UNIT] * 4, 170, rule, strategy=strategy, start=start)
    assert sorted(map(tuple, s.points)) == sorted(model.points)
    assert rms_error(s, model) < rms_error(start, model)
    assert len(lg.adapt(model, [UNIT] * 4, 5, rule, strategy=strategy, start=start).values) == len(
        start.values
    )


def test_a_start_for_other_inputs_is_refused():
    start = lg.adapt(meromorphic(2), [UNIT] * 2, 20)
    for inputs, rule in [
        ([UNIT] * 3, "leja"),
        ([stats.norm()] * 2, "leja"),
        ([UNIT] * 2, "clenshaw-curtis"),
    ]:
        with pytest.raises(ValueError, match="start was built"):
            lg.adapt(meromorphic(2), inputs, 40, rule, start=start)


def test_history_gives_the_runs_of_smaller_budgets():
    large, small = (lg.adapt(meromorphic(4), [UNIT] * 4, n, strategy="paper") for n in (200, 60))
    assert large.at_cost(len(small.values)).variance() == pytest.approx(small.variance(), rel=1e-14)


def test_batches_are_filled_and_do_not_depend_on_the_executor():
    def model(y):
        return np.exp(y.sum(axis=1) / 3)

    refinement, sizes = lg.Refinement([UNIT] * 8, budget=200, batch=16), []
    while len(points := refinement.ask()):
        assert_array_equal(refinement.ask(), points)
        refinement.tell(model(points))
        sizes.append(len(points))
    assert min(sizes[1:-1]) >= 16
    with ThreadPoolExecutor(4) as pool:
        parallel = lg.adapt(model, [UNIT] * 8, 200, batch=16, executor=pool)
    assert_array_equal(parallel.points, refinement.surrogate().points)


def test_a_refused_answer_can_be_told_again():
    refinement = lg.Refinement([UNIT], budget=2)
    for bad in ([1.0], [1.0, np.nan], ["a", "b"]):
        with pytest.raises(ValueError, match="value"):
            refinement.tell(bad)
    refinement.tell(refinement.ask()[:, 0] + 3)
    assert refinement.surrogate().mean() == pytest.approx(3)


@pytest.mark.parametrize("strategy", ["paper", "auto"])
def test_a_model_that_turns_complex_midway(strategy):
    def model(y):
        return np.real_if_close(np.exp(y[:, 0]) + 1j * np.maximum(y[:, 0], 0) ** 7)

    s = lg.adapt(model, [UNIT], 12, strategy=strategy)
    assert_allclose(s(s.points), model(s.points), atol=1e-14)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"budget": 0}, ValueError),
        ({"budget": "many"}, TypeError),
        ({"tol": -1}, ValueError),
        ({"tol": np.nan}, ValueError),
        ({"rule": "lega"}, ValueError),
        ({"strategy": "best"}, ValueError),
        ({"batch": 0}, ValueError),
        ({"inputs": []}, ValueError),
        ({"inputs": UNIT}, TypeError),
        ({"model": 3}, TypeError),
        ({"start": "s.npz"}, TypeError),
        ({"executor": 4}, TypeError),
    ],
)
def test_bad_arguments_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        lg.adapt(**{"model": np.sin, "inputs": [UNIT], "budget": 5} | options)
