"""A study's summary and report say what they can, and why they cannot say the rest."""

from pathlib import Path

import numpy as np
import pytest

from lejagrid import ModelError
from lejagrid.formats.csv_file import format_csv
from lejagrid.report import figures
from lejagrid.report.terminal import format_summary
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session
from lejagrid.study.what_if import what_if

from helpers import cli, finished, lines, summary, total, write_study

OUT = Path("out")


def study_of(text):
    Path("study.yaml").write_text(text)
    return read_study(Path("study.yaml"))


def report():
    return (OUT / "report.html").read_text()


def test_another_template_or_a_new_file_is_another_model():
    for name, text in (("A.sh", "{a}"), ("B.sh", "{a}e3"), ("mesh", "")):
        Path(name).write_text(f"echo f = {text} # {{b}}")

    def opened(template, more="", **options):
        model = f"{{command: 'sh {{input_file}}', template: {template}{more}}}"
        return open_session(read_study(write_study(model, 2, outputs="{f: }")), OUT, **options)

    with opened("A.sh") as session:
        session.run()
    for changed in (opened("B.sh"), opened("A.sh", ", files: [mesh]")):
        with pytest.raises(ValueError, match="was no part of the model"), changed:
            pass
    with opened("B.sh", accept_changes=True):
        pass
    with pytest.raises(ValueError, match=r"A\.sh: was no part"), opened("A.sh"):
        pass


def test_a_table_that_cannot_be_made_is_missing_alone():
    lognormal = "{distribution: lognormal, mu: 0, sigma: 1}"
    study = study_of(
        f"inputs: {{a: {lognormal}, b: {lognormal}}}\ncorrelation: [[a, b, 0.99]]\n"
        "outputs: {f: {spec: {upper: 5}}}\nbudget: 60"
    )
    found = finished(study, total)
    assert "tighten" not in found and 0.8 < found["yield"] < 0.85
    assert "tighten is missing: a and b cannot have the correlation" in found["warnings"][-1]
    assert "tighten is missing" in report() and "a and b 100%" in format_summary(found)


def test_a_faulty_derived_output_or_picture_costs_nothing_else(monkeypatch):
    Path("post.py").write_text(
        "import numpy as np\ndef g(q): return np.log(q['f'] - 3)\n"
        "def h(q): return np.arange(40)[: len(q['f'])]  # fails only for the surrogate's sample\n"
    )
    derived = "h: {derive: 'post.py:h'}, g: {derive: 'post.py:g', spec: {upper: 0}}"
    outputs = f"{{f: {{spec: {{upper: 4}}}}, {derived}}}"
    monkeypatch.setattr(figures, "histogram", lambda *_: 1 / 0)
    found = finished(read_study(write_study(budget=40, outputs=outputs)), total)
    assert list(found["outputs"]) == ["f"] and "yield" not in found and not found["converged"]
    assert "cannot be judged: post.py:g is not finite" in found["warnings"][-2]
    assert "The output h is missing" in found["warnings"][-1]
    assert "The picture of f is missing: ZeroDivisionError" in report()


def test_a_derived_root_of_a_clipped_output_is_reported():
    Path("post.py").write_text("def g(q): return q['f'] ** 0.5\n")
    study = read_study(write_study(budget=80, outputs="{f: , g: {derive: 'post.py:g'}}"))
    found = finished(study, lambda y: np.maximum(y[:, 0] - 1 - y[:, 1] / 3, 0))
    lower, upper = found["outputs"]["g"]["intervals"]["mean"]
    assert lower < 4 / 15 < upper and "worst_case" in found["outputs"]["g"]


def test_failed_runs_also_count_against_the_yield_and_in_a_what_if():
    extra = "on_failure: skip\nfailed_values: [-999]"
    study = read_study(write_study(budget=120, extra=extra, outputs="{f: {spec: {upper: 1.5}}}"))
    found = finished(study, lambda y: np.where(y[:, 0] > 1.7, -999, y[:, 1]))
    lower, upper = found["intervals"]["yield_with_failures"]
    assert 0.25 < lower < 0.35 < upper < 0.45 and found["yield"] == pytest.approx(0.5, abs=0.01)
    assert "counted as out of spec" in report() and "out of spec" in format_summary(found)
    failing = what_if(study, OUT, ["a=1.9"])
    assert failing["outputs"]["f"]["mean"] is None and failing["yield_with_failures"] == 0
    assert "–" in format_summary(failing)


def test_measurements_from_one_file_suggest_their_correlation():
    x, noise = np.random.default_rng(0).normal(size=(2, 50))
    Path("parts.csv").write_text(format_csv("xyz", np.c_[x, 2 * x + noise, noise[::-1]].tolist()))
    entries = "".join(
        f"  {name}: {{distribution: measured, file: parts.csv, column: {name}}}\n" for name in "xyz"
    )
    text = f"inputs:\n{entries}outputs: [f]\nbudget: 9\n"
    (caution,) = study_of(text).cautions
    assert caution.endswith(f"correlation: [[x, y, {np.corrcoef(x, 2 * x + noise)[0, 1]:.2f}]]")
    assert not study_of(text + caution[caution.index("correlation: ") :]).cautions


def test_a_real_output_beside_a_complex_one_stays_real():
    with open_session(read_study(write_study(budget=30, outputs="[f, g]")), OUT) as session:
        while len(y := session.wanted()):
            rows = np.c_[y, y, -y[:, 0], 0 * y[:, 0]].tolist()
            header = ["a", "b", "f_real", "f_imag", "g_real", "g_imag"]
            Path("told.csv").write_text(format_csv(header, rows))
            session.tell(Path("told.csv"))
        found = session.finish()
    assert found["outputs"]["g"]["mean"] == pytest.approx(-1.5)
    assert "1.50+1.50j" in format_summary(found) and "+0j" not in format_summary(found)


CORNERS = """
inputs:
  corner: {distribution: choice, values: [ss, tt, ff], weights: [1, 2, 1]}
  r: {distribution: choice, values: [1, 2.2, 4.7]}
outputs: {f: {spec: {upper: 9}}}
budget: 60
"""
GAINS = {"ss": 1, "tt": 2, "ff": 4}


def test_words_reach_a_command_and_come_back_in_the_results():
    Path("model.sh").write_text('ss=1 tt=2 ff=4\nawk "BEGIN { print \\"f =\\", $(($1)) * $2 }"\n')
    study = study_of(CORNERS + "model: {command: 'sh model.sh {corner} {r}'}")
    with open_session(study, OUT) as session:
        found = session.run()
    assert found["converged"] and found["yield"] == pytest.approx(1 - 3 / 4 / 3)
    assert found["outputs"]["f"]["worst_case"]["highest"]["inputs"] == {"corner": "ff", "r": 4.7}
    assert "ff,4.7,18.8" in lines(OUT / "evaluations.csv") and "ss tt ff" in report()
    assert what_if(study, OUT, ["corner=ss"])["yield"] == pytest.approx(1)
    assert what_if(study, OUT, ["corner.weights=[1, 1, 2]"])["yield"] == pytest.approx(3 / 4)
    Path("points.csv").write_text("corner;r\nTT;2,2\n")
    assert cli("eval", OUT / "result.npz", "points.csv").stdout.split()[1] == "tt,2.2,4.4"


def test_words_and_repeats_are_asked_for_and_told_in_a_growing_file():
    study, told = study_of(CORNERS), [["corner", "r", "f"]]
    assert cli("ask", "study.yaml", "--out", OUT).stdout.split()[1] == "tt,2.2"
    with open_session(study, OUT) as session:
        while len(points := session.wanted()):
            rows = [study.spelling.cells(["corner", "r"], point) for point in points.tolist()]
            told += [
                [word, r, GAINS[word] * r + 1e-3 * len(told) + k]
                for k, (word, r) in enumerate(rows)
            ]
            Path("told.csv").write_text(format_csv(told[0], told[1:]))
            assert session.tell(Path("told.csv")) == (len(rows), len(told) - 1 - len(rows))
        session.finish()
        Path("told.csv").write_text("corner,r,f\ntt,1,2\nsf,1,2\n")
        with pytest.raises(ValueError, match="line 3, column 'corner': 'sf' is none of ss, tt, ff"):
            session.tell(Path("told.csv"))
    assert summary()["evaluations"] == len(told) - 1 > 40


def test_a_stand_in_that_stopped_a_study_is_never_taken_for_a_result():
    Path("own.py").write_text("def model(y): return 0 * y[:, 0] + 1e30\n")
    study = read_study(write_study("{python: 'own.py:model'}", 2, extra="failed_values: [1e30]"))
    with open_session(study, OUT) as session, pytest.raises(ModelError, match="failed_values"):
        session.run()
    with open_session(study, OUT) as session:
        assert len(session.wanted()) == 2
