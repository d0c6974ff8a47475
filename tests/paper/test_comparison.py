"""The comparison of methods on a study file."""

import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.inputs.distributions import as_marginals
from lejagrid.study.definition import read_study
from lejagrid_paper import catalogue, configuration, magnet, waveguide
from lejagrid_paper.comparison import curves, least_squares, ratios
from lejagrid_paper.comparison.case import stored_runs
from lejagrid_paper.comparison.model import Model, in_memory
from lejagrid_paper.comparison.stored_model import stored
from lejagrid_paper.comparison.verdict import verdict

from helpers import ROOT, UNIT, lines

CONFIG = configuration.load(ROOT, {})
PAPER_CASES = configuration.paper_cases(CONFIG, ROOT)
FLAT, NORMAL = (
    "{distribution: uniform, lower: 0, upper: 1}",
    "{distribution: normal, mean: 0, std: 1}",
)
MODEL = """import numpy as np
def f(y):
    with open("calls.txt", "a") as file:
        print(*map(repr, y.tolist()), sep="\\n", file=file)
    return {}
def moments():
    return (np.e - 1) ** 2, ((np.e**2 - 1) / 2) ** 2 - (np.e - 1) ** 4
def wrong():
    return 4.5, 1.48
"""


def case_of(formula="np.exp(y[:, 0] + y[:, 1])", b=FLAT, budget=40, extra="", **options):
    Path("model.py").write_text(MODEL.format(formula))
    Path("study.yaml").write_text(
        f"inputs:\n  a: {FLAT}\n  b: {b}\n  c: 3\noutputs: [f]\nmodel: {{python: model.py:f}}\n"
        f"budget: {budget}\nvalidation: 100\n{extra}"
    )
    entry = {"study": "study.yaml", "store": False} | options
    config = configuration.load(ROOT, {"comparison": {"seeds": 2, "cases": {"mine": entry}}})
    return configuration.own_cases(config, [Path()])["mine"]


def compared(case):
    with stored(case, Path("out"), jobs=2) if case.is_stored else in_memory(case) as model:
        return curves.compare(case, model)


def test_the_errors_are_those_of_the_library_against_the_closed_form():
    case = case_of(moments="model.py:moments")
    table = compared(case).table
    mean, variance = runpy.run_path("model.py")["moments"]()
    for rule in ("leja", "clenshaw-curtis", "patterson"):
        row = table[table["method"] == rule].iloc[-2]
        grid = lg.adapt(
            lambda y: np.exp(y.sum(axis=1)), [stats.uniform()] * 2, 40, rule, 0, "paper"
        )
        grid = grid.at_cost(row["evaluations"])
        expected = abs(grid.mean() - mean) / variance**0.5, abs(grid.variance() / variance - 1)
        assert [row["mean_error"], row["variance_error"]] == pytest.approx(expected, rel=1e-4)
    assert table["evaluations"].max() <= 40


@pytest.mark.parametrize(
    ("formula", "mean", "variance"),
    [
        ("np.abs(y[:, 0] - 0.3) + y[:, 1]", 0.79, 0.37 / 3 - 0.29**2 + 1 / 12),
        ("1.0 * (y[:, 0] + y[:, 1] > 1.2)", 0.32, 0.32 * 0.68),
        ("np.sqrt(y[:, 0] * y[:, 1] + 1e-300)", 4 / 9, 1 / 4 - 16 / 81),
    ],
)
def test_the_reference_grids_uncertainty_covers_its_error(formula, mean, variance):
    Path("exact.py").write_text(f"def moments(): return {mean}, {variance}")
    by_grid, exact = (
        compared(case_of(formula, methods=["leja", "patterson"], **options)).table
        for options in ({}, {"moments": "exact.py:moments"})
    )
    last = by_grid.index[-1]
    for quantity in ("mean", "variance"):
        off = abs(by_grid[f"{quantity}_error"][last] - exact[f"{quantity}_error"][last])
        assert 0 < off <= by_grid[f"{quantity}_uncertainty"][last]


@pytest.mark.parametrize(
    "law", [stats.lognorm(0.5), stats.weibull_min(0.4), stats.t(7), stats.t(20), stats.gamma(3)]
)
@pytest.mark.parametrize("function", [lambda x: np.sqrt(np.abs(x)), lambda x: 1 / (1 + x**2)])
def test_a_long_tail_does_not_fool_the_reference(law, function):
    def model(y):  # whose polynomials diverge where no random run falls
        return (2 + y[:, :1]) * function(y[:, 1:])

    inputs = as_marginals([stats.uniform(), law])
    _, reference = curves.prepare(case_of(budget=100), Model(inputs, model, batch=8))
    scale = model(reference.points[:1]).item() / reference.values[0].item()
    mean = 2.5 * law.expect(function) / scale
    variance = 19 / 3 * law.expect(lambda x: function(x) ** 2) / scale**2 - mean**2
    assert abs(reference.mean - mean) <= reference.mean_uncertainty + 1e-8
    assert abs(reference.variance - variance) <= reference.variance_uncertainty + 1e-8


def test_a_method_that_stops_early_is_named_and_not_ranked():
    case = case_of("y[:, 0] + (y[:, 0] - 0.5) ** 2 * y[:, 0] * (y[:, 1] - 0.5) ** 2")
    first, *others = verdict("mine", case, compared(case)).splitlines()
    assert "Leja" not in first and others[0].startswith("Leja stopped after")


def test_a_wrong_closed_form_is_refused():
    with pytest.raises(ValueError, match=r"its mean is \[4.5\], but 100 random runs"):
        compared(case_of(moments="model.py:wrong"))


def test_each_run_is_stored_counted_beforehand_and_never_repeated():
    case = case_of(store=True, budget=20)
    first = compared(case).table
    calls = lines("calls.txt")
    assert case.most_runs * 0.7 < len(calls) <= case.most_runs
    assert len(set(calls)) == len(calls) == stored_runs(Path("out/store.sqlite"))
    assert all(json.loads(call)[2] == 3 for call in calls)

    pd.testing.assert_frame_equal(compared(case).table, first)
    assert lines("calls.txt") == calls
    compared(case_of(store=True, budget=30))
    assert len(set(lines("calls.txt"))) == len(lines("calls.txt")) > len(calls)

    calls, edited = (
        lines("calls.txt"),
        case_of("(np.exp(y[:, 0] + y[:, 1]))", store=True, budget=30),
    )
    with pytest.raises(ValueError, match=r"rename the folder out.*accept_changes: true"):
        compared(edited)
    with stored(edited, Path("out"), jobs=1, accept_changes=True) as model:
        curves.compare(edited, model)
    assert lines("calls.txt") == calls


def test_a_rule_that_cannot_take_an_input_is_left_out_with_the_reason():
    case = case_of(b=NORMAL)
    found = compared(case)
    assert set(found.table["method"]) == {"leja", "patterson", "least-squares"}
    assert "Curtis is left out: input 'b'" in verdict("mine", case, found)


def test_a_rule_whose_first_step_is_too_large_is_left_out():
    case = case_of(b="{distribution: lognormal, mu: 0, sigma: 0.5}", budget=12)
    assert "first step is over the budget" in compared(case).remarks["patterson"].text


def test_a_failure_ends_only_the_methods_that_meet_it():
    formula = "np.where(y[:, 0] == 0, np.nan, np.exp(y[:, 0] + y[:, 1]))"
    with pytest.raises(lg.ModelError, match="not finite"):
        compared(case_of(formula))
    table, remarks, _ = compared(case_of(formula, extra="on_failure: skip"))
    assert remarks.keys() == {"leja", "clenshaw-curtis"} and "a = 0," in remarks["leja"].text
    assert set(table["method"]) == {"patterson", "least-squares"}
    with pytest.raises(ValueError, match="has no mean"):
        compared(case_of("np.where(y[:, 0] < 0.2, np.nan, 1 + y[:, 1])", extra="on_failure: skip"))


def test_neither_the_scale_of_an_output_nor_a_constant_one_changes_an_error():
    def errors(formula):
        return compared(case_of(formula)).table[["evaluations", "rms_error", "variance_error"]]

    both = "np.c_[np.exp(1j * y[:, 0] * y[:, 1]), {} / (1 + y[:, 1]), {}]"
    pd.testing.assert_frame_equal(
        errors(both.format(1, "y[:, 2]")), errors(both.format(2.0**-40, "0 * y[:, 2]"))
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"b": "{distribution: integer, lower: 1, upper: 4}"}, "inputs.b is discrete"),
        ({"extra": "correlation: [[a, b, 0.5]]"}, "need independent inputs"),
        ({"budget": 5}, "must be at least 12"),
        ({"budget": 5000}, "at most 4,000"),
        ({"methods": ["leja", "paterson"]}, "patterson"),
        ({"moments": "missing.py:f"}, "missing.py"),
    ],
)
def test_a_case_that_cannot_be_compared_is_refused_before_any_run(change, words):
    with pytest.raises((ValueError, OSError), match=words):
        case_of(**change)


def power_laws(**methods):
    """Errors of c / n^p, for each method's (c, p)."""
    n = np.unique(np.geomspace(5, 1000, 30).round())
    parts = [
        pd.DataFrame({"method": name, "evaluations": n, "rms_error": c / n**p})
        for name, (c, p) in methods.items()
    ]
    table = pd.concat(parts).assign(mean_uncertainty=1e-16, variance_uncertainty=1e-16)
    table = table.assign(rms_uncertainty=1e-16)
    others = ("mean_error", "variance_error", "quadrature_variance_error")
    return table.assign(**dict.fromkeys(others, table["rms_error"]))


@pytest.mark.parametrize(("factor", "cost"), [(8, 2), (1 / 27, 1 / 3)])
def test_the_ratios_of_power_laws(factor, cost):
    found = ratios.against_leja(power_laws(leja=(1, 3), patterson=(factor, 3)), 1000).iloc[0]
    assert found["error_ratio"] == pytest.approx(factor) and found["resolved"]
    assert found["cost_ratio"] == pytest.approx(cost, rel=0.03)


def test_a_verdict_claims_no_more_than_the_reference_resolves():
    case = replace(PAPER_CASES["waveguide_uniform"], budget=1000)
    table = power_laws(leja=(1, 2), patterson=(0.01, 2))
    table = table.assign(mean_uncertainty=1e-7, variance_uncertainty=0.4)
    text = verdict("it", case, curves.Curves(table, {}, ""))
    assert "Patterson is best for the surrogate, by a factor of 100;" in text
    assert "best for the mean, by a factor of at least " in text
    assert "errors of the variance cannot be measured" in text
    unknown = curves.Curves(table.assign(variance_uncertainty=1), {}, "")
    assert "cannot be ranked" in verdict("it", case, unknown)
    close = verdict("it", case, curves.Curves(power_laws(leja=(1, 2), patterson=(0.6, 2)), {}, ""))
    assert "no method is clearly best for the surrogate" in close


def fitted(function, inputs, budget, seed=0):
    model = Model(as_marginals(inputs), lambda y: function(y)[:, None], batch=1)
    return list(least_squares.expansions(model, budget, seed))


def test_least_squares_finds_a_polynomial_and_its_moments():
    inputs = [stats.norm(), stats.gamma(3), UNIT]
    last = fitted(lambda y: y[:, 0] * y[:, 1] + y[:, 0] + y[:, 1] ** 2, inputs, 60)[-1]
    # E[g] = 3, E[g²] = 12 and E[g⁴] = 360.
    assert [last.mean()[0], last.variance()[0]] == pytest.approx([12, 19 + 360 - 144], rel=1e-11)


def test_least_squares_beats_the_textbook_fit_by_far():
    def function(y):
        return 1 / (3 + y @ [1, 0.5, 0.2, 0.1])

    points, others = (lg.sample([UNIT] * 4, n, seed=n) for n in (252, 2000))
    degrees = np.array([k for k in np.ndindex(6, 6, 6, 6) if sum(k) <= 5])  # two points a term
    design, at_others = (np.prod(y[:, None] ** degrees, axis=2) for y in (points, others))
    textbook = at_others @ np.linalg.lstsq(design, function(points))[0] - function(others)
    for seed in range(3):
        ours = fitted(function, [UNIT] * 4, 252, seed)[-1](others)[:, 0] - function(others)
        assert np.linalg.norm(ours) < np.linalg.norm(textbook) / 5


def test_the_manuscripts_cases_are_listed_and_have_the_replications_inputs():
    assert PAPER_CASES.keys() == {k for group in catalogue.CASE_GROUPS.values() for k in group}
    for name, inputs in (
        ("waveguide_uniform", waveguide.Setup(CONFIG["waveguide"], "uniform").inputs),
        ("waveguide_beta", waveguide.Setup(CONFIG["waveguide"], "beta").inputs),
        ("magnet_linearised", magnet.inputs(CONFIG["magnet"]["offsets"])),
    ):
        own = read_study(PAPER_CASES[name].study).inputs
        assert list(own) == list(inputs)
        np.testing.assert_allclose(lg.sample(own, 9, seed=0), lg.sample(inputs, 9, seed=0))


@pytest.mark.parametrize("name", ["oscillatory", "peak", "kink"])
def test_the_closed_forms_of_the_test_functions(name):
    functions = runpy.run_path(str(ROOT / "paper/cases/functions.py"))
    unit = stats.qmc.Sobol(6, rng=0).random(2**18)
    values = functions[name](stats.norm.ppf(unit) if name == "oscillatory" else unit)
    assert functions[f"{name}_moments"]() == pytest.approx((values.mean(), values.var()), rel=1e-3)
