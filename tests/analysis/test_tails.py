"""Heavy tails and far quantiles."""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg

from helpers import assert_holds, total, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
U, N = uniform(0, 1), stats.norm()


def lognormal_std(sigma):
    return np.sqrt(np.expm1(sigma**2) * np.exp(sigma**2))


def test_a_heavy_tail_is_sampled_where_its_variance_lies():
    r = lg.quantify(lambda y: np.exp(2 * y @ [0.8, 0.6]), [N, N], 200)
    assert_holds(r.std(), lognormal_std(2), within=3)
    assert_holds(r.mean(), np.exp(2), within=0.2)


def test_a_tail_too_heavy_for_that_has_no_upper_bound():
    with pytest.warns(match="no upper bound"):
        r = lg.quantify(lambda y: np.exp(3 * y @ [0.8, 0.6]), [N, N], 200)
    assert 0.8 * lognormal_std(3) < r.std().lower < lognormal_std(3) < r.std().upper


@pytest.mark.filterwarnings("ignore:.*no random run has tested")
def test_far_quantiles():
    r = lg.quantify(total, [N, N], 60)
    for tail in (1e-4, 1e-6, 1e-8):
        truth = np.sqrt(2) * stats.norm.isf(tail)
        assert_holds(r.quantile([tail, 1 - tail]), [-truth, truth], within=0.1)
    beyond_tables = r.quantile(1 - 1e-15)
    assert beyond_tables.lower < np.sqrt(2) * stats.norm.isf(1e-15) < beyond_tables.upper


def test_a_constant_beside_an_output_leaves_its_interval_alone():
    r = lg.quantify(lambda y: np.c_[y[:, 0] * y[:, 1], 0 * y[:, 0] + 0.5], [U, U], 60)
    assert_holds(r.probability(upper=0.7, joint=True), 0.7 * (1 - np.log(0.7)), within=1e-3)
