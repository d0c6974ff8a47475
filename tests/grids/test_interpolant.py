import tracemalloc
from itertools import product

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.interpolate import BarycentricInterpolator

import lejagrid as lg

from helpers import UNIT, meromorphic, rms_error


@pytest.mark.parametrize(("dimension", "level", "size"), [(2, 4, 65), (5, 3, 241), (10, 3, 1581)])
def test_smolyak_grids_have_their_known_sizes(dimension, level, size):
    points = lg.smolyak(meromorphic(dimension), [UNIT] * dimension, level=level).points
    assert len(np.unique(points, axis=0)) == len(points) == size


@pytest.mark.parametrize(
    ("rule", "size"), [("leja", lambda k: k + 1), ("clenshaw-curtis", lambda k: 2**k + (k > 0))]
)
def test_smolyak_equals_the_combination_of_barycentric_tensor_interpolants(rule, size):
    model, level, y = meromorphic(2), 4, np.array([0.3, -0.8])
    kind = lg.Leja if rule == "leja" else lg.ClenshawCurtis

    def tensor(*levels):
        u, v = (kind(UNIT).quadrature(size(k))[0] for k in levels)
        values = model(np.array(list(product(u, v)))).reshape(len(u), len(v))
        for nodes, coordinate in zip((u, v), y, strict=True):
            values = (
                BarycentricInterpolator(nodes, values)(coordinate) if len(nodes) > 1 else values[0]
            )
        return values

    combination = sum(tensor(k, level - k) for k in range(level + 1))
    combination -= sum(tensor(k, level - 1 - k) for k in range(level))
    assert lg.smolyak(model, [UNIT] * 2, level, rule)([y])[0] == pytest.approx(
        combination, abs=1e-14
    )


def test_tensor_gauss_weights_are_products():
    inputs = [stats.beta(3, 6), stats.norm(2, 3)]
    s = lg.tensor(lambda y: y[:, 0], inputs, levels=[2, 4], rule="gauss")
    (_, first), (_, second) = lg.Gauss(inputs[0]).quadrature(3), lg.Gauss(inputs[1]).quadrature(5)
    assert_allclose(
        s.weights[np.lexsort(s.points.T[::-1])], np.outer(first, second).ravel(), atol=1e-15
    )


def test_convergence_has_the_rate_of_the_bernstein_ellipse():
    def model(y):
        return 1 / (2 - y[:, 0])

    coarse, fine = (
        rms_error(lg.tensor(model, [UNIT], k, "clenshaw-curtis"), model) for k in (3, 4)
    )
    assert (coarse / fine) ** (1 / 8) == pytest.approx(2 + np.sqrt(3), rel=0.02)


def test_values_and_gradients_of_a_complex_matrix_output():
    k = np.arange(1, 7).reshape(2, 3) / 6

    def model(y):
        return np.exp(1j * k * (y[:, 0] + y[:, 1] / 100)[:, None, None])

    inputs = [UNIT, stats.uniform(100, 50)]
    s, y = lg.tensor(model, inputs, 16), lg.sample(inputs, 131, seed=0)
    assert_allclose(s(y), model(y), atol=1e-13)
    assert_allclose(
        s.gradient(y), np.stack([1j * k * model(y), 1j * k * model(y) / 100], 1), atol=1e-11
    )
    assert s(y[:0]).shape == (0, 2, 3)


def test_results_do_not_depend_on_threads_or_blocks():
    s, y = lg.smolyak(meromorphic(6), [UNIT] * 6, 4), lg.sample([UNIT] * 6, 60_001, seed=0)
    threaded = s(y)
    numba.set_num_threads(1)
    try:
        assert_array_equal(s(y), threaded)
    finally:
        numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)
    assert_array_equal(s(y[7:10]), threaded[7:10])


def test_no_array_of_terms_by_points_is_made():
    s, y = lg.smolyak(meromorphic(6), [UNIT] * 6, 4), lg.sample([UNIT] * 6, 50_000, seed=0)
    s(y[:1])
    tracemalloc.start()
    s(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(s.values) * len(y) / 100
