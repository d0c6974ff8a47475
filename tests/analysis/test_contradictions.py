"""No answer may contradict a run that is held, whatever that was drawn for."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import lejagrid as lg
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import SAMPLES, UNIT, assert_holds, total, uniform, write_study

N, TAIL = stats.norm(), stats.norm.sf
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def late_kink(y):
    u = y.sum(axis=1) / np.sqrt(3)
    return u + 2 * np.maximum(u - 3.3, 0)


def rate_above(limit, std=1):
    return TAIL((limit + 6.6) / 3 / std)


def assert_other_questions_hold(r):
    narrower = r.with_inputs(dict.fromkeys(r.names, stats.norm(0, 0.95)))
    assert_holds(r.out_of_spec(lg.Spec(upper=5.9)), rate_above(5.9), within=0.01)
    assert_holds(r.probability(lower=5.9), rate_above(5.9), within=0.01)
    assert_holds(narrower.out_of_spec(), rate_above(6, 0.95), within=0.01)
    for tail in (1e-5, 1e-7):
        assert_holds(r.quantile(1 - tail), 3 * stats.norm.isf(tail) - 6.6, within=np.inf)
    assert_holds(r.mean(), 2 * (N.pdf(3.3) - 3.3 * TAIL(3.3)), within=0.1)


def test_a_surrogate_that_misses_the_runs_at_the_limit_is_fitted_again():
    options = {"spec": lg.Spec(upper=6), "store": "store"}
    assert lg.quantify(late_kink, [N] * 3, 40, **options).error < 1e-12
    r = lg.quantify(late_kink, [N] * 3, 140, focus="yield", **options)
    assert np.abs(r(r.points) - r.values).max() < 0.2
    assert_other_questions_hold(r)
    value, lower, _ = r.out_of_spec(lg.Spec(upper=5.9))
    assert value == pytest.approx(rate_above(5.9), rel=0.2) and lower > rate_above(5.9) / 3


def test_a_saved_surrogate_that_misses_its_runs_has_not_converged():
    """The sample is the last result of the test above, from a release that did not fit again."""
    r = lg.load(SAMPLES / "v3/late_kink.npz")
    assert r.error < 1e-12 and not r.converged
    assert any("misses runs" in text for text in r.warnings)
    assert_other_questions_hold(r)
    assert_holds(r.out_of_spec(), rate_above(6), within=rate_above(6))


@pytest.mark.parametrize("seed", range(2))
def test_a_jump_that_the_surrogate_smears_widens_the_interval_of_another_limit(seed):
    def jump(y):
        u = y.sum(axis=1) / np.sqrt(2)
        return u + 3 * (u > 3.7)

    options = {"spec": lg.Spec(upper=4.5), "store": "store", "seed": seed}
    lg.quantify(jump, [N, N], 40, **options)
    r = lg.quantify(jump, [N, N], 90, focus="yield", **options)
    for limit in (3.8, 6.5):
        assert_holds(r.out_of_spec(lg.Spec(upper=limit)), TAIL(3.7), within=0.15)


def with_pocket(candidates, runs):
    """Return the sum of the inputs, but far larger around the candidate furthest from the runs."""
    gaps = cdist(candidates, runs).min(axis=1)
    centre, radius = candidates[gaps.argmax()], 0.9 * gaps.max()
    return lambda y: total(y) + 20 * (np.linalg.norm(y - centre, axis=1) < radius), centre, radius


def test_later_runs_can_refute_the_verification_runs():
    def in_turn(model, store):
        options = {"spec": lg.Spec(upper=6.5), "store": store}
        first = lg.quantify(model, [N, N], 50, focus="yield", **options)
        return first, lg.quantify(model, [N, N], 90, **options)

    first, second = in_turn(total, "plain")
    central = second.checks[0][np.linalg.norm(second.checks[0], axis=1) < 1.5]
    model, centre, radius = with_pocket(central, first.points)
    first, second = in_turn(model, "pocket")
    assert first.out_of_spec().upper < 1e-5 and (second.values > 6.5).any()
    assert_holds(second.out_of_spec(), stats.ncx2(2, centre @ centre).cdf(radius**2), within=0.25)


def test_data_far_out_teach_the_surrogate():
    far = np.linspace(3.4, 5, 12)[:, None] / np.sqrt(3) + lg.sample([N] * 3, 12, seed=0) / 20
    r = lg.quantify(late_kink, [N] * 3, 40, data=(far, late_kink(far)))
    assert len(r.points) == 52 and not any("contradict" in text for text in r.warnings)
    assert_holds(r.probability(lower=6), rate_above(6), within=0.01)


def test_a_worst_case_run_that_breaks_the_spec_is_not_overlooked(tmp_path):
    corner = "y[:, 1] + 9 * ((y[:, 0] < 1.01) & (y[:, 1] > 2.99)) - y[:, 0] / 9"
    (tmp_path / "own.py").write_text(f"def model(y): return {corner}\n")
    path = write_study("{python: 'own.py:model'}", 30, outputs="{f: {spec: {upper: 4}}}")
    with open_session(read_study(path), tmp_path / "out") as session:
        before, after = session.run(), session.run(worst_case=True)
        again = session.run()
    assert before["converged"] and before["intervals"]["out_of_spec"][1] < 1e-8
    assert after["outputs"]["f"]["worst_case"]["highest"]["run"] > 4 and after == again
    assert not after["converged"] and after["intervals"]["out_of_spec"][1] > 0.01 * 0.01 / 3
    assert not lg.load("out/result.npz").converged


def smooth(y):
    return {"f": np.exp(y.sum(axis=1) / 2), "g": y[:, 0] * y[:, 1] + y[:, 2]}


@pytest.mark.parametrize("focus", ["statistics", "yield"])
@pytest.mark.parametrize("error", [lambda y: -1.5, lambda y: 0.5 * np.sin(5 * y[:, 0])])
def test_data_that_contradict_the_model_are_named_and_spoil_nothing(error, focus):
    points, options = lg.sample([UNIT] * 3, 10, seed=1), {"spec": {"f": lg.Spec(upper=4)}}
    values = smooth(points) | {"f": smooth(points)["f"] + error(points)}
    alone = lg.quantify(smooth, [UNIT] * 3, 50, focus=focus, **options)
    r = lg.quantify(smooth, [UNIT] * 3, 50, focus=focus, data=(points, values), **options)
    (warning,) = (text for text in r.warnings if "contradict the model" in text)
    offset = float(warning.split("in f by ")[1].split()[0])
    assert offset == pytest.approx(np.mean(error(points)), abs=0.1) and " g by" not in warning
    assert np.array_equal(r.error, alone.error) and r.out_of_spec() == alone.out_of_spec()


def test_true_data_join_the_fit_in_silence():
    for seed in range(3):
        points = lg.sample([UNIT] * 3, 30, seed=seed)
        r = lg.quantify(smooth, [UNIT] * 3, 24, seed=seed, data=(points, smooth(points)))
        assert len(r.points) == 54 and not any("contradict" in text for text in r.warnings)


def test_data_on_one_side_may_show_what_the_random_runs_have_missed():
    candidates = lg.sample([uniform(-0.6, 0.6)] * 2, 100, seed=0)
    model, centre, radius = with_pocket(candidates, lg.quantify(total, [UNIT] * 2, 24).points)
    assert lg.quantify(model, [UNIT] * 2, 24).converged
    points, share = centre + radius / 2 * lg.sample([UNIT] * 2, 3, seed=0), np.pi * radius**2 / 4
    r = lg.quantify(model, [UNIT] * 2, 24, data=(points, model(points)))
    assert not r.converged
    assert_holds(r.probability(lower=4), share, within=0.3)
    assert_holds(r.mean(), 20 * share, within=6)
