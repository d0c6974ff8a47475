"""Statistics in the corners: each is right, or has an interval that holds, or says why not."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg
from lejagrid.analysis.randomness import departure
from lejagrid.inputs.joint import Joint, as_any_marginals

from helpers import Counted, assert_holds, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
U, N = uniform(0, 1), stats.norm()
ONE_TO_THREE = [stats.randint(1, 4)] * 2
CORNER = {"distribution": "choice", "values": ["ss", "tt", "ff"], "weights": [1, 2, 1]}


def total(y):
    return y.sum(axis=1)


def assert_unbounded(estimate):
    assert (estimate.lower, estimate.upper) == (-np.inf, np.inf)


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


@pytest.mark.parametrize("rho", [0.99, -0.995, 0.5])
def test_whole_numbers_get_the_correlation_asked_for(rho):
    inputs = dict.fromkeys("ab", stats.randint(1, 11))
    r = lg.quantify(lambda y: y @ [1, -np.sign(rho)], inputs, 60, correlation={("a", "b"): rho})
    assert_holds(r.std(), np.sqrt(2 * 8.25 * (1 - abs(rho))), within=0.01)


def test_whole_numbers_with_an_offset_keep_every_value():
    assert_holds(lg.quantify(total, [stats.randint(0, 5, loc=0.1)], 40).mean(), 2.1, within=1e-9)


def test_no_prediction_strays_far_beyond_the_values_seen():
    def notch(y):
        detuning = 5 * y[:, :1] + 3 * y[:, 1:2] + np.linspace(-12, 12, 9)
        return 10 * np.log10((detuning**2 + 0.01 * np.exp(y[:, 2:])) / (detuning**2 + 1))

    r = lg.quantify(notch, [N] * 3, 100)
    predicted = r(np.random.default_rng(0).normal(size=(20_000, 3)))
    assert predicted.min() > 3 * r.values.min() and predicted.max() < -0.3 * r.values.min()


def test_a_model_that_was_run_everywhere_is_known_exactly():
    model = Counted(lambda y: y[:, 0] * y[:, 1])
    r = lg.quantify(model, ONE_TO_THREE, 200)
    r.save("result.npz")
    for result in (r, lg.load("result.npz")):
        assert result.converged and not result.warnings and result.unseen == 0
        assert_holds(result.probability(upper=4), 2 / 3, within=1e-11)
        assert_holds(result.quantile(0.7), 6, within=1e-11)
        assert_holds(result.derive(np.sqrt).mean(), np.mean(np.sqrt([1, 2, 3])) ** 2, within=1e-11)
    assert_holds(r.with_inputs({"x1": 3}).std(), np.sqrt(6), within=1e-10)
    assert len(model.points) == 9 + 8


@pytest.mark.parametrize("batch", [1, 8])
def test_noise_on_few_values_is_found_by_repeats(batch):
    rng = np.random.default_rng(0)
    r = lg.quantify(lambda y: total(y) + rng.normal(size=len(y)), ONE_TO_THREE, 200, batch=batch)
    assert len(r.points) > 170 and not r.converged
    assert_holds(r.mean(), 4, within=0.5)
    assert_holds(r.std(), np.sqrt(7 / 3), within=0.6)


def test_repeated_runs_are_all_kept_and_measure_the_noise():
    rng = np.random.default_rng(0)
    points = rng.random((20, 2)).repeat(5, axis=0)
    values = total(points) + rng.normal(0, 0.1, 100)
    with pytest.warns(match="drawn at random"):
        r = lg.quantify(None, [U, U], 0, data=(points, values))
    assert len(r.points) == 100 and len(r.checks[0]) == 20
    assert r.assessment.fit.noise == pytest.approx(0.1, rel=0.2)
    assert r.error * r.std().value == pytest.approx(0.1, rel=0.4)
    assert_holds(r.std(), np.sqrt(1 / 6 + 0.01), within=0.2)


LINE, RANDOM = np.linspace(0, 1, 21), np.random.default_rng(0).random((60, 2))
DESIGNS = {
    "two sweeps": np.r_[np.c_[LINE, 0 * LINE + 0.5], np.c_[0 * LINE + 0.5, LINE]],
    "a part of the range": RANDOM / 2,
    "a diagonal": np.c_[RANDOM[:, 0], RANDOM[:, 0] * 0.9 + RANDOM[:, 1] * 0.1],
    "a full factorial": np.stack(np.meshgrid(LINE[::5], LINE[::5]), -1).reshape(-1, 2),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_data_that_are_no_random_sample_give_no_interval(name):
    with pytest.warns(match="no random sample"):
        r = lg.quantify(None, [U, U], 0, data=(DESIGNS[name], total(DESIGNS[name])))
    r.save("result.npz")
    assert not r.converged
    assert_unbounded(lg.load("result.npz").mean())


def test_random_data_are_let_pass():
    inputs = {"a": N, "b": stats.lognorm(0.5), "c": stats.randint(0, 3), "d": U, "e": 2.0}
    joint, rng = Joint.of(as_any_marginals(inputs), {("a", "b"): 0.7}), np.random.default_rng(0)
    alarms = [departure(joint, joint.points(rng.random((n, 5)))) for n in [8, 30, 300] * 40]
    assert sum(map(bool, alarms)) <= 2  # of 120, where one in a thousand is expected
    assert not departure(joint, joint.points(rng.random((5000, 5))).round(2))


def test_data_still_check_beside_a_store_that_has_no_checks():
    lg.quantify(total, [U, U], 3, store="store")
    with pytest.warns(match="drawn at random"):
        r = lg.quantify(None, [U, U], 0, data=(RANDOM, total(RANDOM)), store="store")
    assert_holds(r.mean(), 1, within=1e-3)


def test_a_stand_in_is_named_and_can_be_marked_as_failed():
    model = Counted(lambda y: np.where(y[:, 0] > 0.97, 1e30, total(y)))
    with pytest.warns(match=r"gave 1e\+30.*failed_values: \[1e\+30\]"):
        r = lg.quantify(model, [U, U], 200, store="store")
    assert r.probability(upper=1)[1:] == (0, 1)
    with pytest.warns(match="failed at"):
        r = lg.quantify(model, [U, U], 200, store="store", failed_values=[1e30], on_failure="skip")
    assert len(model.points) == 200
    assert_holds(r.probability(upper=1), (0.5 - 0.03**2 / 2) / 0.97, within=0.04)
    with pytest.raises(lg.ModelError, match="among the failed_values"):
        lg.quantify(model, [U, U], 200, failed_values=[1e30])


def test_a_constant_beside_an_output_leaves_its_interval_alone():
    r = lg.quantify(lambda y: np.c_[y[:, 0] * y[:, 1], 0 * y[:, 0] + 0.5], [U, U], 60)
    assert_holds(r.probability(upper=0.7, joint=True), 0.7 * (1 - np.log(0.7)), within=1e-3)


def test_a_derived_output_survives_a_surrogate_that_undershoots():
    r = lg.quantify(lambda y: np.maximum(y[:, 0] - y[:, 1], 0), [U, U], 150)
    assert r(RANDOM).min() < 0
    assert_holds(r.derive(np.sqrt).mean(), 4 / 15, within=0.03)


def test_what_if_between_the_values_that_were_run_claims_nothing():
    r = lg.quantify(lambda y: y[:, 0] ** 2 + y[:, 1], {"n": [0, 10], "x": U}, 60)
    with pytest.warns(match="between the values at which the model was run"):
        between = r.with_inputs({"n": 5})
    assert not between.converged
    assert_unbounded(between.mean())
    assert_holds(r.with_inputs({"n": 10}).mean(), 100.5, within=1e-3)


@pytest.mark.filterwarnings("ignore:The model failed")
def test_what_if_follows_the_region_that_fails():
    def model(y):
        return np.where(y[:, 0] > 0.7, np.nan, total(y))

    r = lg.quantify(model, {"a": U, "b": U}, 150, on_failure="skip")
    with pytest.warns(match="expected to fail for all"):
        inside = r.with_inputs({"a": 0.9})
    assert np.isnan(inside.mean().value) and not inside.converged
    assert_holds(inside.failure_share, 1, within=0.15)
    assert_holds(r.with_inputs({"a": uniform(0.5, 0.9)}).failure_share, 0.5, within=0.2)
    assert_holds(r.with_inputs({"a": 0.2}).failure_share, 0, within=0.15)


def by_corner(y, gains=(1.0, 5.0, 2.0)):
    return np.array(gains)[y[:, 0].astype(int)] * np.abs(y[:, 1] - 0.3)


def test_a_choice_of_words_reaches_a_model_as_an_index():
    lg.quantify(by_corner, {"corner": CORNER, "x": U}, 120).save("result.npz")
    r = lg.load("result.npz")
    assert_holds(r.mean(), 13 / 4 * 0.29, within=0.03)
    assert_holds(r.with_inputs({"corner": "ff"}).mean(), 2 * 0.29, within=0.05)
    fewer = {"distribution": "choice", "values": ["ff", "ss"]}
    assert_holds(r.with_inputs({"corner": fewer}).mean(), 1.5 * 0.29, within=0.05)
    with pytest.raises(ValueError, match="one of ss, tt, ff"):
        r.with_inputs({"corner": U})
    with pytest.raises(ValueError, match="index"):
        r([[0.5, 0.5]])


def test_the_order_of_the_words_changes_no_fit():
    points = np.c_[np.random.default_rng(1).integers(0, 4, 60), RANDOM[:, 0]]
    values, order = by_corner(points, (1.0, 5.0, 2.0, 3.0)), np.array([2.0, 0, 3, 1])
    inputs = {"c": {"distribution": "choice", "values": list("pqrs")}, "x": U}
    shuffled = np.c_[order[points[:, 0].astype(int)], points[:, 1]]
    with pytest.warns(match="drawn at random"):
        first, second = (lg.quantify(None, inputs, 0, data=(y, values)) for y in (points, shuffled))
    assert_allclose(first.checks[2], second.checks[2], atol=0.01)


def test_a_choice_of_numbers_keeps_their_order():
    inputs = [{"distribution": "choice", "values": ["4.7k", 1, 2.2], "weights": [2, 1, 1]}]
    assert_holds(lg.quantify(total, inputs, 30).mean(), 2350.8, within=1e-7)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"values": "ss"}, "must be a list"),
        ({"values": []}, "must be a list"),
        ({"values": ["ss", "SS", "ff"]}, "listed twice"),
        ({"values": [1, 1.0, 2]}, "listed twice"),
        ({"weights": [1, 2]}, "3 positive numbers"),
        ({"weights": [1, 0, 1]}, "3 positive numbers"),
        ({"weights": ["x", 1, 1]}, "list of numbers"),
        ({"weight": [1]}, "did you mean 'weights'"),
    ],
)
def test_a_bad_choice_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        lg.quantify(total, [CORNER | keys], 10)


def test_words_cannot_be_correlated_or_change_their_meaning():
    with pytest.raises(ValueError, match="no order"):
        lg.quantify(by_corner, {"c": CORNER, "x": U}, 10, correlation={("c", "x"): 0.5})
    lg.quantify(by_corner, {"c": CORNER, "x": U}, 10, store="store")
    with lg.Store("store", accept_changes=True) as store:
        for changed in (CORNER | {"values": ["tt", "ss", "ff"]}, stats.randint(0, 3)):
            with pytest.raises(ValueError, match="the meaning of c"):
                lg.quantify(by_corner, {"c": changed, "x": U}, 10, store=store)


def test_a_stand_in_among_few_values_is_not_summed_as_exact():
    with pytest.warns(match="failed_values"):
        r = lg.quantify(lambda y: np.where(y[:, 0] > 2, 1e30, y[:, 0]), ONE_TO_THREE[:1], 30)
    assert not r.converged and r.probability(upper=1.5)[1:] == (0, 1)
