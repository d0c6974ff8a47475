"""Touchstone files and SPICE raw files, whole and damaged."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import lejagrid as lg
from lejagrid.errors import SetupError
from lejagrid.formats.solver.spice_raw import read_raw_file
from lejagrid.formats.solver.touchstone import read_parameter
from lejagrid.formats.text import decode

from helpers import read_written

HERTZ = np.array([1e9, 1.5e9, 2.5e9])
VERSION_2 = "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"


def touchstone(ports, form="ri", version="1.0", seed=0):
    """Return a random network, and the name and text of its file as scikit-rf writes it."""
    rng = np.random.default_rng(seed)
    s = rng.normal(size=(3, ports, ports, 2)).view(complex)[..., 0] / (2 * ports)
    network = skrf.Network(frequency=skrf.Frequency.from_f(HERTZ / 1e9, "ghz"), s=s, name="dut")
    text = network.write_touchstone(return_string=True, form=form, version=version)
    return network, f"dut.s{ports}p" if version == "1.0" else "dut.ts", text


def curve(name, content, keys):
    (reading,) = read_written(f"{{f: {{file: {name}, {keys}}}}}", content, name).values()
    return reading


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(
    ("ports", "form", "column", "place"),
    [
        (1, "db", "S11", (0, 0)),
        (2, "ma", "S21", (1, 0)),
        (2, "ri", "s12", (0, 1)),
        (3, "db", "S23", (1, 2)),
        (5, "ma", "'S(5,4)'", (4, 3)),
        (11, "ri", "S10_2", (9, 1)),
    ],
)
def test_touchstone(ports, form, column, place, version):
    network, name, text = touchstone(ports, form, version)
    reading = curve(name, text, f"column: {column}")
    assert_allclose(reading.values, network.s[:, place[0], place[1]], rtol=1e-12)
    assert reading.axis.tolist() == HERTZ.tolist() and reading.axis_name == "frequency (Hz)"


@pytest.mark.parametrize(
    ("name", "text", "keys", "values"),
    [
        ("a.s1p", "# Hz S RI R 50\n1 0.5 0\n2 0 0\n", "column: Z11", [150, 50]),
        ("a.s1p", "# Hz Z RI R 50\n1 3 0\n2 1 0\n", "column: S11, axis: freq", [0.5, 0]),
        ("a.s1p", "# Hz S RI R 50\n1 0.5 0\n2 0 0\n", "column: S11, row: 1", [0.5]),
        ("a.s1p", "# Hz S DB R 50\n1 -3 45\n2 -4 50\n", "column: 2, axis: 1", [-3, -4]),
        ("a.s1p", "# Hz S DB\n!f dBS11 angS11\n1 -3 45\n", "column: dBS11", [-3]),
        (
            "a.s2p",
            "#\n2 0 0 3 90 1 0 0 0\n4 0 0 5 0 1 0 0 0\n3 .7 .6 69 .3",
            "column: S21",
            [3j, 5],
        ),
        (
            "a.ts",
            VERSION_2 + "[Matrix Format] Lower\n[Network Data]\n1 .1 0 .2 0 .3 0\n[End]",
            "column: S12",
            [0.2],
        ),
    ],
)
def test_touchstone_by_hand(name, text, keys, values):
    assert curve(name, text, keys).values == pytest.approx(values)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.s1p", "# Hz S RI R 50\n1 0.5 0\n", "1 port.*no S21"),
        ("a.s2p", "# Hz S RI R 50\n1 0.1 0.2\n", "the 9 numbers of a 2-port"),
        ("a.s2p", "1 0 0 0 0 0 0 0 0\n", "lacks the option line"),
        ("a.s2p", "# Hz Y RI R 50\n1 1 0 0 0 0 0 1 0\n", "Y parameters in version 1"),
        ("a.ts", VERSION_2 + "[Number of Frequencies] 2\n1 0 0 0 0 0 0 0 0\n", "1 of the 2"),
        ("a.ts", VERSION_2 + "[Mixed-Mode Order] D1,2 C1,2\n1 0 0 0 0 0 0 0 0\n", "mixed-mode"),
    ],
)
def test_touchstone_files_that_are_refused(name, text, words):
    with pytest.raises(lg.ModelError, match=words):
        curve(name, text, "column: S21")


def raw_file(columns, flags="real", kind="ngspice", names=("time", "V(in)", "V(out)")):
    """Return one plot. `kind` is ngspice, ascii or ltspice."""
    header = (
        f"Title: a test\nDate: today\nPlotname: Some Analysis\nFlags: {flags}\n"
        f"No. Variables: {len(names)}\nNo. Points: {len(columns[0]):9}\nVariables:\n"
    ) + "".join(f"\t{k}\t{name}\tvoltage\n" for k, name in enumerate(names))
    if kind == "ascii":
        spell = "{0.real:.15e},{0.imag:.15e}" if "complex" in flags else "{0:.15e}"
        rows = enumerate(zip(*columns, strict=True))
        text = "".join(f"{k}" + "".join(f"\t{spell.format(x)}\n" for x in row) for k, row in rows)
        return f"{header}Values:\n{text}".encode()
    others = "<f4" if kind == "ltspice" and "double" not in flags else "<f8"
    types = ["<c16"] * 3 if "complex" in flags else ["<f8", others, others]
    cells = [[np.array(x, t).tobytes() for x in own] for own, t in zip(columns, types, strict=True)]
    groups = cells if "fastaccess" in flags else zip(*cells, strict=True)
    start = f"{header}Binary:\n".encode("utf-16-le" if kind == "ltspice" else "ascii")
    return start + b"".join(map(b"".join, groups))


TIME, OUT = np.array([0, 0.25, 1]), np.array([0.5, -2, 8])
RAW_KINDS = [
    ("real", "ngspice"),
    ("real", "ascii"),
    ("complex", "ngspice"),
    ("complex", "ascii"),
    ("real forward", "ltspice"),
    ("real forward fastaccess", "ltspice"),
    ("real forward double", "ltspice"),
    ("complex forward log", "ltspice"),
]


@pytest.mark.parametrize(("flags", "kind"), RAW_KINDS)
def test_raw_files(flags, kind):
    out = OUT * (1 - 2j) if "complex" in flags else OUT
    time = TIME * [1, -1, 1] if kind == "ltspice" else TIME
    reading = curve("out.raw", raw_file([time, TIME + 7, out], flags, kind), "column: v(out)")
    assert (reading.values.tolist(), reading.axis.tolist()) == (out.tolist(), TIME.tolist())


@pytest.mark.parametrize(
    "content",
    [
        raw_file([np.r_[TIME, TIME], np.ones(6), np.r_[OUT, -OUT]], "real stepped", "ltspice"),
        raw_file([TIME, TIME, OUT]) + raw_file([TIME, TIME, -OUT]),
        raw_file([TIME, TIME, OUT], kind="ascii") + raw_file([TIME, TIME, -OUT], kind="ascii"),
    ],
    ids=["stepped", "binary", "ascii"],
)
def test_several_sweeps_in_a_raw_file(content):
    assert curve("out.raw", content, "column: v(out), table: 2").values.tolist() == list(-OUT)
    with pytest.raises(SetupError, match=r"table: 1 .*\n  table: 2 "):
        curve("out.raw", content, "column: v(out)")


def test_a_raw_file_that_contradicts_its_own_counts():
    text, binary = (raw_file([TIME, TIME, OUT], kind=kind) for kind in ("ascii", "ngspice"))
    with pytest.raises(ValueError, match="not numbered in order"):
        read_raw_file(text.replace(b"\n1\t", b"\n2\t"))
    with pytest.raises(ValueError, match="more values than its header says"):
        read_raw_file(binary + binary[-24:])


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("lejagrid.runner.simulators.texts.MAX_TEXT_BYTES", 100)
    with pytest.raises(SetupError, match=r"out\.raw is larger than the limit"):
        curve("out.raw", raw_file([TIME, TIME, OUT]), "column: v(out)")


def damaged(content, rng, within):
    """Yield each truncation, and copies that lack or repeat a piece, or have junk in it."""
    yield from (content[:end] for end in range(len(content)))
    for start in rng.integers(within, size=200):
        yield content[:start] + b"?" + content[start + 1 :]
    for start in rng.integers(within, size=100):
        lines, k = content[:within].splitlines(keepends=True), content[:start].count(b"\n")
        yield b"".join(lines[:k] + lines[k + 1 :]) + content[within:]
        yield b"".join(lines[: k + 1] + lines[k:]) + content[within:]


@pytest.mark.parametrize(("flags", "kind"), RAW_KINDS)
def test_a_damaged_raw_file_gives_no_other_number(flags, kind):
    """Binary values have no checksum, so only their number can be damaged here."""
    content = raw_file([TIME, TIME + 7, OUT], flags, kind)
    text_ends = len(content) if kind == "ascii" else content.rindex(b":") + 2
    refused = 0
    for version in damaged(content, np.random.default_rng(0), text_ends):
        try:
            for table in read_raw_file(version):
                assert [own.tolist() for own in table.columns[1:]] == [list(TIME + 7), list(OUT)]
        except ValueError:
            refused += 1
    assert refused >= len(content) - 1


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(("ports", "form"), [(1, "ma"), (2, "db"), (3, "ri")])
def test_a_damaged_touchstone_file_gives_no_other_number(ports, form, version):
    network, name, text = touchstone(ports, form, version)
    column, refused = f"S{ports}{ports}", 0
    for content in damaged(text.encode(), np.random.default_rng(1), len(text)):
        try:
            hertz, values = read_parameter(name, decode(content), column).columns
        except ValueError:
            refused += 1
            continue
        assert set(hertz) <= set(HERTZ), content.decode()
        assert_allclose(values, network.s[np.isin(HERTZ, hertz), -1, -1], err_msg=content.decode())
    assert refused > len(text) / 2
