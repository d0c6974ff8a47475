"""Files of every released format version must open; damaged ones must be refused clearly."""

import json
import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg
from lejagrid.formats.csv_file import read_columns
from lejagrid.iga import read_petiga, write_petiga
from lejagrid.models.magnet import outline
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import SAMPLES, summary

V1, V2 = SAMPLES / "v1", SAMPLES / "v2"
each_version = pytest.mark.parametrize("folder", sorted(SAMPLES.glob("v*")), ids=lambda p: p.name)


def test_a_surrogate_of_version_1_opens():
    s, then = lg.load(V1 / "surrogate.npz"), summary(V1)
    assert (s.names, s.output_names) == (("a", "b", "c"), ("f", "g"))
    assert_allclose(s.mean(), [then["outputs"][name]["mean"] for name in "fg"], rtol=1e-13)
    assert_allclose(s.variance(), [then["outputs"][name]["variance"] for name in "fg"], rtol=1e-12)
    assert_allclose(s([[1.5, 0.2, 3.1]]), [[1.5 * 3.1, np.exp(0.2)]], rtol=1e-6)


def test_a_surrogate_of_version_2_and_a_result_of_version_1_open():
    s, r, then = lg.load(V2 / "surrogate.npz"), lg.load(V2 / "result.npz"), summary(V2)
    assert (
        s.output_names == r.output_names == ("f", "g", "h") and len(r.failed) == then["failed"] > 0
    )
    for key, found in (("mean", r.mean()), ("std", r.std())):
        assert_allclose(found.value, [then["outputs"][name][key] for name in "fgh"], rtol=1e-4)
    assert_allclose(s([[0.5, 1.2, 3]])[0, 0], 3 * np.log(1.2))
    assert_allclose(r([[0.5, 1.2, 3]]), [[3 * np.log(1.2), 0.2, 1.2 * np.exp(0.5)]], atol=0.02)


@each_version
def test_released_studies_and_stores_go_on_without_a_new_evaluation(folder):
    shutil.copytree(folder, "out")
    with open_session(read_study(Path("out/study.yaml")), Path("out")) as session:
        assert len(session.wanted()) == 0
        assert session.finish()["evaluations"] == summary(folder)["evaluations"]
    assert Path("out/evaluations.csv").read_text() == (folder / "evaluations.csv").read_text()


def rewrite(**changes):
    np.savez("changed.npz", **dict(np.load(V1 / "surrogate.npz")) | changes)
    return "changed.npz"


def test_newer_versions_are_refused_by_name():
    np.savez("result.npz", **dict(np.load(V2 / "result.npz")) | {"version": 4})
    shutil.copy(V1 / "store.sqlite", "store.sqlite")
    with closing(sqlite3.connect("store.sqlite")) as database:
        database.execute("PRAGMA user_version = 5")
    for reader, path in (
        (lg.load, rewrite(version=3)),
        (lg.load, "result.npz"),
        (lg.Store, "store.sqlite"),
    ):
        with pytest.raises(ValueError, match=r"version [345].*newer"):
            reader(path)


@pytest.mark.filterwarnings("ignore:The rate out of spec rests on")
def test_a_result_of_version_3_keeps_its_limits_and_its_verification():
    r, then = lg.load(SAMPLES / "v4/result.npz"), summary(SAMPLES / "v4")
    assert r.out_of_spec() == pytest.approx(
        (then["out_of_spec"], *then["intervals"]["out_of_spec"])
    )
    assert r["z"].out_of_spec().value == pytest.approx(stats.norm.sf(2 * np.log(10)), rel=0.2)


@pytest.mark.parametrize("folder", [V2, SAMPLES / "v4"], ids=lambda path: path.name)
def test_a_result_with_any_array_missing_or_misshapen_is_refused_or_still_works(folder):
    arrays, refused = dict(np.load(folder / "result.npz")), 0
    points = arrays["points"][:1]
    for name, array in arrays.items():
        for changed in ({}, {name: np.ravel(array)[1:]}):
            np.savez("changed.npz", **{k: v for k, v in arrays.items() if k != name} | changed)
            try:
                assert np.isfinite(lg.load("changed.npz")(points)).all()
            except ValueError as error:
                assert "changed.npz cannot be read" in str(error)
                refused += 1
    assert refused > 1.8 * len(arrays)


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


def test_loading_never_runs_code():
    Path("pickle.npz").write_bytes(pickle.dumps(Trap()))
    for path in ("pickle.npz", rewrite(values=np.array([Trap()]))):
        with pytest.raises(ValueError, match="cannot be read as a surrogate"):
            lg.load(path)
    assert not Path("sprung").exists()


def test_foreign_files_are_refused_and_left_alone():
    np.savez("other.npz", x=[1])
    with closing(sqlite3.connect("other.sqlite")) as database:
        database.execute("CREATE TABLE birds (name)")
    Path("other.txt").write_text(json.dumps(list(range(500))))
    for name in ("other.npz", "other.sqlite", "other.txt"):
        before = Path(name).read_bytes()
        for reader in (lg.load, lg.Store, read_petiga):
            with pytest.raises(ValueError, match=name):
                reader(name)
        assert Path(name).read_bytes() == before


def open_store(path):
    with lg.Store(path) as store:
        store.evaluations()


READERS = {
    "surrogate.npz": lambda path: lg.load(path).mean(),
    "store.sqlite": open_store,
    "patch.dat": read_petiga,
    "evaluations.csv": lambda path: read_columns(path, ["a", "b", "c"]),
    "study.yaml": read_study,
}


def sample_bytes(name):
    write_petiga("patch.dat", outline.patches(None)[1])
    return (V1 / name if (V1 / name).exists() else Path(name)).read_bytes()


@pytest.mark.parametrize("name", ["surrogate.npz", "store.sqlite", "patch.dat"])
def test_truncated_files_are_refused(name):
    data = sample_bytes(name)
    for length in np.linspace(20, len(data) - 200, 12, dtype=int):
        Path("cut").write_bytes(data[:length])
        with pytest.raises(ValueError, match="cut"):
            READERS[name](Path("cut"))


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("name", READERS)
def test_fuzzed_bytes_raise_nothing_but_value_errors(name):
    data, rng, refused = sample_bytes(name), np.random.default_rng(0), 0
    used = np.flatnonzero(np.frombuffer(data, np.uint8))
    for _ in range(300):
        damaged = bytearray(data)
        for position in rng.choice(used, rng.integers(1, 5)):
            damaged[position] = rng.choice([rng.integers(256), rng.choice(list(data))])
        Path("fuzzed").write_bytes(damaged)
        try:
            READERS[name](Path("fuzzed"))
        except ValueError as error:
            assert "fuzzed" in str(error)
            refused += 1
    assert refused > 20


def test_fuzzed_index_arrays_never_reach_the_kernels():
    arrays, rng = dict(np.load(V1 / "surrogate.npz")), np.random.default_rng(0)
    for _ in range(200):
        name = rng.choice(["start", "axis", "degree"])
        changed = arrays[name].copy()
        changed[rng.integers(len(changed))] += rng.choice([-(2**62), -2, -1, 1, 2, 2**40])
        try:
            s = lg.load(rewrite(**{name: changed}))
        except ValueError:
            continue
        # By chance it is another valid grid.
        assert_allclose(s(s.points), s.values, rtol=1e-6)
