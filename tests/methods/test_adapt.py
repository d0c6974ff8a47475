"""`adapt` with extreme sizes and scales, and with models that fail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg

from helpers import UNIT, Counted, rms_error

ANGLE = stats.uniform(-np.pi, 2 * np.pi)
both_rules = pytest.mark.parametrize("rule", ["leja", "clenshaw-curtis"])


def first(y):
    return y[:, 0]


@pytest.mark.parametrize("size", [1e-13, 1e-200, 1e150])
def test_tiny_and_huge_outputs(size):
    s = lg.adapt(lambda y: size * y[:, 0], [UNIT] * 2, 200, tol=1e-6)
    assert_allclose(s.sobol().first_order, [1, 0], atol=1e-12)


def test_constant_output():
    def model(y):
        return np.c_[
            7 * (np.sin(y[:, 0]) ** 2 + np.cos(y[:, 0]) ** 2), 0 * y[:, 0], np.exp(y[:, 1])
        ]

    s = lg.adapt(model, [UNIT] * 2, 60)
    with pytest.warns(UserWarning, match="undefined"):
        indices = s.sobol()
    assert s.variance()[0] < 1e-26 and np.isnan(indices.first_order[:, :2]).all()
    assert rms_error(s, model) < 1e-12


@pytest.mark.parametrize(("lower", "width"), [(27, 6), (0, 1e-9)])
@pytest.mark.parametrize(
    ("rule", "level", "size"), [("leja", 299, 300), ("clenshaw-curtis", 10, 1025)]
)
def test_high_degree(lower, width, rule, level, size):
    def model(y):
        return np.cos(20 * (y[:, 0] - lower) / width)

    inputs = [stats.uniform(lower, width)]
    points = lg.sample(inputs, 1000, seed=0)
    for s in (lg.tensor(model, inputs, level, rule), lg.adapt(model, inputs, size, rule)):
        assert len(s.values) == size
        assert_allclose(s(points), model(points), atol=1e-12)
        assert s.mean() == pytest.approx(np.sin(20) / 20, abs=1e-13)


def test_many_inputs():
    assert lg.adapt(lambda y: y.sum(axis=1), [UNIT] * 225, 1000).variance() == pytest.approx(75)


@both_rules
def test_several_outputs(rule):
    s = lg.adapt(lambda y: np.c_[y[:, 0], 1e-6 * np.sin(3 * y[:, 1])], [UNIT] * 2, 500, rule, 1e-6)
    assert_allclose(s.variance(), [1 / 3, 1e-12 * (0.5 - np.sin(6) / 12)], rtol=1e-7)
    assert_allclose(s.sobol().first_order, np.eye(2), atol=1e-12)


def test_complex_output():
    s = lg.adapt(lambda y: np.exp(1j * y[:, 0]), [ANGLE], 40)
    assert abs(s.mean()) < 1e-13 and s.variance() == pytest.approx(1)


@pytest.mark.parametrize(
    "model", [lambda y: 1.0 * (y.sum(axis=1) > 0.3), lambda y: np.abs(y[:, 0] - 0.2) + y[:, 1]]
)
def test_a_model_that_is_not_smooth_does_not_pass_for_converged(model):
    with pytest.warns(UserWarning, match="not converged"):
        lg.adapt(model, [UNIT] * 2, 400, tol=1e-5)


def test_non_nested_rule():
    with pytest.raises(ValueError, match="not nested"):
        lg.adapt(first, [UNIT], 10, "gauss")


def raising(y):
    if (y[:, 0] > 0.9).any():
        raise RuntimeError("mesh failed")
    return np.exp(y.sum(axis=1))


@pytest.mark.parametrize(
    "bad", [raising, lambda y: np.where(y[:, 0] > 0.9, np.nan, np.exp(y.sum(axis=1)))]
)
def test_bad_model_result(bad):
    with pytest.raises(lg.ModelError, match=r"x1=0\.9\d+, x2=0\.0") as caught:
        lg.adapt(bad, [UNIT] * 2, 200, batch=4)
    error = caught.value
    assert (error.points[:, 0] > 0.9).all()
    assert_allclose(error.good_values, np.exp(error.good_points.sum(axis=1)))
    assert len(error.good_values) > len(error.surrogate.values)
    mended = Counted(lambda y: np.exp(y.sum(axis=1)))
    lg.adapt(mended, [UNIT] * 2, 200, batch=4, start=error.surrogate)
    assert len(mended.points) == 200 - len(error.surrogate.values)


@pytest.mark.parametrize(
    "bad", [lambda y: 1.0, lambda y: y.T, lambda y: None, lambda y: np.ones((len(y), len(y)))]
)
def test_misshapen_model_result(bad):
    with pytest.raises(lg.ModelError, match=r"(?s)x1=.*(shape|numbers)"):
        lg.adapt(bad, [UNIT] * 2, 50)


def test_bad_points():
    s = lg.adapt(first, {"w": UNIT, "h": UNIT}, 5)
    for points, words in (
        ([[0.0]], "shape"),
        ([0.0, 0.0], "shape"),
        ([[0.0, np.nan]], "finite"),
        ([[0.0, np.inf]], "finite"),
    ):
        for method in (s, s.gradient):
            with pytest.raises(ValueError, match=words):
                method(points)
    with pytest.warns(UserWarning, match=r"'h'.*extrapolates"):
        s([[0.0, 1.001]])


def test_too_large():
    with pytest.raises(ValueError, match=f"{9**20:,} points"):
        lg.tensor(first, [UNIT] * 20, [8] * 20)
