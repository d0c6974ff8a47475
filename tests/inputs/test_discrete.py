"""Whole numbers, and choices of words or numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg

from helpers import Counted, assert_holds, total, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
U, N = uniform(0, 1), stats.norm()
ONE_TO_THREE = [stats.randint(1, 4)] * 2
CORNER = {"distribution": "choice", "values": ["ss", "tt", "ff"], "weights": [1, 2, 1]}


@pytest.mark.parametrize("rho", [0.99, -0.995, 0.5])
def test_whole_numbers_get_the_correlation_asked_for(rho):
    inputs = dict.fromkeys("ab", stats.randint(1, 11))
    r = lg.quantify(lambda y: y @ [1, -np.sign(rho)], inputs, 60, correlation={("a", "b"): rho})
    assert_holds(r.std(), np.sqrt(2 * 8.25 * (1 - abs(rho))), within=0.01)


def test_whole_numbers_with_an_offset_keep_every_value():
    assert_holds(lg.quantify(total, [stats.randint(0, 5, loc=0.1)], 40).mean(), 2.1, within=1e-9)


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


LINE, RANDOM = np.linspace(0, 1, 21), np.random.default_rng(0).random((60, 2))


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
