"""The discretised densities of all of SciPy's distributions, and of random mixtures."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from scipy import integrate, stats
from scipy.stats._distr_params import distcont

import lejagrid as lg

SLOW = {"jf_skew_t", "kappa4", "ksone", "kstwo", "ncf", "studentized_range", "gausshyper"}


def moments(distribution):
    s = lg.tensor(lambda y: y[:, 0], {"culprit": distribution}, 3)
    return s.mean(), s.variance()


@pytest.mark.parametrize("seed", range(8))
def test_random_mixtures(seed):
    rng = np.random.default_rng(seed)
    centres, widths = rng.normal(0, 100, 3), 10 ** rng.uniform(-2, 1, 3)
    weights = 10 ** rng.uniform(-4, 0, 3)
    weights /= weights.sum()
    parts = [stats.Normal(mu=c, sigma=w) for c, w in zip(centres[:2], widths[:2], strict=True)]
    reach = np.sqrt(3) * widths[2]
    parts.append(stats.Uniform(a=centres[2] - reach, b=centres[2] + reach))
    mean = weights @ centres
    known = mean, weights @ ((centres - mean) ** 2 + widths**2)
    assert_allclose(moments(stats.Mixture(parts, weights=weights)), known, rtol=1e-7)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "shapes"),
    [pytest.param(*case, marks=[pytest.mark.extra] * (case[0] in SLOW)) for case in distcont],
)
def test_every_continuous_distribution_of_scipy(name, shapes):
    if name == "gengamma" and scipy.__version__.startswith("1.16"):
        pytest.skip("SciPy 1.16's own logpdf raises at zero")
    distribution = getattr(stats, name)(*shapes)
    try:
        found = lg.Gauss(distribution).quadrature(1)[0][0], lg.Leja(distribution).marginal.spread
    except ValueError:
        assert name in ("vonmises", "kappa3", "landau") or not np.isfinite(distribution.var())
    else:
        mean, variance = distribution.stats()
        if np.isnan(variance):  # SciPy has no formula for some shapes of kappa4
            mean = integrate.quad(distribution.ppf, 0, 1)[0]
            variance = integrate.quad(lambda p: (distribution.ppf(p) - mean) ** 2, 0, 1)[0]
        assert_allclose(found, [mean, np.sqrt(variance)], rtol=2e-5, atol=1e-7)
