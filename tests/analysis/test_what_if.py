"""Answers that need no new run: other inputs, and derived outputs."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import special, stats

import lejagrid as lg

from helpers import UNIT, Counted, assert_holds, assert_unbounded, total, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
U, N = uniform(0, 1), stats.norm()


RANDOM = np.random.default_rng(0).random((60, 2))


def test_a_derived_output_survives_a_surrogate_that_undershoots():
    r = lg.quantify(lambda y: np.maximum(y[:, 0] - y[:, 1], 0), [U, U], 150)
    assert r(RANDOM).min() < 0
    assert_holds(r.derive(np.sqrt).mean(), 4 / 15, within=0.03)


def test_what_if_between_the_values_that_were_run_claims_nothing():
    r = lg.quantify(lambda y: y[:, 0] ** 2 + y[:, 1], {"n": [0, 10], "x": U}, 60)
    with pytest.warns(match="between the values at which the model was run"):
        between = r.with_inputs({"n": 5})
    assert not between.converged
    assert_unbounded(between.mean())
    assert_holds(r.with_inputs({"n": 10}).mean(), 100.5, within=1e-3)


@pytest.mark.filterwarnings("ignore:The model failed")
def test_what_if_follows_the_region_that_fails():
    def model(y):
        return np.where(y[:, 0] > 0.7, np.nan, total(y))

    r = lg.quantify(model, {"a": U, "b": U}, 150, on_failure="skip")
    with pytest.warns(match="expected to fail for all"):
        inside = r.with_inputs({"a": 0.9})
    assert np.isnan(inside.mean().value) and not inside.converged
    assert_holds(inside.failure_share, 1, within=0.15)
    assert_holds(r.with_inputs({"a": uniform(0.5, 0.9)}).failure_share, 0.5, within=0.2)
    assert_holds(r.with_inputs({"a": 0.2}).failure_share, 0, within=0.15)


def test_what_if_needs_no_run_and_warns_outside_the_sampled_region():
    model = Counted(lambda y: np.abs(y[:, 0] - 0.2) + np.exp(y[:, 1]))
    r = lg.quantify(model, {"a": UNIT, "b": stats.norm(0, 0.3)}, 120)
    narrow = r.with_inputs({"a": uniform(0.3, 0.5), "b": 0.0})
    assert_holds(narrow.mean(), 1.2, within=0.05)
    narrow.save("r.npz")
    assert_array_equal(lg.load("r.npz").mean(), narrow.mean())
    with pytest.warns(UserWarning, match="50% of the new a lies outside"):
        assert not r.with_inputs({"a": uniform(0, 2)}).converged
    with pytest.raises(ValueError, match="did you mean 'a'"):
        r.with_inputs({"A": UNIT})
    assert len(model.points) == 120


def test_a_derived_kink_is_as_exact_as_the_smooth_output():
    r = lg.quantify(lambda y: y @ [[1, 1], [1, -1]], [stats.norm()] * 2, 30)
    highest = r.derive(lambda values: values.max(axis=1))
    assert highest.converged and highest.error < 1e-12
    assert_holds(highest.mean(), np.sqrt(2 / np.pi), within=1e-3)
    assert_holds(r.probability(upper=1, joint=True), special.ndtr(0.5**0.5) ** 2, within=3e-3)
    with pytest.raises(ValueError, match="holds no code"):
        highest.save("r.npz")


def test_after_a_what_if_the_checks_count_as_the_new_inputs_would_draw_them():
    rng = np.random.default_rng(0)
    r = lg.quantify(lambda y: y[:, 0] + (y[:, 0] > 0.5) * rng.normal(0, 0.2, len(y)), [U], 100)
    quiet, noisy = (r.with_inputs({"x1": uniform(a, a + 0.4)}) for a in (0, 0.6))
    assert noisy.error * noisy.std().value == pytest.approx(0.2, rel=0.3)
    assert quiet.error * quiet.std().value < 0.05
