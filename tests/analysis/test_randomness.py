"""Given runs serve as checks only if they are a random sample."""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.analysis.randomness import departure
from lejagrid.inputs.joint import Joint, as_any_marginals

from helpers import assert_holds, assert_unbounded, total, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
U, N = uniform(0, 1), stats.norm()


def test_repeated_runs_are_all_kept_and_measure_the_noise():
    rng = np.random.default_rng(0)
    points = rng.random((20, 2)).repeat(5, axis=0)
    values = total(points) + rng.normal(0, 0.1, 100)
    with pytest.warns(match="drawn at random"):
        r = lg.quantify(None, [U, U], 0, data=(points, values))
    assert len(r.points) == 100 and len(r.checks[0]) == 20
    assert r.validated.fit.noise == pytest.approx(0.1, rel=0.2)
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
    with pytest.warns(match="not a random sample"):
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
