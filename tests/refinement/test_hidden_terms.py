"""Models that vanish on the first nodes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg

from helpers import UNIT, ishigami

ANGLE = stats.uniform(-np.pi, 2 * np.pi)
both_rules = pytest.mark.parametrize("rule", ["leja", "clenshaw-curtis"])


@both_rules
@pytest.mark.parametrize("tol", [0, 1e-5])
def test_zero_on_the_first_nodes(rule, tol):
    s = lg.adapt(ishigami, [ANGLE] * 3, 1000, rule, tol)
    assert s.variance() == pytest.approx(13.8446, abs=1e-4)
    assert_allclose(s.sobol().first_order, [0.3139, 0.4424, 0], atol=1e-4)
    assert_allclose(s.sobol().total_order, [0.5576, 0.4424, 0.2437], atol=1e-4)


@both_rules
@pytest.mark.parametrize(
    ("model", "dimension", "mean"),
    [
        (lambda y: (y**2).prod(axis=1), 2, 1 / 9),
        (lambda y: (y**2).prod(axis=1), 4, 1 / 81),
        (lambda y: y[:, 0] + (y[:, 1:] ** 2).prod(axis=1), 4, 1 / 27),
        (lambda y: np.exp(y[:, 0]) + y[:, 6] ** 2 * y[:, 7] ** 2, 8, np.sinh(1) + 1 / 9),
        (lambda y: y[:, 0] + (y[:, 1] ** 3 - y[:, 1]) ** 2, 2, 8 / 105),
    ],
)
def test_zero_on_the_axes(rule, model, dimension, mean):
    s = lg.adapt(model, [UNIT] * dimension, 3000, rule, tol=1e-6)
    assert s.history.stop == "tolerance"
    assert s.mean() == pytest.approx(mean, abs=1e-7)
