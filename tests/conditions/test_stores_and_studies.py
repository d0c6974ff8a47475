"""Conditions in stores and in study files."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.report.terminal import format_summary
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.sampling.runs import Role
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session
from lejagrid.study.what_if import what_if

from helpers import SAMPLES, Counted, Page, assert_holds, finished, total

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")
N, TAIL, SPEC = stats.norm(), stats.norm.sf, lg.Spec(upper=3)


def study(inputs, extra="", outputs="{f: {unit: V, spec: {upper: 3}}}", budget=40):
    text = f"inputs: {inputs}\noutputs: {outputs}\nbudget: {budget}\n{extra}\n"
    Path("study.yaml").write_text(text)
    return read_study(Path("study.yaml"))


def yield_of(entry):
    return entry["yield"], *entry["intervals"]["yield"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"conditions": [0, 1]}, {"conditions": [0, 2, 1]}),
        ({"conditions": ["tt", "ss"]}, {"conditions": ["tt", "ss", "ff"]}),
        (1, {"conditions": {"lower": 0, "upper": 2}}),
    ],
)
def test_a_condition_that_is_added_later_keeps_the_runs(before, after):
    model = Counted(total)
    first = lg.quantify(model, {"a": N, "t": before}, 30, store="s")
    r = lg.quantify(model, {"a": N, "t": after}, 30, store="s", spec=SPEC)
    assert_holds(r.out_of_spec(), TAIL(1), within=0.005)
    assert set(map(tuple, first.points)) < set(map(tuple, r.points))
    assert len(set(model.points)) == len(model.points) == len(r.points) <= 60
    # A part that the fit knows from before would validate nothing.
    assert not set(first.checks[0][:, 0]) & set(r.checks[0][:, 0])
    lg.quantify(model, {"a": N, "t": after}, 30, store="s")
    assert len(model.points) == len(r.points)


@pytest.mark.filterwarnings("ignore:The rate out of spec rests")
def test_the_samples_of_a_result_and_a_store_with_conditions():
    inputs = {
        "a": N,
        "c": {"conditions": ["tt", "ff"]},
        "t": {"conditions": {"lower": -1, "upper": 0}},
    }
    saved = lg.load(SAMPLES / "v4/conditions/result.npz")
    assert_holds(saved.out_of_spec(lg.Spec(upper=4.5)), TAIL(3.5), within=TAIL(3.5))
    assert saved.rates.rate.verification.in_doubt.shape == (10, 1)
    store = lg.Store(shutil.copy(SAMPLES / "v4/conditions/store.sqlite", "s"), model="sum")
    with store:
        assert Role.CORNER in {run.role for run in store.runs()}
        resumed = lg.quantify(pytest.fail, inputs, 60, store=store)
    assert np.array_equal(resumed.points, saved.points)


def test_other_changes_beside_a_condition_still_need_consent():
    lg.quantify(total, {"a": N, "t": {"conditions": ["ss", "ff"]}}, 20, store="s")
    for inputs, said in (
        ({"a": stats.norm(1), "t": {"conditions": ["ss", "ff", "tt"]}}, "input a: was"),
        ({"a": N, "t": {"conditions": ["ss", "tt", "ff"]}}, "new words at the end"),
        ({"a": N, "t": {"conditions": ["ss"]}}, "new words at the end"),
        ({"a": N, "t": {"conditions": ["ss", "ff"]}, "v": {"conditions": [1]}}, "as data"),
    ):
        with pytest.raises(ValueError, match=said):
            lg.quantify(total, inputs, 20, store="s")


@pytest.mark.parametrize(
    ("focus", "t"), [("statistics", {"lower": -1, "upper": 0}), ("yield", [-1, 0])]
)
@pytest.mark.filterwarnings("ignore:The rate out of spec rests", "ignore:This answer rests")
def test_an_interrupted_study_ends_as_an_undisturbed_one(focus, t):
    inputs = {"a": N, "b": N, "t": {"conditions": t}}
    options = {"budget": 50, "spec": lg.Spec(upper=5), "focus": focus, "batch": 3}
    stops, calls = [13, 24, 44], []

    def model(y):
        if stops and len(calls) == stops[0]:
            raise KeyboardInterrupt(stops.pop(0))
        calls.extend(y)
        return total(y)

    while stops:
        with pytest.raises(KeyboardInterrupt):
            lg.quantify(model, inputs, store="s", **options)
    resumed, whole = (lg.quantify(model, inputs, store=s, **options) for s in ("s", None))
    assert len(calls) == 100 and np.array_equal(resumed.points, whole.points)


def test_a_study_by_ask_and_tell_gives_a_datasheet_and_answers_what_if():
    own = study(
        "{a: {distribution: normal, mean: 0, std: 1}, r: {nominal: 2, adjust: [1, 3]}, "
        "t: {conditions: [-1, 2000m]}, v: {conditions: {lower: -1, upper: 0}}}"
    )
    found = finished(own, lambda y: total(y) - 2)
    assert found["conditions"] == {"t": [-1, 2], "v": {"lower": -1, "upper": 0}}
    entry = found["outputs"]["f"]
    assert entry["worst_condition"] == {"t": 2, "v": 0}
    assert_holds(yield_of(found), N.cdf(1), within=0.003)
    assert_holds((entry["maximum"], *entry["intervals"]["maximum"]), 5, within=0.2)
    assert found["likeliest_failure"] == pytest.approx({"a": 1, "r": 2, "t": 2, "v": 0}, abs=0.01)
    assert [row["input"] for row in found["tighten"]] == ["a"]
    assert found["tighten"][0]["yield"] == pytest.approx(N.cdf(2), abs=0.002)
    for text in Page().text, format_summary(found):
        assert "t=2, v=0" in text and "v anywhere from -1 to 0" in text
    assert "drawn at its own worst condition" in Page().text

    for change, truth in (
        ("a.std=0.5", N.cdf(2)),
        ("v.conditions={lower: -1, upper: -0.5}", N.cdf(1.5)),
        ("t.conditions=[2]", N.cdf(1)),
    ):
        assert_holds(yield_of(what_if(own, Path("out"), [change], brief=True)), truth, within=0.01)


def test_the_grid_alone_takes_no_conditions():
    with pytest.raises(ValueError, match=r"inputs\.t: this needs method: quantify"):
        study("{t: {conditions: {lower: 0, upper: 1}}}", "method: grid")


def test_a_part_has_one_seed_at_all_conditions():
    own = study(
        "{a: {nominal: 1, tolerance: 1%}, t: {conditions: [1, 2, 3]}}",
        "model: {command: 'echo {a} {t} {seed}'}",
        outputs="[x, y, z]",
    )
    with open_session(own, Path("out")) as session:
        with session.evaluator(lambda: None) as evaluator:
            session.method.run(evaluator)
        rows = session.runs.done()
    pairs = {(run.point[0], run.value[2]) for run in rows}
    assert len(pairs) == len({a for a, _ in pairs}) == len({seed for _, seed in pairs})
    assert sum(run.role is Role.CORNER for run in rows) >= 8 and len(pairs) <= len(rows) - 6


def test_parts_that_differ_only_by_their_seeds_are_told_apart():
    own = study("{t: {conditions: [1, 2]}}", "model: {command: 'echo {t} {seed}'}", "[x, y]")
    model = Attempts(own.simulator, own.sources, 0, Path(), conditions=own.conditions)
    with open_session(own, Path("out")) as session:
        while len(points := session.method.ask()):
            session.method.tell(np.c_[points, np.random.default_rng(0).random(len(points))])
        rows = [run for run in session.runs.done() if run.role is not Role.GRID]
    parts = {run.step if run.role is Role.CORNER else run.id for run in rows}
    assert len({model.for_run(run).seed for run in rows}) == len(parts) < len(rows)
