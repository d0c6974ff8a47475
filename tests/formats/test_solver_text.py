"""Named values and tables in what solvers print: the right number, or an error that says why."""

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.errors import SetupError
from lejagrid.formats.solver.text_tables import find_tables

from helpers import read_written

IN_PARTS = """\
Index   frequency       vdb(out)        vp(out)
-----------------------------------------------
0\t1.0e+02\t-1.44e+00\t-5.60e-01\t
\f
Index   frequency       vdb(out)        vp(out)
-----------------------------------------------
1\t1.0e+03\t-1.60e+01\t-1.41e+00\t
\f
Index   frequency       vm(out)         vr(out)
-----------------------------------------------
0\t1.0e+02\t8.46e-01\t7.16e-01\t
1\t1.0e+03\t1.57e-01\t2.47e-02\t
"""
TWO_SETS = """
 displacements (vx,vy,vz) for set TIP and time  0.1000000E+01

         2  4.0E-05  0.0E+00  0.0E+00
         3  9.0E-05  0.0E+00  0.0E+00

 forces (fx,fy,fz) for set FIX and time  0.1000000E+01

         4 -1.0E+03  0.0E+00  0.0E+00
"""
STEPPED_LOG = """\
.step r=1000
.step r=2000

Measurement: gain
  step\tv(out)\tat
     1\t(-6.0206dB,90°)\t1000
     2\t(-20dB,0°)\t1000

Measurement: peak
  step\tMAX(v(out))\tFROM\tTO
     1\t0.99\t0\t0.005
     2\t0.91\t0\t0.005
"""
FAILED = " .meas tran rise trig v(out) val=0.1 rise=1 targ v(out) val=0.9 rise=1 failed!\n"


def read(outputs, printed):
    return np.concatenate([own.values for own in read_written(outputs, printed).values()]).tolist()


@pytest.mark.parametrize(
    ("outputs", "printed", "values"),
    [
        (
            "{fc: , Peak: {}}",
            "fc = 1\nxfc = 7\npeak   =  2.5e-1 at= 8e3\nfc=1.5 Hz\nend",
            [1.5, 0.25],
        ),
        ("{f: , g: }", "Info: f = 1.0D+1, g=-3dB", [10, -3]),
        ("{v: , f: }", "v = [1.0, 2.0, 2]\nf = 4", [1, 2, 2, 4]),
        ("{v: }", "v = [1. 2.\n 3.]\n4", [1, 2, 3]),
        ("{v: , w: }", "v = (1.0, 2.0)\nw = 3.0,4.0", [1, 2, 3, 4]),
        ("{f: {pattern: 'took (\\S+) s'}}", "took 1 s\ntook 2 s", [2]),
        ("{f: {row: 1}}", "f = 1\nf = 2", [1]),
        ("{f: {after: step 1}}", "step 1\nf = 1\nf = 5\nstep 10\nf = 2", [1]),
        ("{temp: }", "Doing analysis at TEMP = 27.0\ntemp = 5", [5]),
        ("{f: }", "\x1b[32mf = 2\x1b[0m", [2]),
        ("{f: , g: }", "Error estimate: 1e-3, f = 2J\ng = 1 ... done", [2, 1]),
        ("{error: }", "step 3: error = 1e-3", [1e-3]),
        ("{peak: }", "peak: MAX(v(out))=0.99 FROM 0 TO 0.005", [0.99]),
        ("{f: {unit: V}, g: }", "log\n3 4", [3, 4]),
        ("[v]", "log\n1.5 2 3", [1.5, 2, 3]),
        ("[f, g]", "1.0e+00,2.0e+00", [1, 2]),
        ("[f, g]", "(1.0,2.0)", [1, 2]),
        ("[f, g]", "(1.0,2.0) 3i", [1 + 2j, 3j]),
        ("{h: {complex: false}}", "h = 4.97e-01,-4.99e-01", [0.497, -0.499]),
        ("{h: {complex: true}}", "h = 1 2", [1 + 2j]),
    ],
)
def test_named_values(outputs, printed, values):
    assert read(outputs, printed) == values


@pytest.mark.parametrize(
    "spelling",
    [
        "0.0e+00,-2.0e+00",
        "0-2i",
        "0 - 2i",
        "-2j",
        "(-0-2j)",
        "0.0 - 2.0im",
        "(0.0,-2.0)",
        "(6.0205999dB,-90°)",
    ],
)
def test_complex_spellings(spelling):
    assert read("{h: }", f"h = {spelling}\n") == pytest.approx([-2j])
    cell = spelling.replace("e+00,", "e+00,\t")  # as ngspice has it in a table
    table = f"f\th\n1\t{cell}\n2\t{cell}\n"
    (curve,) = read_written("{h: {column: h, axis: f}}", table).values()
    assert curve.values == pytest.approx([-2j, -2j]) and curve.axis.tolist() == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "t,v\n1,0.5\n2,-4",
        "# t v\n 1 .5\n 2 -4.0D0\n",
        "Run 7 of the day\n\nT;V\ns;mV\n1;0,5\n2;-4\n",
        '"t (s)"\t"v [V]"\n1\t0,5\n2\t-4\n',
        "t (s)  v (V)\n-----\n1 0.5\n\nt (s)  v (V)\n-----\n2 -4\nTotal time: 3 seconds",
        "2\nt v\n1 0.5\n2 -4",
        "t,v,remark\n1,0.5,all good\n2,-4,checked",
        "| t | v |\n|---|---|\n| 1 | 0.5 |\n| 2 | -4 |\n",
        "t v\n1 0.5\nWarning: slow\nthe step is halved\n2 -4\n",
        "*********\n t v\n*********\n1 0.5\n# 1.5 7\n\n2 -4\n*********\n",
    ],
)
def test_one_table(text):
    for columns in (("v", "t"), (2, 1)):
        (curve,) = read_written("{f: {column: %s, axis: %s}}" % columns, text).values()  # noqa: UP031
        assert (curve.values.tolist(), curve.axis.tolist()) == ([0.5, -4], [1, 2])


@pytest.mark.parametrize(
    ("keys", "printed", "values"),
    [
        ("column: vdb(out)", IN_PARTS, [-1.44, -16]),
        ("column: VM(out), axis: frequency", IN_PARTS, [0.846, 0.157]),
        ("column: frequency", IN_PARTS, [100, 1000]),
        ("column: 2, after: displacements, row: -1", TWO_SETS, [9e-5]),
        ("column: 2, after: Forces", TWO_SETS, [-1000]),
        ("column: 2, table: 2", TWO_SETS, [-1000]),
        ("column: 1, table: all", TWO_SETS, [2, 3, 4]),
        ("column: 2, after: 'Measurement: gain'", STEPPED_LOG, [0.5j, 0.1]),
        ("column: MAX(v(out)), row: 2", STEPPED_LOG, [0.91]),
        ("column: 2, after: step 2", "step 1\n1 5\n2 6\nstep 2\n1 7\n2 8\nstep 3\n1 9\n", [7, 8]),
        ("column: 2, after: step 1", "step 1\n1 5\nstep 2\n2 7\n", [5]),
        ("column: v", "t v w\n0 1 3\n1 2 4\n\n42\n", [1, 2]),
        ("column: 2", "0.5\n1 2 3\n4 5 6\n", [2, 5]),
        ("column: 4", "# Time U\n0.5 (1.2 0 3.4)\n1 (1.3 0 3.5)\n", [3.4, 3.5]),
        ("column: 7", "1\t((1 2 3) (4 5 6))\n", [6]),
        ("column: fz", "# Time (fx fy fz)\n0.5 (1.2 0 3.4)\n", [3.4]),
        ("column: 6", "t = 0.1 v = 3\niteration 1 of 9 is done\nt = 0.2 v = 4\n", [3, 4]),
        ("column: v, complex: true", "f v v\n1 2 3\n", [2 + 3j]),
        ("column: 2, row: -1", "3 2\n1 2 0\n2 4 0\n3 6 0\n", [6]),
    ],
)
def test_one_of_several_tables(keys, printed, values):
    assert read(f"{{f: {{{keys}}}}}", printed) == pytest.approx(values, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "printed", "words"),
    [
        (
            "column: 2",
            TWO_SETS,
            r"after: TEXT.*\n  table: 1 .* displacements.*\n  table: 2 .* forces",
        ),
        ("column: 3", IN_PARTS, "2 tables have the column 3"),
        ("column: 2", STEPPED_LOG, "Measurement: gain"),
        ("column: 2, after: time", TWO_SETS, "2 tables"),
        ("column: v", "t v\nStep R=1k\n0 1\n1 2\nStep R=2k\n0 3\n1 4\n", "Step R=2k"),
        ("column: v", "t v\n1 5\nNewton converged\n2 6\n", "2 tables"),
        ("column: 2", "node displacements\n\n1 5\n\nthe reaction forces\n\n2 6\n", "2 tables"),
        ("column: v", "f v v\n1 2 3\n", "give the number 2 or 3, or complex: true"),
        ("column: 1", "1,5\n2,5\n", "decimal commas"),
        ("after: step", "step\nf = 1\nstep\nf = 2\n", r"row: 1 .* f = 1\n  row: 2"),
        ("", "with the guess f = 27\nF = 5\n", "several lines"),
    ],
)
def test_an_open_choice_stops_the_study_and_lists_the_candidates(keys, printed, words):
    with pytest.raises(SetupError, match=words):
        read(f"{{f: {{{keys}}}}}", printed)


@pytest.mark.parametrize(
    ("outputs", "printed", "words"),
    [
        ("{f: , g: }", "f = 1\nError: no crossing\nbye", "no line 'g = ...': Error: no crossing"),
        ("{f: }", "f = 11m", "may have a prefix"),
        ("{f: }", "f = 1,5", "decimal comma"),
        ("{f: }", "f = 1.5e", "not a finite number"),
        ("{f: }", "f = 1\nf = failed", "'failed' is not a finite number"),
        ("{f: }", "f = 1 nan 3", "not a finite number"),
        ("{f: }", "f = 1 **** 3", "not a finite number"),
        ("{f: }", "f = [1 2 ... 8 9]", "not a finite number"),
        ("{f: }", "f = [1 2\n3", "not a finite number"),
        ("{rise: }", FAILED + "0", "could not measure it"),
        ("{rise: }", "rise = 1e-3\n" + FAILED[2:], "could not measure it"),
        ("{rise: }", 'Measurement "rise" FAIL\'ed\n0', "could not measure it"),
        ("{val: }", FAILED, "no line 'val = ...'"),
        ("{f: , g: }", "g f\n4 3", "in another order"),
        ("{f: {file: f.txt, column: 1}}", "", "f in f.txt: the run wrote no such file"),
        ("{f: {column: 2, axis: 1}}", "0 1\nnan 2\n2 3", "axis of f is not finite in row 2 of 3"),
        ("{f: {column: 2, after: strains}}", TWO_SETS, "no table .* follows 'strains'"),
        ("{f: {column: 2, table: 3}}", TWO_SETS, "only 2 table"),
    ],
)
def test_what_cannot_be_read_is_a_failure(outputs, printed, words):
    with pytest.raises(lg.ModelError, match=words):
        read(outputs, printed)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("1 2\n3 ****\n5 6", 2, "line 2 is not a row"),
        ("1 2\n#DIV/0! 4\n5 6", 2, "line 2 is not a row"),
        ("t,v\n*****,2\n3,4", "v", "line 2 is not a row"),
        ("1\n*****\n3", 1, "line 2 is not a row"),
        ("v\n1\nlost\n3", "v", "line 3 is not a row"),
        ("1 2 3\n2 1.0-2.0\n3 5 6", 2, "line 2 is not a row"),
        ("1 2\n3 4\n5", 2, "line 3 is not a row"),
        ("1 2 3\n1 2 3\n4 (5) (6)", 2, "line 3 is not a row"),
        ("t = 1 v = 3\nt = 2 v = ***\nt = 3 v = 5", 6, "line 2 is not a row"),
        ("1.00e+00 2.50e-03\n2.00e+00 2.51", 2, "breaks off in line 2"),
        ("1 2\n3 4", 3, "has 2 column"),
        ("time volts\n1 2", "volt", "did you mean 'volts'"),
        ("done", 1, "no rows"),
    ],
)
def test_damaged_tables(text, column, words):
    with pytest.raises(lg.ModelError, match=words) as raised:
        read(f"{{f: {{column: {column}}}}}", text)
    assert not isinstance(raised.value, SetupError)


def random_table(rng):
    """Return the numbers, the header, the delimiter and the cells of a sweep in a fixed format."""
    rows, width = rng.integers(3, 7), rng.integers(2, 6)
    form, delimiter = rng.choice(["%.6e", "%.4E", "%.5f"]), rng.choice([" ", "\t", ",", ";", " | "])
    numbers = np.c_[np.arange(rows) / 4, rng.normal(size=(rows, width - 1))]
    cells = [[form % x for x in row] for row in numbers]
    names = delimiter.join(f"c{k}" for k in range(width))
    return np.array(cells, dtype=float), rng.choice(["", names + "\n"]), delimiter, cells


def whole_tables(text):
    return [np.column_stack(table.columns) for table in find_tables(text) if not table.damage]


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_cell_never_shifts_the_others(seed):
    rng = np.random.default_rng(seed)
    for _ in range(150):
        numbers, header, delimiter, cells = random_table(rng)
        (found,) = whole_tables(header + "".join(delimiter.join(row) + "\n" for row in cells))
        assert np.array_equal(found, numbers)
        row, column = (rng.integers(n) for n in numbers.shape)
        cell = cells[row][column]
        junk = ["*****", "#DIV/0!", "#VALUE!", "-1.#IND", "failed", cell + "*", cell + cell, None]
        cells[row][column] = junk[rng.integers(len(junk))]
        text = header + "".join(delimiter.join(filter(None, row)) + "\n" for row in cells)
        assert not whole_tables(text), text


@pytest.mark.parametrize("seed", range(4))
def test_a_truncated_table_gives_its_first_rows_or_an_error(seed):
    rng = np.random.default_rng(seed)
    for _ in range(8):
        numbers, header, delimiter, cells = random_table(rng)
        first, *others = (delimiter.join(row) + "\n" for row in cells)
        rest = "".join(others)
        for end in range(len(rest)):
            for found in whole_tables(header + first + rest[:end]):
                assert np.array_equal(found, numbers[: len(found)]), header + first + rest[:end]
