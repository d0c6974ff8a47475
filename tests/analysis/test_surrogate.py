import chaospy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg

from helpers import UNIT, ishigami

ANGLES = [stats.uniform(-np.pi, 2 * np.pi)] * 3


def test_chaos_coefficients_of_an_exponential_are_hermites():
    degrees, coefficients = lg.tensor(lambda y: np.exp(y[:, 0]), [stats.norm()], 40).chaos()
    assert degrees[:6, 0].tolist() == list(range(6))
    assert_allclose(coefficients[:6], np.sqrt(np.e / np.array([1, 1, 2, 6, 24, 120])), rtol=1e-11)


def test_quadrature_moments_of_a_beta_variable():
    moments = lg.tensor(lambda y: y[:, 0], [stats.beta(3, 6)], 3).quadrature_moments()
    assert_allclose(moments, stats.beta(3, 6).stats("mvs"), rtol=1e-12)


def test_the_quadrature_variance_can_be_negative_and_the_exact_one_cannot():
    s = lg.smolyak(lambda y: (y**2).sum(axis=1), [UNIT] * 6, 1)
    assert s.quadrature_moments().variance < 0
    assert s.variance() == pytest.approx(6 * 4 / 45)


def test_sobol_indices_agree_with_scipy_and_with_saltelli():
    s = lg.adapt(ishigami, ANGLES, 300)
    theirs = stats.sobol_indices(func=lambda x: ishigami(x.T), n=2**15, dists=ANGLES, rng=0)
    sampled = lg.saltelli(s, ANGLES, samples=200_000, seed=0)
    for estimate, tolerance in ((theirs, 2e-3), (sampled, 1e-2)):
        assert_allclose(s.sobol().first_order, estimate.first_order, atol=tolerance)
        assert_allclose(s.sobol().total_order, estimate.total_order, atol=tolerance)


def test_saltelli_costs_2d_plus_2_samples_and_handles_complex_vectors():
    sizes = []

    def model(y):
        sizes.append(len(y))
        return np.c_[y[:, 0] + 2j * y[:, 1], 1e6 + y[:, 1]]

    indices = lg.saltelli(model, [UNIT] * 2, samples=50_000, seed=1)
    assert sum(sizes) == 6 * 50_000
    assert_allclose(indices.first_order, [[0.2, 0], [0.8, 1]], atol=0.02)


def test_cross_validation_errors():
    errors = lg.cross_validate(lambda y: y[:, 0], [[0.0], [0.0]], [3.0, -4.0])
    assert_allclose(errors, [4, 3.5, np.sqrt(12.5)])
    with pytest.raises(ValueError, match="shape"):
        lg.cross_validate(lambda y: y[:, 0], [[0.0], [0.0]], [[3.0], [-4.0]])


def test_chaospy_computes_the_same_moments_from_the_exported_expansion():
    joint = chaospy.J(chaospy.Uniform(1, 2), chaospy.Beta(3, 6), chaospy.Normal(0.5, 0.2))
    s = lg.smolyak(lambda y: np.c_[np.exp(y.prod(axis=1)), y[:, 1] / y[:, 0]], joint, 3, "leja")
    expansion, points = s.to_chaospy(), lg.sample(joint, 5, seed=0)
    assert_allclose(expansion(*points.T).T, s(points), rtol=1e-11)
    assert_allclose(chaospy.E(expansion, joint), s.mean(), rtol=1e-11)
    assert_allclose(chaospy.Var(expansion, joint), s.variance(), rtol=1e-8)


def test_the_export_keeps_the_order_of_many_inputs():
    s = lg.smolyak(lambda y: y @ np.arange(12.0), [UNIT] * 12, 1)
    assert s.to_chaospy()(*np.linspace(0, 1, 12)) == pytest.approx(
        np.linspace(0, 1, 12) @ np.arange(12)
    )


def test_an_export_that_loses_accuracy_says_so():
    with pytest.warns(UserWarning, match="cancellation"):
        lg.tensor(lambda y: np.sin(3 * y[:, 0]), [stats.uniform(27, 6)], 25).to_chaospy()
