"""Models on which a grid alone is sure of a wrong answer.

`quantify` must be right or give an interval that holds. `adapt` must warn, and claim nothing.
"""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.models import magnet

from helpers import Counted, assert_holds, rms_error, sallen_key_gain, sallen_key_parts, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
CUBE = [uniform(0, 1)] * 4


def corner(y):
    return y[:, 0] + 20 * np.maximum(y.sum(axis=1) - 3, 0)


def borehole(y):
    rw, r, tu, hu, tl, hl, length, kw = y.T
    return (
        2 * np.pi * tu * (hu - hl) / (np.log(r / rw) * (1 + tu / tl) + 2 * length * tu / rw**2 / kw)
    )


def noisy(level):
    return lambda y: (
        np.exp(y[:, 0]) + y[:, 1] + level * np.sqrt(2) * np.sin(1e7 * np.exp(y).sum(axis=1))
    )


# The model, its inputs, the tolerance, and the true mean and variance.
CASES = {
    "wide lognormal": (lambda y: np.log(y[:, 0]), [stats.lognorm(0.9)], 0.01, 0, 0.81),
    "many decades": (
        lambda y: y[:, 1] * y[:, 0] / (1e-3 + y[:, 0]),
        [stats.loguniform(1e-6, 1), uniform(1, 2)],
        0.01,
        0.75,
        7 / 3 * (0.5 - 0.999 / 1.001 / np.log(1e6)) - 0.75**2,
    ),
    "step near a bound": (
        lambda y: y[:, 1] + 2 * (y[:, 0] > 0.95),
        [uniform(0, 1), uniform(1, 2)],
        1e-6,
        1.6,
        0.19 + 1 / 12,
    ),
    "kink in a corner": (corner, CUBE, 1e-6, 2 / 3, 23 / 18),
}


@pytest.mark.parametrize("case", CASES)
def test_quantify_holds_the_truth(case):
    model, inputs, tol, mean, variance = CASES[case]
    r = lg.quantify(model, inputs, tol=tol)
    assert r.converged == (tol == 0.01)
    assert_holds(r.mean(), mean, within=0.01 if r.converged else 0.3)
    assert_holds(r.variance(), variance, within=0.01 if r.converged else 6)
    if case == "step near a bound":
        assert_holds([part[0] for part in r.sobol().first_order], 0.19 / variance, within=0.4)


@pytest.mark.parametrize("case", CASES)
def test_adapt_claims_no_tolerance_that_it_has_not_met(case):
    model, inputs, tol, _, _ = CASES[case]
    with pytest.warns(UserWarning, match="not converged"):
        s = lg.adapt(model, inputs, 90 if case == "many decades" else 300, tol=tol)
    assert s.history.stop != "tolerance" and s.history.error_estimate[-1] > tol


def test_the_checks_of_adapt_are_within_the_budget_kept_and_not_repeated():
    model = Counted(corner)
    with pytest.warns(UserWarning, match="not converged"):
        lg.adapt(model, CUBE, 150, tol=1e-6).save("s.npz")
        s = lg.adapt(model, CUBE, 200, tol=1e-6, start=lg.load("s.npz"))
    assert len(s.checks.points) == 64 and len(model.points) == 200
    assert sorted(map(tuple, np.r_[s.points, s.checks.points])) == sorted(model.points)


def test_far_nodes_of_a_wide_lognormal():
    box = [(63070, 115600), (990, 1110), (63.1, 116), (700, 820), (1120, 1680), (9855, 12045)]
    inputs = [stats.norm(0.1, 0.0161812), stats.lognorm(1.0056, scale=np.exp(7.71))]
    inputs += [uniform(*side) for side in box]
    r, points = lg.quantify(borehole, inputs, 1000, 3e-4), lg.sample(inputs, 10_000, seed=0)
    assert r.stop == "tolerance" and r.points[:, 1].max() < 1e7
    assert lg.cross_validate(r, points, borehole(points)).rms < 3e-4 * r.std().value


def test_the_estimate_does_not_forget():
    with pytest.warns(UserWarning, match="not converged"):
        s = lg.adapt(corner, CUBE, 200, batch=8)
    assert s.history.error_estimate[-1] > 0.1
    assert not lg.quantify(corner, CUBE, 100, batch=8).converged


def test_no_false_alarm_on_a_sum_of_many_inputs():
    inputs = [uniform(0, 1)] * 310
    r = lg.quantify(lambda y: y.sum(axis=1), inputs, 1000)
    assert r.converged and r.variance().value == pytest.approx(310 / 12, rel=1e-12)
    assert lg.adapt(lambda y: y.sum(axis=1), inputs, 1000).history.error_estimate[-1] < 0.01


@pytest.mark.parametrize("level", [1e-2, 1e-8])
def test_noise_is_named_and_averaged_out(level):
    model, inputs = noisy(level), [uniform(-1, 1)] * 2
    with pytest.warns(UserWarning, match=r"noise of about (0\.0(1|09)|1e-08|1\.\de-08|9\.\de-09)"):
        r = lg.quantify(model, inputs, 250, tol=level / 10)
    assert rms_error(r, noisy(0)) < level / 2
    with pytest.warns(UserWarning, match="no longer falls"):
        lg.adapt(model, inputs, 1000)


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_kink_in_a_real_circuit(seed):
    def ripple(y):
        return np.ptp(sallen_key_gain(y, 1e3 * 10 ** (np.arange(96) / 100)), axis=1)

    inputs = sallen_key_parts(C3=8.2e-9)
    r, values = lg.quantify(ripple, inputs, 80, seed=seed), ripple(lg.sample(inputs, 10**5, seed=0))
    assert not r.converged and r.error > 0.02
    assert_holds(r.std(), values.std(), within=0.1)


def test_skewness_from_thirty_evaluations():
    inputs = [stats.norm(1, 0.3), stats.norm(2, 0.5), uniform(1, 3)]
    r = lg.quantify(lambda y: y.prod(axis=1) + np.exp(y[:, 0]), inputs, 30)
    assert_holds(r.skewness(), 0.832, within=0.3)


@pytest.mark.filterwarnings("ignore:The model failed", "ignore:invalid value")
def test_a_failure_far_out():
    inputs = [stats.norm(10, 1), stats.norm(5, 1)]
    r = lg.quantify(lambda y: y[:, 0] * np.sqrt(y[:, 1]), inputs, 50, on_failure="skip")
    assert_holds(r.mean(), 22.244, within=0.05)


def test_the_error_on_our_own_magnet_after_48_evaluations():
    inputs = [uniform(-1, 1)] * 10 + [uniform(0, 1)] * 4
    r, points = lg.quantify(magnet.average_gradient, inputs, 48), lg.sample(inputs, 500, seed=0)
    true = lg.cross_validate(r, points, magnet.average_gradient(points)).rms / r.std().value
    assert not r.converged and true / 2 < r.error < 2 * true
    assert_holds(r.mean(), -237.854, within=1.5)


def test_no_prediction_strays_far_beyond_the_values_seen():
    def notch(y):
        detuning = 5 * y[:, :1] + 3 * y[:, 1:2] + np.linspace(-12, 12, 9)
        return 10 * np.log10((detuning**2 + 0.01 * np.exp(y[:, 2:])) / (detuning**2 + 1))

    r = lg.quantify(notch, [stats.norm()] * 3, 100)
    predicted = r(np.random.default_rng(0).normal(size=(20_000, 3)))
    assert predicted.min() > 3 * r.values.min() and predicted.max() < -0.3 * r.values.min()
