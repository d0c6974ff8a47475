"""Unfinished studies of store version 2 go on."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.formats.csv_file import format_csv, read_columns
from lejagrid.inputs.marginal import Marginal
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import SAMPLES

V2 = SAMPLES / "v2"
pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")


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
    assert version("out/store.sqlite") == 3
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
