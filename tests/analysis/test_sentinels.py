"""Values such as 1e30, which a solver gives in place of a result."""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg

from helpers import Counted, assert_holds, total, uniform

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
U, N = uniform(0, 1), stats.norm()
ONE_TO_THREE = [stats.randint(1, 4)] * 2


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


def test_a_stand_in_among_few_values_is_not_summed_as_exact():
    with pytest.warns(match="failed_values"):
        r = lg.quantify(lambda y: np.where(y[:, 0] > 2, 1e30, y[:, 0]), ONE_TO_THREE[:1], 30)
    assert not r.converged and r.probability(upper=1.5)[1:] == (0, 1)
