import numpy as np
import pandas as pd
import pytest

import lejagrid as lg
from lejagrid.replication import configuration, moments
from lejagrid.replication.verdicts import Judge, ratios, stays_below

from helpers import ROOT, UNIT

JUDGE = Judge(configuration.load(ROOT, {})["claims"])


def curves(factor):
    fine, coarse = np.arange(1.0, 101), np.array([3.0, 9.5, 33, 200])
    return pd.concat(
        pd.DataFrame({"method": name, "evaluations": n, "rms": c / n**2})
        for name, n, c in (("a", fine, factor), ("b", coarse, 1))
    )


def test_rules_are_compared_at_equal_costs():
    assert ratios(curves(0.3), "rms", ("a", "b")) == pytest.approx([0.3] * 3)
    assert len(ratios(curves(0.3), "rms", ("a", "b"), (5, np.inf), round_off=1e-3)) == 1


@pytest.mark.parametrize(
    ("factor", "better", "equivalent"),
    [
        (0.3, "confirmed", "not confirmed"),
        (0.9, "inconclusive", "confirmed"),
        (1.5, "not confirmed", "confirmed"),
    ],
)
def test_verdicts(factor, better, equivalent):
    found = {"rms": ratios(curves(factor), "rms", ("a", "b"))}
    assert (JUDGE.better(found).verdict, JUDGE.equivalent(found).verdict) == (better, equivalent)


def test_no_data_confirms_nothing():
    assert JUDGE.better({"rms": np.empty(0)}).verdict == "inconclusive"
    assert JUDGE.equivalent({"rms": np.empty(0)}).verdict == "inconclusive"
    assert stays_below(curves(1), "rms", ["a", "b"], 300, 1).verdict == "inconclusive"
    assert stays_below(curves(1), "rms", ["a", "b"], 10, 1e-3).verdict == "not confirmed"


def test_the_residual_check_exposes_a_grid_that_has_not_converged():

    coarse, points = lg.tensor(lambda y: y[:, 0] ** 4, [UNIT], 2), lg.sample([UNIT], 10**5, seed=0)
    found = moments.converged(coarse, points, points[:, 0] ** 4)
    assert found["mean"] + found["mean_residual"] == pytest.approx(1 / 5, abs=1e-3)
    assert found["mean_uncertainty"] > abs(found["mean"] - 1 / 5)
