"""A discretised density reproduces its distribution, or is refused by name."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import chaospy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lejagrid as lg

from helpers import assert_holds


def moments(distribution):
    s = lg.tensor(lambda y: y[:, 0], {"culprit": distribution}, 3)
    return s.mean(), s.variance()


def histogram(counts, edges):
    counts, edges = np.asarray(counts, float), np.asarray(edges, float)
    centres, shares = (edges[1:] + edges[:-1]) / 2, counts / counts.sum()
    mean = shares @ centres
    variance = shares @ ((centres - mean) ** 2 + np.diff(edges) ** 2 / 12)
    return stats.rv_histogram((counts, edges), density=False), (mean, variance)


def test_a_light_remote_mode():
    modes = [stats.Normal(mu=10, sigma=0.2), stats.Normal(mu=60, sigma=0.2)]
    mixture = stats.Mixture(modes, weights=[0.98, 0.02])
    assert_allclose(moments(mixture), [11, 49.04], rtol=1e-9)
    r = lg.quantify(lambda y: y[:, 0], [mixture], 40)
    assert_holds(r.probability(lower=30), 0.02, within=1e-3)
    assert_holds(r.quantile(0.99), 60, within=0.01)


def test_a_narrow_bin():
    distribution, known = histogram([99, 0, 1, 0], [0, 1, 50.3, 50.31, 100])
    assert_allclose(moments(distribution), known, rtol=1e-9)
    assert known[1] == pytest.approx(24.6, abs=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_random_histograms(seed):
    rng = np.random.default_rng(seed)
    counts, edges = np.histogram(rng.normal(size=300), 20)
    if seed % 2:  # uneven bins, many of them empty
        edges = np.cumsum(10 ** rng.uniform(-3, 2, 21))
        counts = counts * rng.integers(0, 2, 20) + (np.arange(20) == seed)
    distribution, known = histogram(counts, edges)
    assert_allclose(moments(distribution), known, rtol=1e-9, atol=1e-10)


class Inconsistent(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x

    def _cdf(self, x):
        return x


class Misstated(stats.rv_continuous):
    def _cdf(self, x):
        return x

    def _pdf(self, x):
        return 1 + 0 * x

    def _stats(self):
        return 0.5, 0.1, 0, 0


@pytest.mark.parametrize(
    ("distribution", "words"),
    [
        (stats.vonmises(4), "periodic"),
        (chaospy.StudentT(2), "where Chaospy cuts"),
        (stats.t(2.5), r"variance is finite \(5\), but its tails are too heavy"),
        (Inconsistent(a=0, b=1)(), "density and its cdf do not agree"),
        (Misstated(a=0, b=1)(), "but it states 0.5 and 0.1"),
    ],
)
def test_refusals(distribution, words):
    with pytest.raises(ValueError, match=f"'culprit'.*{words}"):
        moments(distribution)


def test_hidden_dependence():
    a = chaospy.Normal(3, 1)
    for b in (a + 2, 2 * a, a**2):
        with pytest.raises(ValueError, match=r"'a' and 'b' are dependent|'b'.*dependent"):
            lg.adapt(np.sin, {"a": a, "c": chaospy.Uniform(), "b": b}, 5)
    assert lg.adapt(lambda y: y.sum(axis=1), [a, a], 5).variance() == pytest.approx(2)


def test_threads_can_share_a_density():
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda _: moments(stats.truncnorm(-1.01, 2.02)), range(8)))
    assert_allclose(found, [stats.truncnorm(-1.01, 2.02).stats()] * 8, rtol=1e-12)


@pytest.mark.parametrize(
    "distribution",
    [chaospy.Beta(2, 3), stats.truncate(stats.Normal(), -1, 2), stats.gamma(3), stats.lognorm(1)],
)
def test_pickles(distribution):
    for loop in (lg.Refinement([distribution], budget=6), lg.Quantification([distribution], 6)):
        loop.tell(np.exp(-loop.ask()))
        assert_array_equal(pickle.loads(pickle.dumps(loop)).ask(), loop.ask())
    rule = lg.Leja(distribution)
    assert_allclose(pickle.loads(pickle.dumps(rule)).quadrature(5), rule.quadrature(5))


@pytest.mark.parametrize(
    "distribution",
    [
        stats.lognorm(1.2, scale=5),
        stats.loguniform(1e-9, 1e3),
        stats.exp(stats.Normal(mu=1, sigma=1.2)),
        stats.exp(stats.truncate(stats.Normal(mu=1, sigma=1.2), -1, 4)),
        chaospy.LogNormal(1, 0.9),
        chaospy.LogUniform(-8, 0),
    ],
)
def test_logarithmic_inputs_are_recognised_whoever_made_them(distribution):
    study = lg.Quantification([distribution], 6)
    while len(points := study.ask()):
        study.tell(np.log(points[:, 0]) ** 2)
    study.surrogate().save("s.npz")
    s, points = lg.load("s.npz"), lg.sample([distribution], 20, seed=0)
    assert_allclose(s(points), np.log(points[:, 0]) ** 2, atol=1e-9)
    assert_allclose(s.gradient(points), 2 * np.log(points) / points, rtol=1e-7)
