"""The Gaussian processes against finite differences, and against refitting from scratch."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from lejagrid.regression import process
from lejagrid.regression.covariance import Sites
from lejagrid.regression.crossfit import COVARIANCES, crossfit
from lejagrid.regression.rational.model import ROUGH, SMOOTH
from lejagrid.regression.weights import weigh

each_covariance = pytest.mark.parametrize(
    "covariance", [*COVARIANCES.values(), SMOOTH, ROUGH], ids=lambda covariance: covariance.name
)


def data(n, d=3):
    uniform = np.random.default_rng(0).random((n, d))
    sites = Sites((uniform - 0.5) * np.sqrt(12), uniform)
    return sites, np.sin(sites.standard[:, :2]) + sites.standard[:, 2:] ** 2 / 3


@each_covariance
def test_gradients(covariance):
    (sites, values), rng = data(12), np.random.default_rng(1)
    theta = covariance.start(sites, values) + rng.normal(0, 0.3, covariance.size(3))
    weights = rng.normal(size=(12, 12))
    weights += weights.T

    def objective(t):
        return np.sum(weights * covariance.matrix(t, sites, sites)) + covariance.penalty(t, 3)[0]

    matrix, pullback = covariance.linearised(theta, sites)
    gradient = pullback(weights) + covariance.penalty(theta, 3)[1]
    assert_allclose(gradient, optimize.approx_fprime(theta, objective, 1e-7), rtol=1e-4, atol=1e-5)
    assert np.linalg.eigvalsh(matrix)[0] > -1e-12


@each_covariance
@pytest.mark.parametrize("centres", [30, 12])
def test_leaving_one_out_equals_fitting_without_it(covariance, centres, monkeypatch):
    monkeypatch.setattr(process, "MAX_CENTRES", centres)
    sites, values = data(30)
    tuning = process.Tuning(covariance, covariance.start(sites, values), 1e-3)
    without = process.condition(tuning, sites.take(slice(29)), values[:29]).process
    left_out = process.condition(tuning, sites, values).left_out
    assert_allclose(left_out[29:], without(sites.take([29])), rtol=1e-7)


@pytest.mark.parametrize("checks", [4, 30])
def test_a_check_has_no_influence_on_its_own_prediction(checks):
    sites, values = data(30)
    changed = values.copy()
    changed[2] += 5
    first, second = (
        crossfit(COVARIANCES["matern"], sites, v, np.arange(checks)).predicted
        for v in (values, changed)
    )
    assert_allclose(first[2], second[2], atol=1e-5)
    assert np.abs(first[3] - second[3]).max() > 1e-3


def test_nor_on_the_weights_with_which_it_is_predicted():
    rng = np.random.default_rng(0)
    predictions, truth = rng.normal(size=(3, 10, 1)), rng.normal(size=(10, 1))
    changed = truth.copy()
    changed[2] += 5
    first, second = (weigh(predictions, own, np.ones(10))[1] for own in (truth, changed))
    assert first[2] == second[2] and abs(first[3] - second[3]) > 1e-3


@each_covariance
def test_predictions_take_the_covariance_that_was_tuned(covariance):
    """They have compiled kernels of their own. Distances reach to where exp underflows."""
    rng = np.random.default_rng(0)
    sites = Sites(
        rng.normal(size=(60, 3)) * np.geomspace(0.1, 300, 60)[:, None], rng.random((60, 3))
    )
    theta = rng.normal(size=covariance.size(3))
    tuned, _ = covariance.linearised(theta, sites)
    assert_allclose(covariance.against(theta, sites)(sites), tuned, 1e-11, 1e-300)
