"""Stores of versions 1 and 2 become tables of runs, and a study can move to another machine."""

import json
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lejagrid as lg
from lejagrid.formats.csv_file import format_csv, read_columns
from lejagrid.inputs.marginal import Marginal
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import SAMPLES, Counted

V2 = SAMPLES / "v2"
SKEWED = [stats.t(8), stats.gamma(3)]
pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")


def skewed(y):
    return np.exp(y[:, 0] / 4) * np.sqrt(y[:, 1])


def of_study(y):
    return np.log(y[:, 0]) * y[:, 1] * np.exp(y[:, 2])


@pytest.fixture
def move(monkeypatch):
    """Call it to go to a machine whose nodes and quantiles differ by 1e-9."""
    exact = Marginal.from_standard

    def shifted(self, t):
        return np.clip(exact(self, t) + 1e-9, self.lower, self.upper)

    return lambda: monkeypatch.setattr(Marginal, "from_standard", shifted)


def session(folder="out"):
    return open_session(read_study(Path(folder, "study.yaml")), Path(folder))


def tell(points, folder="out"):
    Path("told.csv").write_text(format_csv("abcf", np.c_[points, of_study(points)].tolist()))
    with session(folder) as opened:
        assert opened.tell(Path("told.csv")) == (len(points), 0)
        return opened.wanted()


def finish(folder="out"):
    with session(folder) as opened:
        points = opened.wanted()
    while len(points):
        points = tell(points, folder)
    with session(folder) as opened:
        return opened.finish()


def quantify(model, budget, **options):
    with lg.Store("store", model="sample") as store:
        return lg.quantify(model, SKEWED, budget, store=store, **options)


def version(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize("moves", [False, True])
@pytest.mark.parametrize("name", ["half", "asked"])
def test_an_unfinished_study_ends_as_if_it_had_begun_today(name, moves, move):
    shutil.copytree(V2 / name, "out")
    shutil.copytree(V2 / name, "fresh", ignore=shutil.ignore_patterns("*.sqlite"))
    expected = finish("fresh")
    if moves:
        move()
    tell(read_columns(Path("out/asked.csv"), list("abc")).numbers)
    found = finish()
    assert version("out/store.sqlite") == 4
    for key in ("evaluations", "checks", "stop", "converged"):
        assert found[key] == expected[key]
    assert found["outputs"]["f"]["mean"] == pytest.approx(expected["outputs"]["f"]["mean"])


@pytest.mark.parametrize("name", ["half", "asked"])
def test_a_node_that_the_release_may_have_asked_for_is_taken_and_not_run_again(name):
    shutil.copytree(V2 / name, "out")
    study = Path("out/study.yaml")
    study.write_text(study.read_text().replace("1e-4", "1e-5"))  # so that the grid goes on
    shutil.copytree("out", "rehearsed")
    with session("rehearsed") as opened:
        wanted = opened.wanted()
    finish("rehearsed")
    with lg.Store("rehearsed/store.sqlite") as store:
        node = [run.point for run in store.runs() if run.role == "grid"][-1]
    assert not np.isclose(wanted, node).all(axis=1).any()

    with pytest.raises(ValueError, match="not a point that was asked for"):
        tell(node[None] * [1, 1.01, 1])
    tell(node[None])
    finish()
    with lg.Store("out/store.sqlite") as store:
        assert np.isclose(store.evaluations()[0], node).all(axis=1).sum() == 1


def test_a_study_begun_today_takes_no_node_that_it_did_not_ask_for():
    shutil.copytree(V2 / "asked", "out", ignore=shutil.ignore_patterns("*.sqlite"))
    with pytest.raises(ValueError, match="not a point that was asked for"):
        tell(read_columns(Path("out/asked.csv"), list("abc")).numbers[:1])


@pytest.mark.parametrize(("moves", "batch"), [(False, 1), (True, 1), (True, 5)])
def test_a_finished_store_keeps_its_checks_and_its_result(moves, batch, move):
    shutil.copy(V2 / "python/store.sqlite", "store")
    then, model = json.loads((V2 / "python/result.json").read_text()), Counted(skewed)
    if moves:
        move()
    r = quantify(model, 150, batch=batch)
    assert not model.points and len(r.points) == 150 and len(r.checks[0]) == then["checks"]
    assert_allclose(r.mean(), then["mean"], rtol=1e-3)
    assert len(quantify(model, 170).points) == 170 and len(model.points) == 20


def test_a_finished_store_of_discrete_inputs_repeats_nothing():
    shutil.copy(V2 / "python/discrete.sqlite", "store")
    model = Counted(lambda y: y[:, 0] * y[:, 1])
    with lg.Store("store", model="sample") as store, pytest.warns(match="none was run twice"):
        r = lg.quantify(model, [stats.randint(1, 4)] * 2, 60, store=store)
    assert not model.points and r.mean().value == pytest.approx(4)


def test_an_old_store_is_read_with_its_queue_and_left_as_it_is():
    shutil.copy(V2 / "python/store.sqlite", "store")
    cells = [{"hex": np.array(x).tobytes().hex()} for x in ([0.1, 2.0], 1.45)]
    Path("store.queue").write_text(json.dumps(["evaluations", *cells, "<f8", "[]"]))
    with lg.Store("store") as store:
        assert len(store.evaluations()[0]) == 151
        with pytest.raises(ValueError, match="another study"):
            lg.quantify(np.sin, SKEWED, 150, store=store)
    assert Path("store").read_bytes() == (V2 / "python/store.sqlite").read_bytes()
    assert 1.45 in quantify(skewed, 150).values and not Path("store.queue").exists()


@pytest.mark.parametrize("step", ["shutil.copymode", "sync_folder"])
def test_a_migration_that_is_killed_loses_nothing(step):
    shutil.copy(V2 / "python/store.sqlite", "store")
    script = (
        "import os, lejagrid as lg, lejagrid.runner.store as module; from scipy import stats\n"
        f"module.{step} = lambda *_: os.kill(os.getpid(), 9)\n"
        "lg.quantify(abs, [stats.t(8), stats.gamma(3)], store=lg.Store('store', model='sample'))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    model = Counted(skewed)
    assert len(quantify(model, 150).points) == 150 and not model.points
    assert {path.name for path in Path().glob("store*")} <= {"store", "store.lock"}


def test_a_migration_on_a_full_disk_loses_nothing():
    shutil.copy(V2 / "python/store.sqlite", "store")
    quantify(skewed, 150)  # so that the kernels are compiled and cached
    shutil.copy(V2 / "python/store.sqlite", "store")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (8192, limits[1]))
    try:
        with pytest.raises(OSError, match="cannot write"):
            quantify(skewed, 150)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert Path("store").read_bytes() == (V2 / "python/store.sqlite").read_bytes()
    assert not Path("store.new").exists()


@pytest.mark.parametrize("rule", ["leja", "clenshaw-curtis"])
def test_on_another_machine_a_grid_keeps_its_nodes(rule, move):
    inputs = [stats.norm(0, 0.4) if rule == "leja" else stats.uniform()] * 3
    model = Counted(lambda y: np.exp(y.sum(axis=1)))
    first = lg.adapt(model, inputs, 30, rule, store="store")
    move()
    for _ in range(2):
        second = lg.adapt(model, inputs, 60, rule, store="store")
    assert len(model.points) == len(second.points) <= 60
    assert set(map(tuple, first.points)) < set(map(tuple, second.points)) == set(model.points)


def test_on_another_machine_a_fixed_grid_keeps_its_nodes(move):
    model = Counted(skewed)
    lg.tensor(model, SKEWED, 2, store="store")
    move()
    assert set(map(tuple, lg.tensor(model, SKEWED, 3, store="store").points)) == set(model.points)
    assert len(model.points) == 16


def test_a_tie_between_nodes_that_is_broken_the_other_way_repeats_nothing(monkeypatch):
    model, exact = Counted(lambda y: np.exp(y.sum(axis=1))), Marginal.from_standard
    lg.adapt(model, [stats.norm()] * 2, 25, store="store")
    monkeypatch.setattr(Marginal, "from_standard", lambda self, t: exact(self, -t))
    monkeypatch.setattr(Marginal, "quantile", lambda self, p: stats.norm.ppf(p))
    s = lg.adapt(model, [stats.norm()] * 2, 120, store="store")
    assert len(model.points) == len(set(model.points)) == 120
    assert s.mean() == pytest.approx(np.e, rel=1e-3)


def test_on_another_machine_a_result_keeps_its_checks(move):
    model = Counted(skewed)
    first = quantify(model, 100)
    move()
    for batch in (1, 4):
        second = quantify(model, 100, batch=batch)
        assert_array_equal(first.checks[0], second.checks[0])
        assert_allclose(first.std(), second.std(), rtol=1e-4)
        assert first.converged == second.converged and len(model.points) == 100


def test_a_call_that_is_refused_leaves_the_store_as_it_was():
    quantify(skewed, 30)
    before, data = Path("store").read_bytes(), ([[0.0, 1.0]], [[1.0, 2.0]])
    for options in ({"batch": 0}, {"data": data}, {"executor": 1}, {"tol": -1}):
        with pytest.raises((ValueError, TypeError)):
            quantify(skewed, 30, seed=1, **options)
    assert Path("store").read_bytes() == before


def test_a_grid_that_met_its_tolerance_runs_nothing_under_the_older_name_of_quantify():
    shutil.copytree(V2 / "asked", "out")
    then, file = finish(), Path("out/study.yaml")
    assert then["stop"] == "tolerance" and then["evaluations"] < 300
    file.write_text(file.read_text().replace("method: grid", "method: auto"))
    found = finish()
    assert (found["evaluations"], found["checks"]) == (then["evaluations"], 64)
