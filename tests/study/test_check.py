"""A misreading shows before the budget is spent, and a store that holds one does not pass."""

import shutil
import tempfile
from pathlib import Path

import pytest

import lejagrid as lg
from lejagrid.runner.run_folders import run_folder
from lejagrid.study.check import check
from lejagrid.study.definition import read_study
from lejagrid.study.earlier_reader import compare
from lejagrid.study.session import open_session

from helpers import SAMPLES, cli, lines, write_study

SOLVER = "{command: 'sh solver.sh {a} {b}'%s}"
STORE = Path("out/store.sqlite")


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    Path("scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))


def study(script, outputs, keys="", **options):
    Path("solver.sh").write_text(f'echo "$1 $2" >> calls\n{script}\n')
    return read_study(write_study(SOLVER % keys, outputs=outputs, **options))


def run(study, **options):
    with open_session(study, Path("out"), **options) as session:
        return session.run()


def test_check_shows_each_value_beside_its_line_and_stores_nothing():
    Path("post.py").write_text("def top(outputs):\n    return outputs['v'].max(axis=1)")
    outputs = "{f: {unit: Hz}, v: {column: v, axis: t}, top: {derive: 'post.py:top'}}"
    definition = study(r'printf "f = 0\nf = $1 at= 3\n\nt v\n0 $2\n1 7\n"', outputs)
    assert check(definition).splitlines() == [
        "The ranges, to 3σ if unbounded: a 1 to 2, b 0 to 3",
        "At a=1.5, b=1.5:",
        "  f (Hz) = 1.5    from the output, line 2, the last of 2 (row: 1 would take the first)",
        "    | f = 1.5 at= 3",
        "  v = 1.5, 7 (2 values over the axis 0 to 1)    from the output, lines 5 to 6, column v",
        "    | t v",
        "    | 0 1.5",
        "  top = 7    from post.py:top",
    ]
    assert lines("calls") == ["1.5 1.5"] and not any(Path("scratch").iterdir())


def test_check_runs_at_the_nominal_values_as_they_are_written():
    Path("study.yaml").write_text(
        "inputs: {c: {nominal: 3.76n, tolerance: 5%}, n: {distribution: integer, lower: 1, "
        "upper: 3}, corner: {distribution: choice, values: [ss, tt, ff]}, k: 0.1}\n"
        "outputs: f\nbudget: 9\nmodel: {command: 'echo {c}'}"
    )
    assert "\nAt c=3.76e-09, n=2, corner=tt, k=0.1:" in check(read_study(Path("study.yaml")))


def test_an_open_choice_costs_one_run():
    study(
        r'printf "u\n1 $1\n\nv\n1 $2\n"',
        "{f: {column: 2}}",
        ", retries: 2",
        extra="on_failure: skip",
    )
    message = cli("run", "study.yaml", "--out", "out", status=1).stderr
    assert "table: 2" in message and "on_failure" not in message
    assert len(lines("calls")) == 1


@pytest.mark.parametrize(
    ("outputs", "usual", "rare"),
    [
        ("{f: }", r"with F = 27\nf = $1\n", r"with F = 27\n"),
        ("{f: }", r"f = $1\n", r"0\n"),
        ("{f: }", r"f = $1\n", "f = 1."),
        ("{f: {column: 2, table: 1}}", r"strain\n1 $1\n\nforce\n1 9\n", r"force\n1 9\n"),
        ("{f: {column: 2}}", r"strain\n1 $1\n", r"force\n1 9\n\nstrain\n1 $1\n"),
    ],
)
def test_a_run_that_lacks_its_result_is_not_searched_on(outputs, usual, rare, capsys):
    script = (
        f'if awk "BEGIN {{ exit !($1 > 1.2) }}"; then printf "{usual}"; else printf "{rare}"; fi'
    )
    found = run(study(script, outputs, budget=6, extra="on_failure: skip"))
    assert found["failed"] and capsys.readouterr().err.count("The first run gave:\n  f = 1.5 ") == 1
    with lg.Store(STORE) as store:
        points, values = store.evaluations()
    assert (points[:, 0] == values[:, 0]).all()


def test_exit_codes():
    with pytest.raises(ValueError, match=r"all outputs were found.*exit_codes: \[0, 1\]"):
        check(study("echo f = $1; exit 1", "{f: }"))
    with pytest.raises(ValueError, match=r"status 1: no result"):
        check(study("echo no result; exit 1", "{f: }"))
    assert "f = 1.5" in check(study("echo f = $1; exit 1", "{f: }", ", exit_codes: [0, 1]"))


def test_check_works_in_the_folder_that_it_is_given():
    Path("solver.sh").write_text("echo $1 > seen; echo 1")
    write_study("{command: 'sh solver.sh {run_dir} {a} {b}'}")
    assert "f = 1" in cli("check", "study.yaml", "--out", "shared").stdout
    assert Path(*lines("seen")).is_relative_to(Path("shared").resolve())
    assert not list(Path("shared").iterdir())


def test_what_a_killed_run_has_left_is_tidied():
    logs = Path("out/logs")
    left = [logs / "run-killed/stdout.log", Path("out/.surrogate.npz.12.part")]
    kept = [logs / "run-failed/error.log", Path("out/.notes.12.part")]
    for path in left + kept:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    with run_folder(logs) as running, open_session(read_study(write_study()), Path("out")):
        assert running.exists()
    assert all(map(Path.exists, kept)) and not any(map(Path.exists, [*left, logs / "run-killed"]))


def old_study(name):
    """Return a study whose folder release 1.1 has written."""
    shutil.copytree(SAMPLES / "v2/read" / name, ".", dirs_exist_ok=True)
    return read_study(Path("study.yaml"))


def is_warned(summary):
    return any("lejagrid check study.yaml --out" in warning for warning in summary["warnings"])


def test_an_earlier_store_is_in_doubt_until_it_has_been_compared():
    definition = old_study("sound")
    assert is_warned(run(definition)) and is_warned(run(definition)) and not lines("calls")
    assert "agree" in compare(definition, STORE)
    assert not is_warned(run(definition))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("in_parts", "is stored as 1.5, and read now as -1.5"),
        ("failed_measurement", "a value is stored, but the run fails"),
        ("complex", r"stored as 1.5, 1.5 \(2 values\), and read now as 1.5\+1.5j"),
    ],
)
def test_a_store_that_was_misread_is_refused_from_then_on(name, words):
    definition = old_study(name)
    with pytest.raises(ValueError, match=words):
        compare(definition, STORE)
    with pytest.raises(ValueError, match=r"(?s)misread.*--restart"):
        run(definition)
    with open_session(definition, Path("out"), accept_changes=True):
        pass
    assert not is_warned(run(definition))


def test_new_runs_are_not_mixed_with_those_that_may_be_of_another_table():
    old_study("in_parts")
    Path("study.yaml").write_text(Path("study.yaml").read_text().replace("budget: 8", "budget: 30"))
    for _ in range(2):
        with pytest.raises(ValueError, match="one of 2 tables"):
            run(read_study(Path("study.yaml")))
    assert len(lines("calls")) <= 4  # each stop may find the next run begun
