"""On models that mislead a grid, `adapt` must warn, and claim nothing."""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg

from helpers import Counted, uniform

pytestmark = pytest.mark.filterwarnings("ignore:output.*not converged")
CUBE = [uniform(0, 1)] * 4


def corner(y):
    return y[:, 0] + 20 * np.maximum(y.sum(axis=1) - 3, 0)


# The model, its inputs, the tolerance, and the true mean and variance.
CASES = {
    "wide lognormal": (lambda y: np.log(y[:, 0]), [stats.lognorm(0.9)], 0.01, 0, 0.81),
    "many decades": (
        lambda y: y[:, 1] * y[:, 0] / (1e-3 + y[:, 0]),
        [stats.loguniform(1e-6, 1), uniform(1, 2)],
        0.01,
        0.75,
        7 / 3 * (0.5 - 0.999 / 1.001 / np.log(1e6)) - 0.75**2,
    ),
    "step near a bound": (
        lambda y: y[:, 1] + 2 * (y[:, 0] > 0.95),
        [uniform(0, 1), uniform(1, 2)],
        1e-6,
        1.6,
        0.19 + 1 / 12,
    ),
    "kink in a corner": (corner, CUBE, 1e-6, 2 / 3, 23 / 18),
}


@pytest.mark.parametrize("case", CASES)
def test_adapt_claims_no_tolerance_that_it_has_not_met(case):
    model, inputs, tol, _, _ = CASES[case]
    with pytest.warns(UserWarning, match="not converged"):
        s = lg.adapt(model, inputs, 90 if case == "many decades" else 300, tol=tol)
    assert s.history.stop != "tolerance" and s.history.error_estimate[-1] > tol


def test_the_checks_of_adapt_are_within_the_budget_kept_and_not_repeated():
    model = Counted(corner)
    with pytest.warns(UserWarning, match="not converged"):
        lg.adapt(model, CUBE, 150, tol=1e-6).save("s.npz")
        s = lg.adapt(model, CUBE, 200, tol=1e-6, start=lg.load("s.npz"))
    assert len(s.checks.points) == 64 and len(model.points) == 200
    assert sorted(map(tuple, np.r_[s.points, s.checks.points])) == sorted(model.points)


def test_the_estimate_does_not_forget():
    with pytest.warns(UserWarning, match="not converged"):
        s = lg.adapt(corner, CUBE, 200, batch=8)
    assert s.history.error_estimate[-1] > 0.1
    assert not lg.quantify(corner, CUBE, 100, batch=8).converged
