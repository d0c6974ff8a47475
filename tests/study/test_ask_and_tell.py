import io
from pathlib import Path

import numpy as np
import pytest

from lejagrid.formats.csv_file import format_csv
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import cli, lines, summary, write_study


def session(folder="out"):
    return open_session(read_study(Path("study.yaml")), Path(folder))


def answers(points):
    return np.c_[points, points[:, 0] * points[:, 1] ** 2]


def tell(opened, rows):
    Path("results.csv").write_text(format_csv(["a", "b", "f"], np.asarray(rows).tolist()))
    return opened.tell(Path("results.csv"))


@pytest.mark.extra  # the manual's snippets run these commands too
def test_the_commands_from_first_question_to_evaluation():
    write_study(budget=9)
    while len((asked := cli("ask", "study.yaml", "--out", "out").stdout).splitlines()) > 1:
        points = np.loadtxt(io.StringIO(asked), delimiter=",", skiprows=1, ndmin=2)
        Path("results.csv").write_text(format_csv(["a", "b", "f"], answers(points).tolist()))
        cli("tell", "study.yaml", "results.csv", "--out", "out")
    assert asked == "a,b\n" and summary()["evaluations"] == 9
    assert summary()["outputs"]["f"]["mean"] == pytest.approx(4.5)

    Path("points.csv").write_text("B;A\n2;1,25\n")
    for saved in ("out/surrogate.npz", "out/result.npz"):
        header, row = cli("eval", saved, "points.csv").stdout.splitlines()
        assert header == "a,b,f" and float(row.split(",")[2]) == pytest.approx(5)


def test_rounded_and_resorted_rows_give_the_same_surrogate():
    write_study(budget=25)
    for folder in ("exact", "rounded"):
        with session(folder) as opened:
            while len(points := opened.wanted()):
                if folder == "exact":
                    tell(opened, answers(points))
                    continue
                rows = [f"{f!r};{b:.4f};{a:.5g}" for a, b, f in answers(points)[::-1].tolist()]
                Path("sheet.csv").write_text(
                    "\n".join(["F;b;a", *rows]).replace(".", ","), "utf-16"
                )
                opened.tell(Path("sheet.csv"))
            opened.finish()
    assert summary("rounded") == summary("exact")


def test_partial_repeated_and_bad_rows():
    write_study()
    with session() as opened:
        rows = answers(opened.wanted())
        assert tell(opened, rows[:1]) == (1, 0)
        assert tell(opened, rows[:1]) == (0, 1)
        bad = [rows[0] + [0, 0, 1], [1.234, 0.567, 1], rows[1], rows[2] * [1, 1, np.nan]]
        with pytest.raises(ValueError, match="1 others are stored") as caught:
            tell(opened, bad)
        for words in (
            "line 2: this point already",
            "line 3: [1.234, 0.567] is not",
            "line 5: there is no",
        ):
            assert words in str(caught.value)
        assert opened.wanted().tolist() == rows[2:, :2].tolist()
        Path("coarse.csv").write_text("a,b,f\n2,0,1\n")
        with pytest.raises(ValueError, match=r"line 2.*too few digits"):
            opened.tell(Path("coarse.csv"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run study.yaml --out out", "has no model"),
        ("run missing.yaml --out out", "missing.yaml: No such file"),
        ("eval study.yaml study.yaml", "cannot be read as a surrogate"),
    ],
)
def test_mistakes_show_no_traceback(arguments, words):
    write_study()
    assert words in cli(*arguments.split(), status=1).stderr


def test_a_point_can_be_told_as_failed_and_be_asked_for_again():
    write_study(budget=30)
    with session() as opened:
        a, b = opened.wanted()[1].tolist()
        Path("failed.csv").write_text(f"a,b,f\n{a},{b},Failed\n")
        assert opened.tell(Path("failed.csv")) == (1, 0)
        while len(points := opened.wanted()):
            assert [a, b] not in points.tolist()
            tell(opened, answers(points))
        assert (opened.finish()["failed"], summary()["evaluations"]) == (1, 29)
    assert lines("out/failures.csv") == ["a,b,reason", f"{a},{b},told as failed"]
    asked = cli("ask", "study.yaml", "--out", "out", "--retry-failed").stdout
    assert asked.splitlines() == ["a,b", f"{a},{b}"]


def test_a_study_of_earlier_runs_alone():
    write_study(budget=0, extra="data: runs.csv")
    points = np.random.default_rng(0).uniform([1, 0], [2, 3], (40, 2))
    Path("runs.csv").write_text(format_csv(["a", "b", "f"], answers(points).tolist()))
    assert "drawn at random" in cli("run", "study.yaml", "--out", "out").stderr
    lower, upper = summary()["outputs"]["f"]["intervals"]["mean"]
    assert 4.4 < lower < 4.5 < upper < 4.6
