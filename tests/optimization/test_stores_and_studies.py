"""`optimize` in a store, in sequence with `quantify`, and in study files."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.formats.csv_file import format_csv
from lejagrid.report.summary import summarise
from lejagrid.report.terminal import format_summary
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session
from lejagrid.study.task import task_of
from lejagrid.study.what_if import what_if

from helpers import SAMPLES, Counted, Page, assert_holds, cli, needs, saved, summary

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*not converged",
    "ignore:The rate out of spec rests",
    "ignore:This answer rests",
)
INPUTS = {"w": {"nominal": 1.0, "adjust": [0, 4]}, "e": stats.norm(0, 0.4)}
SPEC = lg.Spec(2, 3)


def bent(y):
    return y[:, 0] + y[:, 1] + 0.05 * y[:, 1] ** 2


class Dying(Counted):
    last = np.inf

    def __call__(self, points):
        if len(self.points) >= self.last:
            raise KeyboardInterrupt
        return super().__call__(points)


def test_a_killed_search_resumes_to_the_same_design_and_a_larger_budget_goes_on():
    with ThreadPoolExecutor(3) as executor:
        whole = lg.optimize(bent, INPUTS, 46, spec=SPEC, batch=3, executor=executor)
    assert whole.inputs["w"]["nominal"] == pytest.approx(2.5, abs=0.03)
    model = Dying(bent)
    for model.last in 2, 15, 27:  # at the start, in the search and in the validation
        with pytest.raises(KeyboardInterrupt):
            lg.optimize(model, INPUTS, 46, spec=SPEC, batch=3, store="s")
    model.last = np.inf
    resumed = lg.optimize(model, INPUTS, 46, spec=SPEC, batch=3, store="s")
    assert resumed.inputs == whole.inputs and saved(resumed.result) == saved(whole.result)

    longer = lg.optimize(model, INPUTS, 50, spec=SPEC, store="s")
    assert (
        longer.inputs == whole.inputs and len(longer.result.points) == len(whole.result.points) + 4
    )
    again = lg.optimize(model, INPUTS, 80, spec=SPEC, store="s")
    assert len(set(model.points)) == len(model.points) <= 80
    assert set(map(tuple, again.result.checks[0])) <= set(model.points[50:])


def test_quantify_before_and_after_in_one_store():
    model = Counted(bent)
    first = lg.quantify(model, INPUTS, 20, spec=SPEC, store="s")
    d = lg.optimize(model, INPUTS, 40, spec=SPEC, store="s")
    assert saved(d.before) == saved(first) and len(model.points) == 60
    assert not [point for point in model.points[20:] if point[0] == 1]
    # The runs of other designs must not reach the result of this one.
    assert saved(lg.quantify(model, INPUTS, 20, spec=SPEC, store="s")) == saved(first)

    other = lg.optimize(model, INPUTS, 40, spec=lg.Spec(1, 2), store="s")
    assert other.inputs["w"]["nominal"] == pytest.approx(1.5, abs=0.03)
    assert lg.optimize(model, INPUTS, 40, spec=SPEC, store="s").inputs == d.inputs
    assert len(set(model.points)) == len(model.points) <= 100


def test_the_sample_of_a_store_with_a_search():
    with lg.Store(shutil.copy(SAMPLES / "v4/optimize/store.sqlite", "s"), model="bent") as store:
        d = lg.optimize(pytest.fail, INPUTS, 40, spec=SPEC, store=store)
    assert d.inputs["w"]["nominal"] == pytest.approx(2.5, abs=0.03)
    e = [np.roots([0.05, 1, d.inputs["w"]["nominal"] - limit]).max() for limit in (2, 3)]
    assert_holds(d.result.out_of_spec(), 1 - np.diff(INPUTS["e"].cdf(e))[0], within=0.02)


@pytest.mark.parametrize(("limits", "moves"), [((-1, 4), {"x1": "up"}), ((-1.5, 1.5), None)])
def test_the_report_says_when_to_move_a_nominal_value(limits, moves):
    r = lg.quantify(bent, [stats.norm(), stats.norm(0, 0.01)], 20, spec=lg.Spec(*limits))
    found = summarise(r)
    assert found.get("move") == moves
    assert ("lejagrid optimize" in format_summary(found)) == bool(moves)


def study(text):
    Path("study.yaml").write_text(text)
    return read_study(Path("study.yaml"))


def test_ask_and_tell_and_then_a_what_if_of_the_design():
    definition = study("""
        inputs:
          n: {nominal: 3, series: [1, 2, 3, 4, 5]}
          R: {nominal: 1k, tolerance: 1%, prices: {1%: 1, 10%: 0.2, 20%: 0.1}}
        outputs: {f: {unit: V, spec: {lower: 3.5k, upper: 4.5k}}}
        optimize: {minimize: price, min_yield: 90%}
        budget: 40
    """)
    with open_session(definition, Path("out"), optimize=True) as session:
        points = session.wanted()
    while len(points):
        rows = np.c_[points, points.prod(axis=1)].tolist()
        Path("told.csv").write_text(format_csv(["n", "R", "f"], rows))
        with open_session(definition, Path("out"), optimize=None) as session:
            session.tell(Path("told.csv"))
            if not len(points := session.wanted()):
                found = session.finish()
    design = found["design"]
    assert (design["before"]["price"], design["after"]["price"]) == (1, 0.2)
    assert "The required yield is met." in format_summary(found)
    chosen = read_study(Path("out/optimized.yaml"))
    assert (chosen.entries["n"]["nominal"], chosen.entries["R"]["tolerance"]) == ("4", "10%")
    assert chosen.spelling.whole == {"n"} and chosen.aim is None
    with pytest.raises(ValueError, match="would replace"):
        open_session(chosen, Path("out"), optimize=True).__enter__()
    changed = what_if(chosen, Path("out"), ["R.tolerance=5%"], brief=True)
    assert changed["changed"] == ["R"] and changed["outputs"]["f"]["mean"] == pytest.approx(4000)


def test_a_value_that_may_move_is_never_rounded_for_the_solver():
    text = "inputs: {w: {nominal: 3, adjust: [1, 4]}}\noutputs: {f: {spec: {lower: 0}}}\nbudget: 40"
    assert not study(text).spelling.whole
    with pytest.raises(ValueError, match="would round"):
        task_of(study(text + "\nmodel: {command: 'echo {w:.1f}'}"))
    with pytest.raises(ValueError, match="optimize: maximize: 'g' is not an output"):
        task_of(study(text + "\noptimize: {maximize: g, min_yield: 0.9}"))


@needs("ngspice")
def test_a_netlist_with_a_mask_gives_a_study_and_a_copy_that_run_as_they_stand():
    Path("rc.cir").write_text(
        "low-pass\nV1 in 0 AC 1\nR1 in out 1k ; to choose\nC1 out 0 47n\n"
        ".control\nac dec 10 100 100k\nwrite rc.raw v(out)\nquit\n.endc\n.end\n"
    )
    study("""
        inputs:
          R*: {adjust: [100, 5k], series: E12}
          C1: {distribution: uniform, lower: 95n, upper: 105n}
        outputs:
          h:
            file: rc.raw
            column: v(out)
            unit: dB
            mask: [{to: 1k, lower: -0.2}, {from: 100k, upper: -25}]
        model: {netlist: rc.cir}
        budget: 40
    """)
    # With R = 330, the gains are −0.18 and −26.3 dB. The next values, 270 and 390, fail.
    said = cli("optimize", "study.yaml", "--out", "a/b").stderr
    assert "validating the chosen design" in said
    assert summary("a/b")["design"]["inputs"]["R1"]["nominal"] == [1000, 330]
    assert "R1 in out 330 ; to choose\nC1 out 0 100n\n" in Path("a/b/optimized.cir").read_text()
    assert "Before and after" in Page("a/b/report.html").text

    largest = np.sqrt(10**0.02 - 1) / (2e3 * np.pi * 330)
    truth = (largest - 95e-9) / 10e-9
    with open_session(read_study(Path("a/b/optimized.yaml")), Path("again")) as session:
        for found in session.run(), summary("a/b"):
            assert_holds((found["yield"], *found["intervals"]["yield"]), truth, within=0.05)
