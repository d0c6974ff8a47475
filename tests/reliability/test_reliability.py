"""Specs, importance samples, strata and design points, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.importance import sample_at_failures
from lejagrid.reliability.strata import Stratum, allocate, draw, interval, stratify

TAIL = stats.norm.sf
REGIONS = {
    "a plane": (12, lambda z: 5 - z.sum(axis=1) / np.sqrt(12), TAIL(5)),
    "both sides": (20, lambda z: 4 - np.abs(z[:, 0]), 2 * TAIL(4)),
    "one for each input": (6, lambda z: 4.5 - z.max(axis=1), 1 - stats.norm.cdf(4.5) ** 6),
    "all around": (5, lambda z: 30 - np.sum(z**2, axis=1), stats.chi2(5).sf(30)),
    "most of it": (3, lambda z: z[:, 0] - 1, stats.norm.cdf(1)),
}


@pytest.mark.parametrize(("dimension", "margin", "rate"), REGIONS.values(), ids=REGIONS)
def test_a_pool_integrates_the_region(dimension, margin, rate):
    pool = sample_at_failures(lambda z: 20 * margin(z), dimension, 2**15, [0])
    value, standard_error = pool.probability(margin(pool.z) < 0)
    assert abs(value - rate) < 5 * standard_error < 0.2 * rate


def test_a_margin_that_is_known_less_exactly_hides_no_other():
    modes = [lambda z, k=k: 10 ** (1 + k / 3) * (4.5 - z[:, k]) for k in range(10)]
    pool = sample_at_failures(
        lambda z: np.min([g(z) for g in modes], axis=0), 10, 2**15, [0], modes
    )
    for k in range(10):
        assert pool.probability(pool.z[:, k] > 4.5)[0] == pytest.approx(TAIL(4.5), rel=0.2)


def test_the_design_point_of_a_plane_and_of_a_corner():
    normal = np.arange(1, 9) / np.linalg.norm(np.arange(1, 9))
    corner = np.r_[3, 2, np.zeros(6)]
    for margin, expected in (
        (lambda z: 4 - z @ normal, 4 * normal),
        (lambda z: np.max(corner[:2] - z[:, :2], axis=1), corner),
    ):
        scores = sample_at_failures(lambda z, g=margin: 20 * g(z), 8, 2**12, [0]).z
        found = design_point(margin, scores[margin(scores) < 0])
        assert margin(found[None]) < 0 and np.abs(found - expected).max() < 0.2


def test_one_stratum_has_the_interval_of_clopper_and_pearson():
    for broken in (0, 3, 20):
        exact = stats.binomtest(broken, 20).proportion_ci()
        found = interval([Stratum(0.01, 0, 0)], np.array([20]), np.array([broken]))
        assert_allclose(found, 0.01 * np.array(exact), rtol=0.04)


def test_the_interval_holds_although_the_strata_are_sorted_wrongly():
    """The prediction is tilted and too hopeful, by much more than it admits."""
    rng = np.random.default_rng(0)
    pool = sample_at_failures(lambda z: 30 * (4.05 - z[:, 0]), 2, 2**15, [0])
    strata, members = zip(*stratify(pool, 30 * (4.05 - pool.z[:, 0])), strict=True)
    is_broken = pool.z @ [np.cos(0.05), np.sin(0.05)] > 4
    shares = [np.average(is_broken[rows], weights=pool.weights[rows]) for rows in members]
    runs = np.bincount(allocate(strata, 28))
    ends = np.array([interval(strata, runs, rng.binomial(runs, shares)) for _ in range(60)])
    assert np.mean((ends[:, 0] <= TAIL(4)) & (TAIL(4) <= ends[:, 1])) >= 0.93
    assert np.median(ends[:, 1] / ends[:, 0]) < 2.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give a lower limit"),
        ({"lower": -np.inf}, "give a lower limit"),
        ({"lower": 2, "upper": 1}, "must not be above"),
        ({"upper": np.nan}, "upper must be a real number"),
        ({"lower": "3"}, "lower must be a real number"),
        ({"lower": [0, 0], "upper": [1, 1, 1]}, r"shape \(2,\), and upper \(3,\)"),
        ({"lower": 0, "of": "abs"}, "of must be a function"),
    ],
)
def test_a_bad_spec_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        lg.Spec(**options)


def test_the_interval_allows_for_the_strata_being_uncertain_and_incomplete():
    def ends(standard_error, beyond):
        runs = np.array([10**6])  # so many that their verdicts leave no doubt
        return interval([Stratum(1e-3, standard_error, beyond)], runs, runs)

    assert ends(1e-4, 0) == pytest.approx(stats.norm(1e-3, 1e-4).interval(0.95), rel=0.01)
    assert ends(0, 2e-4) == pytest.approx((1e-3, 1.2e-3), rel=1e-4)


def test_no_point_of_a_stratum_is_drawn_twice():
    def u(z):
        return 4 - z[:, 0]

    sample = sample_at_failures(u, 2, 2**10, [0])
    levels = u(sample.z)
    z = draw(sample, levels, [np.flatnonzero(levels < 0)] * 4000, u, np.random.default_rng(0))
    assert len(np.unique(z, axis=0)) == 4000 and (u(z) < 0).all()
    assert z.mean(axis=0) == pytest.approx([stats.truncnorm(4, np.inf).mean(), 0], abs=0.06)
