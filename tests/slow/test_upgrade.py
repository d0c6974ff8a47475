"""Folders that the first release left behind go on."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.formats.csv_file import format_csv, read_columns
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import SAMPLES, assert_holds

MEAN = 1.5 * np.exp(0.02) * (np.e - 1)


def old_folder(name, old="", new=""):
    shutil.copytree(SAMPLES / "v1" / name, "out")
    edit(old, new)
    with lg.Store("out/store.sqlite") as store:
        return set(map(tuple, store.evaluations()[0]))


def edit(old, new):
    Path("out/study.yaml").write_text(Path("out/study.yaml").read_text().replace(old, new))


def session():
    return open_session(read_study(Path("out/study.yaml")), Path("out"))


def tell(points):
    rows = np.c_[points, points[:, 0] * points[:, 1] * np.exp(points[:, 2])]
    Path("told.csv").write_text(format_csv("abcf", rows.tolist()))
    with session() as opened:
        assert opened.tell(Path("told.csv")) == (len(points), 0)
        return opened.wanted()


def finish():
    with session() as opened:
        points = opened.wanted()
    while len(points):
        points = tell(points)
    with session() as opened:
        return opened.finish(), lg.load("out/result.npz")


@pytest.mark.parametrize("method", ["auto", "grid"])
def test_one_that_met_its_tolerance_evaluates_nothing(method):
    stored = old_folder("tolerance", "tol:", f"method: {method}\ntol:")
    summary, _ = finish()
    assert summary["evaluations"] == len(stored) == len(lg.load("out/surrogate.npz").points)
    assert summary["outputs"]["f"]["mean"] == pytest.approx(MEAN, rel=1e-5)
    assert summary["outputs"]["f"]["intervals"]["mean"] == [None, None]


def test_a_larger_budget_then_checks_it():
    stored = old_folder("tolerance")
    assert "Raise the budget" in finish()[0]["warnings"][0]
    edit("budget: 200", "budget: 201")
    summary, result = finish()
    assert summary["converged"] and stored < set(map(tuple, result.points))
    assert_holds(result.mean(), MEAN, within=1e-3)


@pytest.mark.parametrize("asks_again", [False, True])
def test_points_asked_for_before_can_be_told_and_all_is_used(asks_again):
    stored = old_folder("asked")
    asked = read_columns(Path("out/asked.csv"), list("abc")).numbers[3:]
    if asks_again:
        with session() as opened:
            np.testing.assert_allclose(opened.wanted()[: len(asked)], asked, rtol=1e-12)
    tell(asked)
    summary, result = finish()
    assert summary["evaluations"] == 60 and stored < set(map(tuple, result.points))
    assert_holds(result.mean(), MEAN, within=0.02)
