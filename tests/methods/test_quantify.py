"""`quantify` against closed forms, and with data and failures."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lejagrid as lg
from lejagrid.formats.csv_file import format_csv

from helpers import (
    UNIT,
    Counted,
    assert_holds,
    ishigami,
    kinked,
    meromorphic,
    rms_error,
    saved,
    uniform,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(not converged|model failed at)")


def test_every_statistic_of_a_known_distribution():
    r = lg.quantify(lambda y: np.exp(y @ [0.3, 0.4]), [stats.norm()] * 2, 100)
    known = stats.lognorm(0.5)
    assert r.converged and not r.warnings
    assert_holds(r.mean(), known.mean(), within=2e-4)
    assert_holds(r.std(), known.std(), within=1e-3)
    assert_holds(r.skewness(), known.stats("s"), within=0.2)
    assert_holds(r.kurtosis(), known.stats("k") + 3, within=4)
    assert_holds(r.quantile([0.01, 0.5, 0.99]), known.ppf([0.01, 0.5, 0.99]), within=0.02)
    assert_holds(r.probability(1, 2), known.cdf(2) - 0.5, within=2e-3)
    with pytest.warns(UserWarning, match="no random run has tested"):
        assert_holds(r.probability(upper=0.01), known.cdf(0.01), within=1e-8)


@pytest.mark.parametrize(("budget", "within"), [(100, 0.7), (600, 1e-4)])
def test_sobol_indices_of_three_orders(budget, within):
    sobol = lg.quantify(ishigami, [uniform(-np.pi, np.pi)] * 3, budget).sobol()
    parts = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225])
    alone_1, alone_2, together = parts / parts.sum()
    assert_holds(sobol.first_order, [alone_1, alone_2, 0], within)
    assert_holds(sobol.total_order, [alone_1 + together, alone_2, together], within)
    assert_holds(sobol.second_order, together * np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]]), within)


def test_sampled_indices_agree_with_exact_ones():
    r = lg.quantify(lambda y: y[:, 0] + y[:, 0] * y[:, 1] + y[:, 1] * y[:, 2], [UNIT] * 3, 60)
    exact, sampled = r.sobol(), r.derive(np.negative).sobol()
    for order in ("first_order", "second_order", "total_order"):
        assert_holds(getattr(sampled, order), getattr(exact, order).value, within=5e-3)
    assert exact.second_order.value[0, 1] == pytest.approx(0.2)


def test_a_smooth_bend_is_not_called_a_kink_and_the_advised_budget_reaches_the_target():
    def bent(y):
        return np.hypot(y[:, 0] + y[:, 1] ** 2 - 0.5, 0.15) + y[:, 2] * y[:, 3]

    inputs = [stats.uniform(-1, 2)] * 4
    (warning,) = lg.quantify(bent, inputs, 200, tol=0.02).warnings
    assert "kink" not in warning and "Raise the budget" in warning
    growth = float(re.search(r"to (\S+) times the evaluations", warning)[1])
    assert lg.quantify(bent, inputs, round(200 * growth), tol=0.02).converged


def test_a_kink_is_fitted_far_better_than_by_the_grid_and_the_error_is_true():
    with pytest.warns(UserWarning, match=r"output has not converged.*kink"):
        r = lg.quantify(kinked, [UNIT] * 3, 150, tol=1e-3)
    error = rms_error(r, kinked)
    assert error < rms_error(lg.adapt(kinked, [UNIT] * 3, 150), kinked) / 3
    assert 1 / 3 < r.error * r.std().value / error < 3


def test_a_smooth_model_keeps_the_accuracy_of_the_grid():
    model = meromorphic(5)
    ours, grid = (method(model, [UNIT] * 5, 300) for method in (lg.quantify, lg.adapt))
    assert rms_error(ours, model) < 2 * rms_error(grid, model)


def test_a_power_law_of_lognormal_inputs_is_exact():
    r = lg.quantify(lambda y: y[:, 0] ** 2 / y[:, 1:].prod(axis=1), [stats.lognorm(0.3)] * 5, 60)
    assert r.error < 1e-12
    assert_holds(r.quantile(0.9), stats.lognorm(0.3 * np.sqrt(8)).ppf(0.9), within=0.05)


def test_stopping_on_the_tolerance_takes_64_checks():
    r = lg.quantify(lambda y: y[:, 0], [UNIT] * 2, 500, tol=1e-3)
    assert r.stop == "tolerance" and 64 <= len(r.checks[0]) < len(r.points) < 100
    assert r.unseen == pytest.approx(3 / len(r.checks[0]), rel=0.06)


def test_an_error_below_the_tolerance_is_not_yet_convergence():
    first = lg.quantify(kinked, [UNIT] * 3, 40)
    close, clear = (lg.quantify(kinked, [UNIT] * 3, 40, k * first.error) for k in (1.02, 3))
    assert close.error == first.error and not close.converged and clear.converged
    assert "too close to tell" in close.warnings[0]


def test_nor_is_an_exact_fit_at_a_few_checks():
    r = lg.quantify(lambda y: y[:, 0], [UNIT], 18)
    assert r.error < 1e-12 and 4 < len(r.checks[0]) < 12 and not r.converged


def test_too_few_checks_give_no_interval():
    with pytest.warns(UserWarning, match="only 0 count"):
        r = lg.quantify(lambda y: y[:, 0], [UNIT], 5)
    assert r.mean() == (pytest.approx(0), -np.inf, np.inf) and r.probability(0).upper == 1
    assert not r.converged and r.unseen == 1


def test_each_output_gets_its_own_surrogate_and_warning():
    def model(y):
        return np.stack([np.exp(y[:, 0]), kinked(y), 0 * y[:, 0] + 7, 1e-200 * y[:, 1]], axis=1)

    r = lg.quantify(lambda y: model(y).reshape(-1, 2, 2), [UNIT] * 3, 100)
    assert r.converged.tolist() == [[True, False], [True, True]]
    assert [message.split()[0] for message in r.warnings] == ["output[1]"]
    assert r(np.zeros((5, 3))).shape == (5, 2, 2) and r.quantile([0.1, 0.9]).value.shape == (
        2,
        2,
        2,
    )
    assert r.std().value[1] == pytest.approx([0, 1e-200 / np.sqrt(3)], rel=1e-9, abs=1e-250)
    assert np.isnan(r.sobol().first_order.value[:, 1, 0]).all()


def test_complex_outputs():
    r = lg.quantify(lambda y: 2j + np.exp(1j * y[:, 0]), [uniform(-np.pi, np.pi), UNIT], 80)
    assert r.mean().value == pytest.approx(2j, abs=1e-9) and r.std().value == pytest.approx(1)
    assert_allclose(r.sobol().first_order.value, [1, 0], atol=1e-9)
    assert_holds(r.derive(np.abs).quantile(0.5), np.sqrt(5), within=1e-3)
    with pytest.raises(ValueError, match=r"derive\(np.abs\)"):
        r.quantile(0.5)


def test_earlier_runs_are_free_and_join_the_fit():
    points, model = lg.sample([UNIT] * 3, 100, seed=1), Counted(kinked)
    r = lg.quantify(model, [UNIT] * 3, 30, data=(points, kinked(points)))
    assert len(model.points) == 30 and len(r.points) == 130 and len(r.checks[0]) < 30
    assert rms_error(r, kinked) < rms_error(lg.quantify(kinked, [UNIT] * 3, 30), kinked) / 2


@pytest.mark.parametrize("digits", [6, 17])
def test_our_own_points_given_as_data_do_not_flatter_the_error(digits):
    first = lg.quantify(kinked, [UNIT] * 3, 40)
    again = lg.quantify(kinked, [UNIT] * 3, 41, data=(first.points.round(digits), first.values))
    assert again.error > rms_error(again, kinked) / again.std().value / 3


def test_data_alone_from_a_csv_file():
    points = lg.sample([UNIT] * 2, 60, seed=0)
    rows = np.c_[np.exp(points[:, 0]) + points[:, 1], points[:, ::-1]]
    Path("runs.csv").write_text(format_csv(["f", "b", "a"], rows.tolist()))
    with pytest.warns(UserWarning, match="assume that they were drawn at random"):
        r = lg.quantify(None, {"a": UNIT, "b": UNIT}, 0, data="runs.csv")
    assert_holds(r.mean(), np.sinh(1), within=0.01)
    with pytest.raises(ValueError, match="every value of a"):
        lg.quantify(None, {"a": uniform(50, 60), "b": UNIT}, 0, data="runs.csv")


def fragile(y):
    if (y[:, 0] > 0.6).any():
        raise RuntimeError("mesh failed")
    return y[:, 0] + y[:, 1]


def test_skipped_failures_are_stored_reported_and_left_out_of_the_statistics():
    model = Counted(fragile)
    with pytest.warns(UserWarning, match=r"failed at \d+ point"):
        r = lg.quantify(model, [UNIT] * 2, 80, on_failure="skip", store="store")
    assert (r.failed[:, 0] > 0.6).all() and len(r.failed) + len(r.points) == 80
    assert_holds(r.failure_share, 0.2, within=0.2)
    assert_holds(r.mean(), -0.2, within=0.2)
    assert abs(r.mean().value + 0.2) < 0.05

    assert saved(lg.quantify(model, [UNIT] * 2, 80, on_failure="skip", store="store")) == saved(r)
    assert len(model.points) == 80
    model.model = lambda y: y[:, 0] + y[:, 1]
    mended = lg.quantify(model, [UNIT] * 2, 80, store="store", retry_failed=True)
    assert not len(mended.failed) and len(mended.points) == 80 == len(model.points) - len(r.failed)


def test_a_failure_at_the_centre_leaves_the_scattered_points():
    r = lg.quantify(
        lambda y: np.where(y.any(axis=1), y[:, 0], np.nan), [UNIT] * 2, 40, on_failure="skip"
    )
    assert_holds(r.std(), np.sqrt(1 / 3), within=0.1)


def test_by_default_a_failure_stops_the_run_and_keeps_the_rest():
    with pytest.raises(lg.ModelError, match="mesh failed") as caught:
        lg.quantify(fragile, [UNIT] * 2, 80)
    assert_array_equal(caught.value.good_values, fragile(caught.value.good_points))


def test_a_model_that_always_fails_does_not_use_up_the_budget():
    model = Counted(lambda y: 1 / 0)
    with pytest.raises(lg.ModelError, match="ZeroDivisionError"):
        lg.quantify(model, [UNIT] * 2, 500, on_failure="skip", store="store")
    with lg.Store("store") as store:
        assert len(model.points) < 30 and not store.failures()[1]


def test_a_loaded_result_gives_the_same_answers():
    inputs = {"a": stats.lognorm(0.5), "b": UNIT, "c": stats.gamma(3)}
    r = lg.quantify(lambda y: np.c_[kinked(y), y[:, 0] / y[:, 2]], inputs, 50)
    r.save("r.npz")
    loaded = lg.load("r.npz")
    for ask in (lg.Result.std, lambda x: x.quantile(0.9), lambda x: x.sobol().total_order):
        assert_array_equal(ask(loaded), ask(r))
    assert_array_equal(loaded(r.points), r(r.points))
    assert loaded.warnings == r.warnings and loaded.names == ("a", "b", "c")


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"budget": 0}, ValueError),
        ({"tol": -1}, ValueError),
        ({"seed": None}, TypeError),
        ({"on_failure": "ignore"}, ValueError),
        ({"model": None}, ValueError),
        ({"data": [[0.0]]}, TypeError),
        ({"data": ([[0.0]], [np.nan])}, ValueError),
        ({"data": ([[0.0, 1.0]], [1.0])}, ValueError),
        ({"batch": 0}, ValueError),
        ({"executor": 4}, TypeError),
    ],
)
def test_bad_arguments_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        lg.quantify(**{"model": np.sin, "inputs": [UNIT], "budget": 5} | options)


def test_a_limit_right_at_a_value_that_the_model_often_takes():
    r = lg.quantify(lambda y: np.maximum(y.sum(axis=1) - 1, 0), [UNIT] * 2, 100)
    assert_holds(r.probability(upper=0), 7 / 8, within=0.25)
    assert abs(r.probability(upper=0).value - 7 / 8) < 0.06 and r.quantile(
        0.5
    ).value == pytest.approx(0, abs=1e-15)


def test_a_model_that_never_moved_may_still_do_so():
    with pytest.warns(UserWarning, match="same result at every point"):
        r = lg.quantify(lambda y: 1.0 * (y[:, 0] > 0.9999), [UNIT] * 2, 60)
    with pytest.warns(UserWarning, match="no random run has tested"):
        assert_holds(r.probability(lower=0.5), 5e-5, within=0.1)
    assert not r.converged
