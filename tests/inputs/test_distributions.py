"""Narrow, unbounded, singular and invalid distributions."""

import chaospy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg

from helpers import UNIT

both_rules = pytest.mark.parametrize("rule", ["leja", "clenshaw-curtis"])


def first(y):
    return y[:, 0]


@pytest.mark.parametrize(
    "distribution", [stats.norm(10, 0.1), stats.Normal(mu=1e7, sigma=0.1), chaospy.Normal(10, 0.1)]
)
def test_narrow_input_far_from_zero(distribution):
    assert np.sqrt(lg.adapt(first, [distribution], 100).variance()) == pytest.approx(0.1, rel=1e-7)


@both_rules
def test_nodes_stay_distinct_in_a_very_narrow_interval(rule):
    s = lg.adapt(lambda y: y[:, 0] - 1e7, [stats.uniform(1e7, 1e-3)], 2000, rule, tol=1e-3)
    assert s.variance() == pytest.approx(1e-6 / 12, rel=1e-4)
    with pytest.raises(ValueError, match="too narrow"):
        lg.tensor(first, [stats.uniform(1e7, 1e-3)], 2000)


@both_rules
def test_very_different_scales(rule):
    inputs = [stats.uniform(0.75 * x, 0.5 * x) for x in (6.4e7, 4.1e-9)]
    assert_allclose(
        lg.adapt(lambda y: y.prod(axis=1), inputs, 50, rule).sobol().first_order, 48 / 97
    )


@pytest.mark.parametrize(
    "distribution",
    [stats.truncnorm(-1, 1), stats.truncate(stats.Normal(), -1, 1), chaospy.TruncNormal(-1, 1)],
)
def test_truncated_input(distribution):
    assert lg.adapt(first, [distribution], 20).variance() == pytest.approx(0.291125, abs=1e-6)


@pytest.mark.parametrize("distribution", [stats.norm(), chaospy.Normal()])
def test_unbounded_input(distribution):
    s = lg.adapt(lambda y: np.exp(y[:, 0]), {"load": distribution}, 1000)
    assert s.mean() == pytest.approx(np.sqrt(np.e), rel=1e-13)
    assert np.abs(s.points).max() < 15


@pytest.mark.parametrize(
    "distribution",
    [stats.norm(), stats.expon(), chaospy.Normal(), chaospy.Gamma(2), chaospy.LogNormal()],
)
def test_clenshaw_curtis_refuses_an_unbounded_input(distribution):
    with pytest.raises(ValueError, match=r"'load'.*bounded"):
        lg.adapt(first, {"load": distribution}, 10, "clenshaw-curtis")


@both_rules
@pytest.mark.parametrize(
    "distribution", [stats.triang(0.3), stats.triang(1), stats.beta(0.5, 0.5), stats.beta(0.2, 3)]
)
def test_density_with_a_kink_or_a_pole(rule, distribution):
    s = lg.adapt(lambda y: y[:, 0] ** 4, [distribution], 33, rule)
    assert len(np.unique(s.points)) == 33 and s.points.min() >= 0 and s.points.max() <= 1
    assert s.weights @ s.values == pytest.approx(distribution.moment(4), rel=1e-10)


@pytest.mark.parametrize(
    "distribution", [stats.cauchy(), stats.t(2), stats.pareto(1.5), chaospy.Cauchy()]
)
def test_too_few_moments(distribution):
    with pytest.raises(ValueError, match=r"'x1'.*too few moments"):
        lg.adapt(first, [distribution], 10)


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_running_out_of_moments_is_reported(strategy):
    with pytest.warns(UserWarning, match="not converged"):
        s = lg.adapt(lambda y: np.sin(y[:, 0]), [stats.t(7)], 50, strategy=strategy)
    assert s.history.stop == "exhausted"


@pytest.mark.parametrize(
    "distribution",
    [
        stats.uniform(3, -1),
        stats.uniform(3, 0),
        stats.Uniform(a=2, b=1),
        stats.norm(np.nan, 1),
        stats.norm(0, np.inf),
        stats.beta(-1, 2),
        stats.norm([0, 1], 1),
        stats.poisson(3),
        stats.Binomial(n=3, p=0.5) if hasattr(stats, "Binomial") else stats.binom(3, 0.5),
        chaospy.Binomial(3, 0.5),
        chaospy.Normal(chaospy.Uniform(), 1),
        stats.multivariate_normal([0, 0]),
        stats.beta,
        3.0,
    ],
)
def test_bad_distribution(distribution):
    with pytest.raises((ValueError, TypeError), match="'culprit'"):
        lg.adapt(first, {"fine": UNIT, "culprit": distribution}, 10)


def test_dependent_inputs():
    with pytest.raises(ValueError, match="dependent"):
        lg.adapt(first, chaospy.MvNormal([0, 0], [[1, 0.5], [0.5, 1]]), 10)
