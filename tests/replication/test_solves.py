"""The saturating magnet's solves are kept apart from what is fitted to them."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lejagrid as lg
from lejagrid.models.magnet import Magnet
from lejagrid.replication import configuration, magnet, solves

from helpers import ROOT

OFFSETS = configuration.load(ROOT, {})["magnet"]["offsets"]
SETTINGS = {"model": {"whole_refinement": 0.5}, "offsets": OFFSETS, "solver": "a digest"}
SHAPES = lg.sample(magnet.inputs(OFFSETS), 6, seed=0)


def test_only_a_changed_magnet_is_solved_again(monkeypatch):
    solved = []

    def model(_, shapes):
        if len(solved) == 4:
            solved.append("interrupted")
            raise KeyboardInterrupt
        solved.append(shapes[0])
        return shapes[:, :2]

    def run(**changes):
        before = len(solved)
        with solves.stored(Path("solves/magnet"), SETTINGS | changes) as solve:
            solve(SHAPES[:3])
            assert_array_equal(solve(SHAPES)["inhomogeneity"], SHAPES[:, 1])
        return len(solved) - before

    monkeypatch.setattr(solves, "_solve", model)
    with pytest.raises(KeyboardInterrupt):
        run()
    assert [run(), run(), run(solver="edited"), run(model={"degree": 2}), run()] == [2, 0, 6, 6, 0]


def test_workers_give_the_magnets_own_values():
    with solves.stored(Path("magnet"), SETTINGS, cores=2) as solve:
        table = solve(SHAPES)
    assert_array_equal(table, np.c_[SHAPES, Magnet(**SETTINGS["model"]).nonlinear_outputs(SHAPES)])
