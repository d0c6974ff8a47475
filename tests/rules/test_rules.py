import json

import chaospy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lejagrid as lg

from helpers import REFERENCE

FORMS = [
    ("uniform", stats.uniform()),
    ("uniform", stats.Uniform(a=0, b=1)),
    ("uniform", chaospy.Uniform(0, 1)),
    ("uniform", stats.powerlaw(1)),  # by the numerical route
    ("beta_3_6", stats.beta(3, 6)),
    ("beta_3_6", stats.make_distribution(stats.beta)(a=3, b=6)),
    ("beta_3_6", chaospy.Beta(3, 6)),
]
DENSITIES = [
    stats.triang(0.3),
    stats.beta(0.5, 0.5),
    stats.rdist(1),  # the same poles, by the numerical route
    stats.truncnorm(-1, 2),
    stats.laplace(),
    stats.gamma(0.5),
    stats.lognorm(0.2),
    stats.weibull_min(2),
]


@pytest.mark.parametrize(("name", "distribution"), FORMS)
@pytest.mark.parametrize(
    ("prefix", "rule"), [("leja", lg.Leja), ("clenshaw_curtis", lg.ClenshawCurtis)]
)
def test_rules_match_fifty_digit_values(name, distribution, prefix, rule):
    expected = json.loads((REFERENCE / "rules_unit_interval.json").read_text())[name]
    nodes, weights = rule(distribution).quadrature(17)
    assert_allclose(nodes, expected[f"{prefix}_nodes"], rtol=0, atol=1e-12)
    assert_allclose(weights, expected[f"{prefix}_weights"], rtol=0, atol=1e-12)


def test_gauss_matches_scipy():
    for distribution, (nodes, weights) in [
        (stats.beta(3, 6, -1, 2), special.roots_jacobi(30, 5, 2)),
        (stats.norm(), special.roots_hermitenorm(30)),
        (stats.gamma(2.5), special.roots_genlaguerre(30, 1.5)),
    ]:
        found = lg.Gauss(distribution).quadrature(30)
        assert_allclose(found[0], nodes, rtol=1e-12, atol=1e-13)
        assert_allclose(found[1], weights / weights.sum(), rtol=1e-10)


@pytest.mark.parametrize("distribution", DENSITIES, ids=lambda d: d.dist.name)
def test_weights_are_exact_for_polynomials(distribution):
    lower, upper = distribution.support()
    rules = [(lg.Leja, 9), (lg.Gauss, 3)] + [(lg.ClenshawCurtis, 9)] * bool(
        np.isfinite(upper - lower)
    )
    for rule, n in rules:
        nodes, weights = rule(distribution).quadrature(n)
        assert len(set(nodes)) == n
        assert lower <= nodes.min() and nodes.max() <= upper
        moments = [1, *map(distribution.moment, range(1, 5))]
        assert_allclose(
            np.vander(nodes, 5, increasing=True).T @ weights, moments, rtol=1e-9, atol=1e-12
        )


@pytest.mark.parametrize(
    "distribution",
    [
        stats.triang(0.3),
        stats.norm(),
        stats.Mixture([stats.Normal(mu=-3), stats.Normal(mu=2, sigma=0.3)]),
    ],
)
def test_each_leja_node_beats_a_dense_search(distribution):
    nodes, _ = lg.Leja(distribution).quadrature(15)
    dense = np.linspace(-12, 12, 400_001)

    def objective(y, n):
        return np.sqrt(distribution.pdf(y)) * np.prod(np.abs(y[:, None] - nodes[:n]), axis=1)

    for n in range(1, 15):
        assert objective(nodes[n : n + 1], n)[0] >= objective(dense, n).max() * (1 - 1e-12)


def test_leja_sequences_are_nested_whatever_was_asked_before():
    long, short = (
        lg.Leja(stats.rv_histogram(([1, 3, 2], [0, 1, 2, 3.0]))).quadrature(n) for n in (40, 6)
    )
    assert long[0][:6].tolist() == short[0].tolist()


@pytest.mark.parametrize(
    ("rule", "n", "error", "words"),
    [
        (lg.Leja, 0, ValueError, "at least 1"),
        (lg.Leja, 2.5, ValueError, "whole number"),
        (lg.Leja, "3", TypeError, "whole number"),
        (lg.Gauss, 10**9, ValueError, "limit"),
        (lg.ClenshawCurtis, 4, ValueError, "1, 3, 5, 9"),
    ],
)
def test_bad_sizes(rule, n, error, words):
    with pytest.raises(error, match=words):
        rule(stats.uniform()).quadrature(n)


def test_a_heavy_tail_limits_the_degree():
    nodes, weights = lg.Leja(stats.t(5)).quadrature(3)
    assert weights @ nodes**2 == pytest.approx(5 / 3)
    with pytest.raises(ValueError, match="too few moments"):
        lg.Leja(stats.t(5)).quadrature(4)
