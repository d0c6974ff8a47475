"""`data`, `tell` and `measured` from tables as people keep them."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lejagrid as lg
from lejagrid.formats.csv_file import read_columns
from lejagrid.formats.quantities import differ_by_prefix
from lejagrid.study.definition import read_input, read_study
from lejagrid.study.runs_file import read_runs
from lejagrid.study.session import open_session

from helpers import uniform, write_study

pytestmark = pytest.mark.filterwarnings("ignore:The given runs are the only validation runs")
INPUTS = {"a": uniform(1, 2), "b": uniform(0, 3)}


def workbook(*sheets, path="runs.xlsx"):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return Path(path)


def text(rows, delimiter):
    Path("runs.txt").write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows))
    return Path("runs.txt")


def as_workbook(rows):
    numbered = [[k + 1, *row] for k, row in enumerate(rows)]
    return workbook([["Notes"]], [["June"], [], ["Run", "a [mm]", "b (GHz)", "f [dB]"], *numbered])


def as_dakota(rows):
    header = ["%eval_id", "interface", "a", "b", "f"]
    return text([header, *([k + 1, "NO_ID", *row] for k, row in enumerate(rows))], "    ")


def as_csv(rows):
    header = [["case", "a", "b", "f"], ["-"] * 4]
    return text([*header, *([10 * k, *row] for k, row in enumerate(rows))], ",")


def as_columns(rows):
    return text([["# n", "a [mm]", "b", "f [dB]"], *([k, *row] for k, row in enumerate(rows))], " ")


each_form = pytest.mark.parametrize("write", [as_workbook, as_dakota, as_csv, as_columns])


def rows_at(points):
    return np.c_[points, points.sum(axis=1)].tolist()


@each_form
def test_data_from_python_leaves_the_counter_out_and_says_so(write):
    rows = rows_at(lg.sample(INPUTS, 20, seed=0))
    with pytest.warns(UserWarning, match="numbers the runs, so it is not read"):
        result = lg.quantify(None, INPUTS, 0, data=write(rows))
    assert_allclose(np.sort(result.values), np.sort(np.array(rows)[:, 2]), rtol=1e-15)


@pytest.mark.filterwarnings("ignore:.*not converged")
def test_an_output_that_happens_to_count_stays_one():
    rows = [["n", "f", "g"], *([n, n - 1, n / 2] for n in range(1, 9))]
    inputs = {"n": {"distribution": "integer", "lower": 1, "upper": 8}}
    assert lg.quantify(None, inputs, 0, data=text(rows, ",")).values.shape == (8, 2)


@each_form
def test_tell_and_measured(write):
    with open_session(read_study(write_study(outputs="{f: {unit: dB}}")), Path("out")) as session:
        rows = rows_at(session.wanted())
        path = write(rows)
        assert session.tell(path) == (len(rows), 0)
    measured = read_input("x", {"distribution": "measured", "file": path, "column": "a"}, Path())
    assert_allclose(measured.density.atoms, np.unique(np.array(rows)[:, 0]))


def test_a_unit_that_is_not_the_studys():
    study = read_study(write_study(outputs="{f: {unit: Hz}}"))
    for rows in ([["a", "b", "f [kHz]"]], [["a", "b", "f"], ["-", "-", "(kHz)"]]):
        with pytest.raises(ValueError, match="f in kHz, and the study in Hz"):
            read_runs(text([*rows, [1, 2, 3]], ","), study)
    with pytest.warns(UserWarning, match="in rad/s"):
        read_runs(text([["a", "b", "f [rad/s]"], [1, 2, 3]], ","), study)
    assert all(differ_by_prefix(*units) for units in [("m", "mm"), ("mW", "MW"), ("Pa", "MPa")])
    assert not any(differ_by_prefix(*units) for units in [("µm", "um"), ("Hz", "hz"), ("V", "dB")])


def test_a_vector_with_units():
    rows = [["a", "b", "v[1] [V]", "v[0] [V]"], [1, 2, 4, 3]]
    assert read_runs(text(rows, ";"), read_study(write_study(outputs="[v]"))).values.tolist() == [
        [3, 4]
    ]


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda: workbook([["a"], [1]], [["a"], [2]]), "'Sheet1', 'Sheet2' all have .* hide"),
        (lambda: workbook([["a"], ["=1+1"], [3]]), "line 2.*formula has no value"),
        (lambda: workbook([["a"], ["#DIV/0!"], [3]]), "line 2.*'#DIV/0!'"),
        (lambda: text([["a"], [1], ["#DIV/0!"], [3]], ","), "line 3.*'#DIV/0!'"),
        (lambda: text([["n", "a", "f"], [1, 2, 3], [2, 5]], " "), "line 3 has 2 cells"),
        (lambda: text([["a [mm]", "a [in]"], [1, 2]], ","), "2 columns named 'a'"),
    ],
)
def test_unclear_tables_name_the_cause(write, words):
    with pytest.raises(ValueError, match=words):
        read_columns(write(), [], ["a"])


def test_a_workbook_with_too_many_cells(monkeypatch):
    monkeypatch.setattr("lejagrid.formats.workbook.MAX_WORKBOOK_CELLS", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 cells"):
        read_columns(workbook([["a"], {"XFD": 1}]), ["a"])


def test_a_damaged_workbook_gives_no_other_number():
    rows, rng = [[1.25, -2e-9], [3, 4.5]], np.random.default_rng(0)
    path = workbook([["a", "b"], *rows])
    content = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        sheet = archive.getinfo("xl/worksheets/sheet2.xml")
    places = [
        *rng.integers(len(content), size=30),
        *rng.integers(400, size=30) + sheet.header_offset,
    ]
    versions = [content[:k] for k in places[:20]]
    versions += [content[:k] + bytes([content[k] ^ 16]) + content[k + 1 :] for k in places]
    refused = 0
    for version in versions:
        path.write_bytes(version)
        try:
            assert_array_equal(read_columns(path, ["a", "b"]).numbers, rows)
        except ValueError:
            refused += 1
    assert refused > 40
