"""Probabilities from the surrogate and its checks, however small."""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg

import rare_problems
from helpers import UNIT, assert_holds

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*not converged", "ignore:The rate out of spec rests on"
)
N, TAIL = stats.norm(), stats.norm.sf
POSITIVE = lg.Spec(lower=0)
UNTESTED = "no random run has tested"


def test_an_exact_surrogate_is_followed_into_the_tails_and_says_so():
    r = lg.quantify(lambda y: 5 * np.sqrt(10) - y.sum(axis=1), [N] * 10, 60)
    for rate in (lambda: r.out_of_spec(POSITIVE), lambda: r.probability(upper=0)):
        with pytest.warns(UserWarning, match=UNTESTED):
            assert_holds(rate(), TAIL(5), within=0.1 * TAIL(5))
    with pytest.warns(UserWarning, match=UNTESTED):
        assert_holds(r.quantile(TAIL(5)), 0, within=0.2)
    assert_holds(r.out_of_spec(lg.Spec(lower=12)), TAIL(5 - 12 / np.sqrt(10)), within=0.003)


def test_the_tails_of_many_outputs_each_and_together():
    limits = np.linspace(4, 5, 12)
    r = lg.quantify(lambda y: limits - y[:, :1], [N, N], 40)
    with pytest.warns(UserWarning, match=UNTESTED):
        assert_holds(r.probability(upper=0), TAIL(limits), within=0.1 * TAIL(limits))
        assert_holds(r.out_of_spec(POSITIVE), TAIL(4), within=0.05 * TAIL(4))


def test_a_region_that_no_run_has_met_is_not_ruled_out_in_silence():
    island = rare_problems.HARD["island"]
    with pytest.warns(UserWarning, match=UNTESTED):
        lg.quantify(island.least_margin, island.inputs, 60, spec=POSITIVE)
    r = lg.quantify(island.least_margin, [N, N], 60, spec=POSITIVE, focus="yield")
    assert "can be missed if no output moves towards its limit" in " ".join(r.warnings)


def test_a_wide_interval_suggests_the_focus():
    with pytest.warns(UserWarning, match="wide. Set focus to yield"):
        lg.quantify(lambda y: 2.3 - np.abs(y).max(axis=1), [N] * 4, 50, spec=POSITIVE)


def test_a_function_that_returns_pass_or_fail_gets_an_interval_that_holds():
    def model(y):
        return np.abs(y[:, 0] + 0.5 * y[:, 1]) + np.sin(3 * y[:, 2])

    truth = np.mean(model(lg.sample([UNIT] * 3, 10**6, seed=0)) < 0.9)
    for seed in range(6):
        verdicts = lg.quantify(model, [UNIT] * 3, 50, seed=seed).derive(lambda q: q < 0.9)
        assert_holds(verdicts.probability(lower=0.5), truth, within=0.15)
        assert_holds(verdicts.mean(), truth, within=0.2)
        assert verdicts.error > 0


def test_noise_on_a_few_discrete_points_is_no_step():
    rng = np.random.default_rng(0)
    r = lg.quantify(lambda y: y[:, 0] + rng.normal(0, 0.1, len(y)), [stats.randint(1, 4)], 40)
    truth = (2 + stats.norm.cdf(1)) / 3
    assert_holds(r.derive(np.abs).probability(upper=3.1), truth, within=0.2)
    assert_holds(r.derive(lambda q: q <= 3.1).probability(lower=0.5), truth, within=0.2)


def test_a_model_that_returns_pass_or_fail_gets_one_too():
    for seed in range(6):
        r = lg.quantify(lambda y: y[:, 0] + 0.05 * y[:, 1] < 0.7, [UNIT] * 3, 60, seed=seed)
        assert_holds(r.probability(lower=0.5), 0.85, within=0.2)


@pytest.mark.filterwarnings("ignore:.*assume that they were drawn")
def test_data_alone_are_never_worse_than_counting():
    for seed in range(4):
        points = lg.sample([UNIT] * 8, 30, seed=seed)
        values = np.sin(9 * points.sum(axis=1))  # which no surrogate learns from these
        found = lg.quantify(None, [UNIT] * 8, 0, data=(points, values)).probability(upper=0.3)
        counted = stats.binomtest(int(np.sum(values <= 0.3)), 30).proportion_ci(method="wilson")
        assert found.upper - found.lower <= counted.high - counted.low + 1e-12
    coins = np.array([[0.0], [1.0]]).repeat([14, 16], axis=0)
    found = lg.quantify(None, [stats.randint(0, 2)], 0, data=(coins, coins[:, 0])).probability(0.5)
    assert found[1:] == pytest.approx(stats.binomtest(16, 30).proportion_ci(method="wilson"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(4))
def test_noise_at_a_few_discrete_points_keeps_its_spread(seed):
    rng = np.random.default_rng(seed)
    inputs = [stats.randint(0, 3)]
    r = lg.quantify(lambda y: 0.2 * y[:, 0] + rng.normal(size=len(y)), inputs, 300, seed=seed)
    assert r.sample().std() == pytest.approx(r.values.std(), rel=0.12)
