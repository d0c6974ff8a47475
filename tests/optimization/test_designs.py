"""The designs that `optimize` finds, and the yields that it states, against independent truths."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.inputs.series import series_values

from design_problems import HELD_OUT, Problem, normal, part
from helpers import Counted, Page, assert_holds

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*not converged",
    "ignore:The rate out of spec rests",
    "ignore:This answer rests",
)


def optimized(problem, budget, **options):
    specs = {name: lg.Spec(*limits) for name, limits in problem.limits.items()}
    aim = {"minimize": problem.minimize, "min_yield": problem.min_yield, "axis": problem.axis}
    return lg.optimize(problem.model, problem.inputs, budget, spec=specs, **aim | options)


def test_the_wide_peak_beats_the_high_one_and_only_later_runs_validate_it():
    problem = HELD_OUT["two_peaks"]
    model = Counted(problem.model)
    d = optimized(Problem(problem.inputs, model, problem.limits, {}), 100)
    worth = problem.worth(d.inputs, 16)
    assert problem.loss(worth) < 0.5
    assert_holds(d.result.out_of_spec(), worth.rate, within=0.03)
    assert_holds(d.before.out_of_spec(), problem.worth(problem.inputs, 14).rate, within=0.5)
    assert len(model.points) == len(set(model.points)) == 100
    assert set(map(tuple, d.result.checks[0])) <= set(model.points[-36:])
    assert (d.meets_min_yield, d.objective, d.at_bounds, d.conflicts) == (None, None, {}, ())


def test_the_best_mean_at_the_worst_condition_keeps_the_yield_at_all_of_them():
    """A limit on w + e + t/10 at t = 2, with e of std 0.1, has the best w in closed form."""
    inputs = {
        "w": {"nominal": 1, "adjust": [0, 5]},
        "v": {"nominal": 1, "adjust": [0, 2]},
        "e": stats.norm(0, 0.1),
        "t": {"conditions": {"lower": -1, "upper": 2}},
        "corner": {"conditions": ["slow", "fast"]},
    }

    def model(y):
        w, v, e, t, fast = y.T
        return {"gain": w + v + (t - 0.3) ** 2 + fast, "heat": w + e + t / 10}

    spec = {"heat": lg.Spec(upper=3)}
    d = lg.optimize(model, inputs, 80, spec=spec, maximize="gain", min_yield="95%")
    w = d.inputs["w"]["nominal"]
    assert 2.8 - 0.1 * stats.norm.isf(0.035) < w < 2.8 - 0.1 * stats.norm.isf(0.05)
    assert_holds(d.result.out_of_spec(), stats.norm.sf(2.8 - w, scale=0.1), within=0.005)
    assert d.objective.value == pytest.approx(w + 2, abs=1e-6)
    assert d.meets_min_yield and d.at_bounds == {"v": "upper"}
    assert d.inputs["e"] is inputs["e"] and inputs["w"]["nominal"] == 1


def test_a_series_and_prices_against_trying_every_design():
    prices = {"1%": 1.0, "2%": 0.4, "5%": 0.1}
    resistor = part(1e4, "1%", 5e3, 5e4, series="E12", prices=prices)
    problem = Problem(
        dict.fromkeys("ab", resistor),
        lambda y: {"ratio": y[:, 0] / y.sum(axis=1)},
        {"ratio": (0.404, 0.421)},
        {},
        "price",
        0.9,
    )
    options = [
        resistor | {"nominal": value, "tolerance": grade}
        for value, grade in product(series_values("E12", 5e3, 5e4), prices)
    ]
    worths = [problem.worth({"a": a, "b": b}, 9) for a, b in product(options, options)]
    d = optimized(problem, 60)
    assert d.inputs["a"] in options and d.inputs["b"] in options and d.meets_min_yield
    assert d.objective.value == min(own.objective for own in worths if own.rate <= 0.1)
    assert problem.worth(d.inputs, 14).rate <= 0.1


def test_specs_that_conflict_are_named_and_the_best_compromise_is_given():
    limits = {"low": (None, 1.1), "high": (0.9, None), "easy": (-50, None)}
    problem = Problem(
        {"x": normal(3, 0.3, -5, 5)},
        lambda y: dict.fromkeys(limits, y[:, 0]),
        limits,
        {},
        "easy",
        0.99,
    )
    with pytest.warns(UserWarning, match=r"99% is not met.* 68\.\d+%.*(low|high) \(15\.\d+% fail"):
        d = optimized(problem, 40)
    assert d.meets_min_yield is False and set(d.conflicts) == {"low", "high"}
    assert d.inputs["x"]["nominal"] == pytest.approx(1, abs=0.005)
    d.report("r.html")
    assert "The required yield is not met." in Page("r.html").text


def test_the_searchs_hope_is_never_stated():
    """The model gets worse once the design is chosen, as if the search had been misled."""
    study = lg.Optimization(
        {"x": normal(1, 0.3, 0, 5)},
        60,
        spec={"x": lg.Spec(upper=3)},
        maximize="x",
        min_yield=0.95,
    )
    with pytest.raises(ValueError, match="no design has been chosen"):
        study.design()
    while len(y := study.ask()):
        study.tell({"x": y[:, 0] + 0.15 * ("chosen design" in study.progress)})
    d = study.design()
    truth = stats.norm.sf(3, d.inputs["x"]["nominal"] + 0.15, 0.1)
    assert truth > 0.1 and d.meets_min_yield is False
    assert_holds(d.yield_with_failures, 1 - truth, within=0.4)


@pytest.mark.filterwarnings("ignore:The model failed", "ignore:The verification runs")
def test_a_part_for_which_the_model_fails_is_no_good_part():
    def model(y):
        return {"q": np.where(y[:, 0] > 3, np.nan, y[:, 0] - (y[:, 1] - 1) ** 2)}

    problem = Problem(
        {"a": part(3.5, 0.2, 0, 5), "b": part(0, 0.2, -1, 2)}, model, {"q": (2, None)}, {}
    )
    d = optimized(problem, 80, on_failure="skip")
    rate = problem.worth(d.inputs, 14).rate
    assert rate < 0.01 and d.before is None
    assert_holds(d.yield_with_failures, 1 - rate, within=0.25)


@pytest.mark.filterwarnings("ignore:.*is constant")
def test_a_design_with_no_scatter_at_all():
    problem = Problem(
        {"x": part(1, 0, 0, 4), "t": {"conditions": [1, 2]}},
        lambda y: {"x": y[:, 0], "q": y[:, 0] * y[:, 1]},
        {"q": (3, None)},
        {},
        "x",
        0.99,
    )
    d = optimized(problem, 40)
    assert 3 <= d.inputs["x"]["nominal"] < 3.02 and d.meets_min_yield


@pytest.mark.extra
def test_a_few_parts_in_a_million():
    problem = Problem(
        {"x": normal(9, 0.3, 1, 9)}, lambda y: {"x": y[:, 0]}, {"x": (2, None)}, {}, "x", 1 - 1e-5
    )
    d = optimized(problem, 150)
    rate = stats.norm.cdf(2, d.inputs["x"]["nominal"], 0.1)
    assert 3e-6 < rate < 1e-5 and d.meets_min_yield
    assert_holds(d.result.out_of_spec(), rate, within=5e-6)
