"""Units, prefixes and layouts, as HSPICE, Spectre, QSPICE, Xyce, LTspice and others write them."""

import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import lejagrid as lg
from lejagrid.formats.csv_file import read_columns

from helpers import read_written

LISTING = """ ****** transient analysis tnom=  25.000 temp=  25.000 ******
x

    time       voltage      voltage
                 in           out
   0.          0.           1.2000
   1.00000n  455.0000m      1.1310
   2.00000n    1.2000     310.5000m
y
"""
MEASUREMENTS = """$DATA1 SOURCE='HSPICE' VERSION='P-2019.06' PARAM_COUNT=0
.TITLE '* buffer'
 tphl             tplh             trise            tfall
 pavg             ipeak            temper           alter#
  2.310e-11        failed           4.120e-11        3.650e-11
  7.400e-06        1.900e-04          25.0000        1
"""
POLAR = "f (GHz), |S21| (dB), arg(S21) (deg.)\n3, -20, 90\n4, 0, 180\n"
JSON = 'starting\n{\n "gain": 41.5,\n "stats": {"bw": 2.5e6, "n": 1},\n "log": {"n": [2, 3]}\n}\n'
TWO_PORT = "1 0.1 0 0.9 0 0.7 0 0.2 0"
VERSION_2 = "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n%s\n[Network Data]\n%s\n[End]\n"


def values(output, content, name="printed.txt"):
    (reading,) = read_written(f"{{{output}}}", content, name).values()
    return reading.values


@pytest.mark.parametrize(
    ("output", "text", "expected"),
    [
        ("v: {unit: V}", "v = 912.5 mV", [0.9125]),
        ("v: {unit: V}", "v = 912.5mV at 3 ms", [0.9125]),
        ("v: {unit: mV}", "v = 1 2 V", [1000, 2000]),
        ("v: {unit: Hz}", "v = 1.2 MHz, flat", [1.2e6]),
        ("v: {unit: V/s}", "v = 2 kV/us", [2e9]),
        ("v: {unit: m^2}", "v = 5 mm²", [5e-6]),
        ("v: {unit: ohm}", "v = 4.7 [kΩ]", [4700]),
        ("v: {unit: V/sqrt(Hz)}", "v = 3.0000 nV/sqrt(Hz)", [3e-9]),
        ("v: {unit: V}", "v = 12.5 mVrms", [0.0125]),
        ("v: {unit: V}", "v = 12 +/- 0.3 mV", [0.012]),
        ("v.value: {unit: V}", '{"v": {"value": 12.5, "unit": "mV"}}', [0.0125]),
        ("v: {unit: dB}", "v = 3 pm = 60", [3]),
        ("v: {unit: m}", "v = 5.0000m", [5]),
        ("v: {unit: V}", "v = 5m", [5e-3]),
        ("v: {unit: K}", "v = 300K", [300]),
        ("v: ", "v = 11k", [11e3]),
        ("v: ", "v = 3x", [3]),
        ("v: ", " v= 998.2000p  targ=   2.4982n", [998.2e-12]),
        ("v: ", " v=  12.5000x", [12.5e6]),
        ("v: ", "v = 1.5 455.0000m 2", [1.5, 0.455, 2]),
        (r"v: {pattern: 'v= *([\d.]+)'}", "v= 998.2000p", [998.2e-12]),
        (r"v: {pattern: 'v= *([\d.]+)p', unit: ps}", "v= 998.2000p", [998.2]),
        (r"v: {pattern: 'took (\S+)', unit: s}", "took 12 ms in all", [0.012]),
        ("v: {column: f, unit: Hz}", "f [GHz],g\n1.5,2\n2.5,3\n", [1.5e9, 2.5e9]),
        ("v: {column: i, unit: A}", "t i\ns mA\n1 2\n2 3\n", [2e-3, 3e-3]),
        ("v: {column: 1, unit: Hz}", "Freq(kHz) g\n1 2\n2 3\n", [1e3, 2e3]),
        ("v: {column: 1, unit: s}", "t/ns g\n1 2\n2 3\n", [1e-9, 2e-9]),
        ("v: {column: 1, unit: V}", "v(pm) g\n1 2\n2 3\n", [1, 2]),
        ("v: {column: pm, unit: deg}", "f pm\n1 2\n2 3\n", [2, 3]),
        ("v: {column: out, axis: time}", LISTING, [1.2, 1.131, 0.3105]),
        ("v: {column: 2, complex: db-degrees}", POLAR, [0.1j, -1]),
        ("v: {complex: magnitude-radians}", "v = 2 3.141592653589793", [-2]),
        ("gain: ", JSON, [41.5]),
        ("bw: ", JSON, [2.5e6]),
        ("log.n: ", JSON, [2, 3]),
        ("gain: ", "  4.15e+01 gain\n  2.5e+06 bw\n", [41.5]),
        ("t: ", "t: v(out)=1.5 AT 0.000731\n", [0.000731]),
        ("t: ", "t: v(out)=0.742 at 0.0005\n", [0.742]),
    ],
)
def test_printed_values(output, text, expected):
    assert_allclose(
        values(output, text), expected, rtol=1e-14, atol=1e-15 * max(map(abs, expected))
    )


@pytest.mark.parametrize(
    ("output", "text", "words"),
    [
        ("v: {unit: A}", "v = 912.5 mV", "cannot be converted to A"),
        ("v: {unit: Hz}", "v = 5 mhz", "cannot be converted to Hz"),
        ("v: {unit: ps}", "v = 998.2p", "without a prefix"),
        ("v: ", "v = 1.5 x 10^-3 V", "not a plain number"),
        ("v: ", "v = 1,234.5 Hz", "not a plain number"),
        ("v: ", "v = 5M", "may have a prefix"),
        ("v: ", "v = 1.2 k", "may be a prefix"),
        ("v: {column: 3}", "t a b\n1 2 3\n2n 4.5m 3\n", "line 3 is not a row"),
        ("v: {column: 2, complex: true}", POLAR, "complex: db-degrees"),
        ("v: {column: 2, complex: magnitude-degrees}", POLAR, "complex: db-degrees"),
        ("n: ", JSON, "stats.n or log.n"),
    ],
)
def test_what_would_be_another_number_is_refused(output, text, words):
    with pytest.raises(lg.ModelError, match=words):
        values(output, text)


def test_a_wrapped_table_is_read_by_name():
    assert values("pavg: {file: a.mt0}", MEASUREMENTS, "a.mt0") == [7.4e-6]
    assert values("t: {file: a.mt0, column: tphl}", MEASUREMENTS, "a.mt0") == [2.31e-11]
    with pytest.raises(lg.ModelError, match="not measured"):
        values("tplh: {file: a.mt0}", MEASUREMENTS, "a.mt0")
    with pytest.raises(lg.ModelError, match="7 values do not fill rows of its 8 names"):
        values("pavg: {file: a.mt0}", MEASUREMENTS[:-3], "a.mt0")


@pytest.mark.parametrize(
    "text",
    [
        f"# GHz S RI R 50\n{TWO_PORT}",
        f"# ri\n{TWO_PORT}\n",
        f"# S RI R 50 GHz\n{TWO_PORT}\n",
        f"! Port impedance is 50 ohms\n! gamma test\n# GHz S RI\n{TWO_PORT}\n",
        VERSION_2 % ("[Two-Port Data Order] 12_21 ! not 21_12", "1 0.1 0 0.7 0 0.9 0 0.2 0"),
        VERSION_2
        % ("[Two-Port Data Order] 21_12\n[Begin Information]\nof 2\n[End Information]", TWO_PORT),
    ],
)
def test_touchstone_as_it_may_be_written(text):
    found = [values(f"s: {{file: d.s2p, column: {own}}}", text, "d.s2p") for own in ("S21", "S22")]
    assert_allclose(found, [[0.9], [0.2]])


def test_the_port_impedances_of_hfss_count():
    text = "# GHz S RI\n1 -0.2 0\n! Gamma ! 0 21\n! Port Impedance 75 0\n"
    assert_allclose(values("z: {file: d.s1p, column: Z11}", text, "d.s1p"), [50])
    assert_allclose(values("s: {file: d.s1p, column: S11, impedance: 25}", text, "d.s1p"), [1 / 3])


def plot(table, flags="real", extra="", first=0):
    return (
        f"Plotname: Sweep\nFlags: {flags}\nNo. Variables: 2\nNo. Points: {len(table)}\n{extra}"
        f"Variables:\t{first}\tx\tvoltage\n\t{first + 1}\tv\tvoltage\nBinary:\n"
    ).encode() + table.tobytes()


RAMP = np.array([[0, 0.3], [1e-3, 0.9125]])


@pytest.mark.parametrize(
    ("data", "keys", "expected"),
    [
        (plot(RAMP.astype(">f8")), "", [0.3, 0.9125]),
        (plot(RAMP, first=1), "", [0.3, 0.9125]),
        (plot(RAMP) + b"Index X V\n0 0 0\nEnd of Xyce(TM) Simulation\n", "", [0.3, 0.9125]),
        (plot(RAMP.astype(">f8")) + plot((2 * RAMP).astype(">f8")), ", table: 2", [0.6, 1.825]),
        (plot(np.c_[RAMP, [1, 2]], "complex", "Command: QSPICE64\n"), "", [0.3 + 1j, 0.9125 + 2j]),
    ],
)
def test_raw_files(data, keys, expected):
    found = values(f"v: {{file: o.raw, column: v{keys}}}", b"Title: t\nDate: d\n" + data, "o.raw")
    assert found.tolist() == expected


def test_a_raw_file_that_fits_both_byte_orders_is_refused():
    both = np.frombuffer(b"\x3f\xf1\0\0\0\0\xf2\x3f" * 2).reshape(1, 2)
    with pytest.raises(lg.ModelError, match="byte order"):
        values("v: {file: o.raw, column: v}", b"Title: t\nDate: d\n" + plot(both), "o.raw")


@pytest.mark.parametrize("is_computed", [False, True])
def test_a_zero_in_place_of_a_formulas_value_is_refused(is_computed, tmp_path):
    book = openpyxl.Workbook()
    for row in (["a", "f"], [0, "=A2+A2"]):
        book.active.append(row)
    book.calculation.fullCalcOnLoad = not is_computed
    book.save("written.xlsx")
    with zipfile.ZipFile("written.xlsx") as old, zipfile.ZipFile("t.xlsx", "w") as new:
        for name in old.namelist():
            filled = old.read(name).replace(b"<v />", b"<v>0</v>").replace(b"<v/>", b"<v>0</v>")
            new.writestr(name, filled.replace(b"<v></v>", b"<v>0</v>"))
    if is_computed:
        assert read_columns(tmp_path / "t.xlsx", ["a", "f"]).numbers.tolist() == [[0, 0]]
    else:
        with pytest.raises(ValueError, match="column 'f': its formula has no value"):
            read_columns(tmp_path / "t.xlsx", ["a", "f"])
