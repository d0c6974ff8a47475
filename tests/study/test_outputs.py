"""The outputs of a study file, and the answers that a study draws from them."""

from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import assert_holds, cli, lines, summary, write_study


def run(**options):
    with open_session(read_study(Path("study.yaml")), Path("out"), jobs=2) as session:
        return session.run(**options)


@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        ("{f: {spec: {lower: 2, upper: 1}}}", r"outputs\.f: spec: lower"),
        ("{f: {spec: {upper: 1M}}}", "Which is meant"),
        ("{f: {colum: 2}}", "did you mean 'column'"),
        ("{f: {column: 0}}", "counted from 1"),
        ("{f: {table: 2}}", "give a column"),
        ("{f: {column: 1, table: 0}}", "a number from 1"),
        ("{f: {complex: maybe}}", "expected a boolean"),
        ("{f: {pattern: '('}}", "not a regular expression"),
        ("{f: {file: ../f.txt}}", "run's own folder"),
        ("{f: {derive: 'm:f'}}", "all are derived"),
        ("{f: , g: {derive: 'gone.py:g'}}", r"outputs\.g.*gone.py: No such file"),
    ],
)
def test_mistakes_name_the_output(outputs, words):
    with pytest.raises(ValueError, match=words):
        read_study(write_study(outputs=outputs))


def test_whole_numbers_reach_the_solver_as_such():
    Path("study.yaml").write_text(
        "inputs: {n: {distribution: integer, lower: 6, upper: 8}, k: 3, x: 2.0}\noutputs: f\n"
        "model: {command: 'sh -c \"echo {n} {k} {x} >> seen; expr {n} + {k}\"'}\nbudget: 20"
    )
    assert cli("ask", "study.yaml", "--out", "out").stdout.splitlines()[1] == "7,3,2.0"
    assert run()["outputs"]["f"]["mean"] == pytest.approx(10)
    assert sorted(set(lines("seen"))) == ["6 3 2.0", "7 3 2.0", "8 3 2.0"]


def test_a_curve_can_be_told_by_hand():
    write_study(budget=12, outputs="{v: {spec: {upper: 2}}, f: }")
    with open_session(read_study(Path("study.yaml")), Path("out")) as session:
        while len(points := session.wanted()):
            rows = np.c_[points, points[:, ::-1], points.sum(axis=1)]
            np.savetxt("told.csv", rows, delimiter=",", header="a,b,v[1],v[0],f", comments="")
            session.tell(Path("told.csv"))
        assert session.finish()["outputs"]["v"]["mean"] == pytest.approx([1.5, 1.5])
    assert lg.load("out/result.npz")([[1, 3]])[0] == pytest.approx([1, 3, 4])


def test_failures_show_the_solvers_last_words_once_for_each_cause():
    Path("solver.sh").write_text(
        'awk "BEGIN { exit !($1 > 1.2) }" && { echo $1; exit; }\n'
        'echo "step 1"; echo "Error: singular matrix at $2"; echo bye; exit 3\n'
    )
    write_study("{command: 'sh solver.sh 1 {a}{b}'}")
    message = cli("run", "study.yaml", "--out", "failing", status=1).stderr
    assert "failed at 3 of 3" in message and message.count("singular matrix") == 1

    write_study("{command: 'sh solver.sh {a} {b}'}", 50, extra="on_failure: skip")
    cli("run", "study.yaml", "--out", "out")
    assert_holds(summary()["failure_share"], 0.2, within=0.25)
    assert len(lines("out/failures.csv")) == 1 + summary()["failed"]
    page = Path("out/report.html").read_text()
    assert "Where the model failed" in page and page.count("singular matrix") == 1
