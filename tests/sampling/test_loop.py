"""The same arguments give the same points, however the runs are made."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lejagrid as lg

from helpers import UNIT, Counted, kinked, meromorphic, saved

pytestmark = pytest.mark.filterwarnings("ignore:.*(not converged|model failed at)")


def test_the_order_in_which_runs_finish_leaves_no_trace():
    def unsteady(y):
        time.sleep(random.random() / 100)
        return kinked(y)

    with ThreadPoolExecutor(5) as pool:
        parallel = lg.quantify(unsteady, [UNIT] * 3, 50, batch=4, executor=pool)
    assert saved(parallel) == saved(lg.quantify(kinked, [UNIT] * 3, 50, batch=4))
    assert saved(parallel) != saved(lg.quantify(kinked, [UNIT] * 3, 50, batch=4, seed=1))


@pytest.mark.parametrize("batch", [1, 8])
def test_an_interrupted_and_then_extended_run_repeats_nothing(batch):
    def interrupted(y):
        if len(model.points) == 23:
            raise KeyboardInterrupt
        return kinked(y)

    model = Counted(interrupted)
    with pytest.raises(KeyboardInterrupt):
        lg.quantify(model, [UNIT] * 3, 40, batch=batch, store="store")
    for budget in (40, 70):
        r = lg.quantify(model, [UNIT] * 3, budget, batch=batch, store="store")
        assert len(model.points) - 1 == len(set(model.points)) == len(r.points) == budget
    assert saved(r) == saved(lg.quantify(kinked, [UNIT] * 3, 70, batch=batch))


def test_the_store_of_another_method_or_batch_size_is_used_in_full():
    model = Counted(meromorphic(3))
    lg.adapt(model, [UNIT] * 3, 50, batch=5, store="store")
    for budget, batch in ((80, 1), (80, 8), (100, 3)):
        r = lg.quantify(model, [UNIT] * 3, budget, batch=batch, store="store")
        assert sorted(map(tuple, r.points)) == sorted(model.points) and len(r.points) == budget
        assert r.converged


def test_ask_and_tell_equals_quantify():
    study = lg.Quantification([UNIT] * 3, 40, batch=4)
    while len(points := study.ask()):
        assert_array_equal(study.ask(), points)
        with pytest.raises(ValueError, match="not finite"):
            study.tell(kinked(points) * np.nan)
        study.tell(kinked(points))
    assert saved(study.result()) == saved(lg.quantify(kinked, [UNIT] * 3, 40, batch=4))
