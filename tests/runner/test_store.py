import sqlite3
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import lejagrid as lg
from lejagrid.runner.database import Database

from helpers import UNIT, Counted, ishigami


def test_an_interrupted_run_repeats_nothing_and_ends_the_same():
    def interrupted(y):
        if len(model.points) == 23:
            raise KeyboardInterrupt
        return ishigami(y)

    model = Counted(interrupted)
    with pytest.raises(KeyboardInterrupt):
        lg.adapt(model, [UNIT] * 3, 50, store="store")
    s = lg.adapt(model, [UNIT] * 3, 50, store="store")
    assert len(model.points) == 51 and len(set(model.points)) == 50
    assert_array_equal(s.points, lg.adapt(ishigami, [UNIT] * 3, 50).points)


def test_a_process_pool_and_a_fixed_grid_share_a_store():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        s = lg.smolyak(np.sin, [UNIT] * 2, 2, executor=pool, store="store")
    assert_array_equal(s.values, np.sin(s.points))
    model = Counted(np.sin)
    with lg.Store("store", model="sin") as store:
        lg.smolyak(model, [UNIT] * 2, 3, store=store)
    assert len(model.points) == 29 - 13


def test_other_inputs_or_another_model_are_refused_unless_accepted():
    lg.adapt(np.sin, {"w": UNIT}, 5, store="store")
    with pytest.raises(ValueError, match="the model: was sin; is cos"):
        lg.adapt(np.cos, {"w": UNIT}, 5, store="store")
    with pytest.raises(ValueError, match=r"input w: was on \[-1, 1\].*is on \[-2, 2\]"):
        lg.adapt(np.sin, {"w": stats.uniform(-2, 4)}, 5, store="store")
    with lg.Store("store", accept_changes=True) as store:
        with pytest.raises(ValueError, match="the inputs: was w; is h"):
            lg.adapt(np.sin, {"h": UNIT}, 5, store=store)
        model = Counted(np.sin)
        lg.adapt(model, {"w": stats.uniform(-2, 4)}, 5, store=store)
    assert len(model.points) == 4  # the centre is the same


def test_nodes_that_differ_in_the_last_digit_are_found():
    model = Counted(np.sin)
    lg.adapt(model, [UNIT], 9, store="store")
    with closing(sqlite3.connect("store")) as database, database:
        database.create_function("nudge", 1, lambda blob: (np.frombuffer(blob) + 3e-16).tobytes())
        database.execute("UPDATE runs SET point = nudge(point)")
    lg.adapt(model, [UNIT], 9, store="store")
    assert len(model.points) == 9


@pytest.mark.filterwarnings("ignore:.*not converged")
def test_a_given_run_that_differs_in_the_last_digits_is_not_made_again():
    first, model = lg.quantify(ishigami, [UNIT] * 3, 8), Counted(ishigami)
    lg.quantify(model, [UNIT] * 3, 8, data=(first.points.round(10), first.values))
    assert not np.isclose(first.points[:, None], model.points).all(axis=2).any()


def test_one_holder_at_a_time():
    with lg.Store("store"), pytest.raises(OSError, match="another run"):
        lg.Store("store")
    lg.Store("store").close()


@contextmanager
def reader(path):
    """Another process, which holds a cursor open on the store."""
    script = (
        f"import sqlite3; cursor = sqlite3.connect({path!r}).execute('SELECT * FROM evaluations')\n"
        "cursor.fetchone(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=-1, stdout=-1) as process:
        process.stdout.readline()
        try:
            yield process
        finally:
            process.kill()


def test_a_reader_in_another_process_loses_no_evaluation():
    def model(y):
        if len(counted.points) == 12:
            process.kill()
        return np.sin(y)

    counted = Counted(model)
    lg.adapt(counted, [UNIT], 8, store="store")
    with reader("store") as process:
        lg.adapt(counted, [UNIT], 15, store="store")
    with closing(sqlite3.connect("store")) as database:
        assert database.execute("SELECT count(*) FROM evaluations").fetchone() == (15,)
    assert len(counted.points) == 15 and not Path("store.queue").exists()


def test_a_run_killed_while_a_reader_blocks_the_store_loses_none_either():
    script = (
        "import os, lejagrid as lg; from scipy import stats\n"
        "store = lg.Store('store', model='turn')\n"
        "lg.adapt(lambda y: 0 * y + 2j, [stats.uniform(-1, 2)], 6, store=store); os._exit(9)"
    )
    with lg.Store("store", model="turn") as store:
        lg.adapt(lambda y: y + 0j, [UNIT], 5, store=store)
    with reader("store"):
        subprocess.run([sys.executable, "-c", script])
        assert Path("store.queue").exists()
    with Path("store.queue").open("a") as queue:
        queue.write('\n["runs", [6, {"hex": "00')  # a line that a crash cut short
    with lg.Store("store") as store:
        assert store.evaluations()[1][5:].tolist() == [[2j]]


def test_a_commit_is_synced_with_its_folder():
    with closing(Database(Path("store"), upsert="")) as database:
        assert database.pragma("synchronous") == 3  # EXTRA


@pytest.mark.filterwarnings("ignore:.*not converged")
def test_a_point_at_which_another_rule_failed_is_not_asked_for_again():
    def model(y):
        return np.where(y[:, 0] > -1, y[:, 0], np.nan)

    with pytest.raises(lg.ModelError):
        lg.adapt(model, [UNIT], 9, "clenshaw-curtis", store="store")
    assert len(lg.quantify(model, [UNIT], 30, store="store").points) == 30


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_stored_stand_in_can_be_tried_again_and_its_new_value_is_kept():
    model = Counted(lambda y: np.where(y[:, 0] > 0.5, 1e30, y[:, 0]))
    lg.quantify(model, [UNIT], 20, store="store")
    model.model, options = lambda y: y[:, 0], {"store": "store", "failed_values": [1e30]}
    lg.quantify(model, [UNIT], 20, retry_failed=True, **options)
    r = lg.quantify(model, [UNIT], 20, **options)
    assert len(r.points) == 20 and len(model.points) == 20 + np.sum(r.points > 0.5) > 20


@pytest.mark.parametrize("store", [None, "store"])
def test_a_model_that_works_in_place_spoils_no_point(store):
    def careless(y):
        y *= 2
        return np.where(y[:, 0] < 2, y[:, 0], np.nan)

    with pytest.raises(lg.ModelError) as caught:
        lg.tensor(careless, [UNIT], 3, store=store)
    assert caught.value.points.tolist() == [[1]]
    assert_array_equal(caught.value.good_values, 2 * caught.value.good_points[:, 0])
