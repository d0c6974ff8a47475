"""All stored values of an output have one unit, one axis and one reference."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import lejagrid as lg
from lejagrid.study.check import check
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session
from lejagrid.study.what_if import what_if

from helpers import SAMPLES, write_study

AUTORANGE = 'if (a < 1.4) printf "v = %.9f mV\\n", a * 1000; else printf "v = %.12f V\\n", a'
# The curve exp(-t), until t = a.
DECAY = 'print "t v"; for (k = 0; k <= 200; k++) print a * k / 200, exp(-a * k / 200)'
# A narrow peak at t = a, with points only where they are needed.
GLITCH = 'print "t v\\n0 0"; print a - 0.01, 0; print a, 1; print a + 0.01, 0; print 3, 0'
# A load of 50 ohms, seen from a port of 50 a.
PORT = 'print "# GHz S RI R", 50 * a; for (f = 1; f < 3; f++) print f, (1 - a) / (1 + a), 0'


def run(program, outputs, budget=6, **options):
    Path("s.awk").write_text(f"BEGIN {{ {program} }}")
    Path("s.sh").write_text('awk -v a=$1 -f s.awk | tee "$3/d.s1p"')
    model = "{command: 'sh s.sh {a} {b} {run_dir}'}"
    study = read_study(write_study(model, budget, outputs=outputs))
    with open_session(study, Path("out"), **options) as session:
        return session.run()


def test_each_run_is_converted_and_a_later_unit_does_not_relabel_the_store():
    found = run(AUTORANGE, "{v: {unit: mV}}")
    assert found["outputs"]["v"]["mean"] == pytest.approx(1500)
    with pytest.raises(ValueError, match="v is stored in mV, not in V"):
        run(AUTORANGE, "{v: {unit: V}}")
    with pytest.raises(ValueError, match="v is stored in mV, not in V"):
        what_if(read_study(Path("study.yaml")), Path("out"), ["a.upper=1.9"])
    Path("s.sh").write_text("echo v = 1")
    with pytest.raises(ValueError, match=r"the content of s\.sh"):
        what_if(read_study(Path("study.yaml")), Path("out"), ["a.upper=1.9"])


@pytest.mark.parametrize(
    ("printed", "keys", "words"),
    [
        ("1.2 rad", "unit: deg", "in rad, not in deg"),
        ("7e-7", "unit: us, spec: {upper: 0.75}", "taken to be in us"),
        ("0.7", "unit: us, spec: {upper: 0.75}", ""),
        ("1.2 degrees", "unit: deg", ""),
    ],
)
def test_check_warns_of_a_unit_that_does_not_fit(printed, keys, words):
    write_study(f"{{command: 'echo v = {printed} at {{a}} {{b}}'}}", outputs=f"{{v: {{{keys}}}}}")
    warning = check(read_study(Path("study.yaml"))).partition("warning:")[2]
    assert words in warning and bool(warning) == bool(words)


def test_a_small_loss_at_the_peak_refuses_a_yield_if_it_rivals_the_spread():
    arch = 'print "t v"; for (k = 0; k <= 100; k++) print k / 100, sin(k / 31.83) * (1 + a / 100)'
    with pytest.raises(ValueError, match=r"cut up to 0.025\d* off its peaks"):
        run(arch, "{v: {column: v, axis: t, spec: {upper: 1}, resample: {points: 8}}}")


def test_without_a_unit_the_solvers_is_kept_and_must_not_change():
    with pytest.raises(lg.ModelError, match="in mV here, and in V in the first run"):
        run(AUTORANGE, "{v: }")
    found = run('print "v =", a, "mV"', "{v: {spec: {lower: 1}}}", restart=True)
    assert found["outputs"]["v"]["unit"] == "mV"
    assert "so its values and limits are in that" in " ".join(found["warnings"])


def test_converted_runs_do_not_join_those_of_a_release_that_dropped_the_prefix():
    run('print "v =", a, "mV"', "{v: }", budget=2)
    with closing(sqlite3.connect("out/store.sqlite")) as database, database:
        database.execute(
            "UPDATE facts SET value = json_remove(value, '$.units') WHERE name LIKE 'layout%'"
        )
    shutil.rmtree("out/logs")
    with pytest.raises(lg.ModelError, match="cannot be mixed"):
        run('print "v =", a, "mV"', "{v: {unit: V}}")


def test_curves_that_end_at_different_times_keep_a_common_range():
    with pytest.raises(lg.ModelError, match="give the output resample"):
        run(DECAY, "{v: {column: v, axis: t}}")
    outputs = "{v: {column: v, axis: t, resample: {to: 1, points: 3}}}"
    with pytest.raises(ValueError, match="stored on another axis"):
        run(DECAY, outputs)
    curve = run(DECAY, outputs, restart=True)["outputs"]["v"]
    assert curve["axis"] == [0, 0.5, 1]
    assert curve["mean"] == pytest.approx([1, 0.60653, 0.36788], abs=1e-4)


def test_a_lost_peak_is_a_warning_and_refuses_a_yield_until_it_is_tolerated():
    curve = "{v: {column: v, axis: t%s}}"
    warnings = run(GLITCH, curve % "")["warnings"]
    assert "by 1, which is 100% of its range, where t is" in " ".join(warnings)
    shutil.rmtree("out/logs")
    with pytest.raises(ValueError, match="limits cannot be judged"):
        run(GLITCH, curve % ", spec: {upper: 0.8}")
    found = run(GLITCH, curve % ", spec: {upper: 0.8}, resample: {tolerance: 100%}")
    assert found["evaluations"] == 6 and "Resampling" in " ".join(found["warnings"])


def test_a_reference_impedance_that_varies_is_named_or_renormalised():
    output = "{s: {file: d.s1p, column: S11%s}}"
    assert "differs between runs" in " ".join(run(PORT, output % "")["warnings"])
    found = run(PORT, output % ", impedance: 50", restart=True)
    assert abs(lg.load("out/result.npz").values).max() < 1e-5
    assert "differs between runs" not in " ".join(found["warnings"])


def test_a_store_of_version_4_keeps_its_units_its_includes_and_its_losses():
    shutil.copytree(SAMPLES / "v4/netlist", "out")
    with open_session(read_study(Path("out/study.yaml")), Path("out")) as session:
        assert not len(session.wanted())
        found = session.finish()
    assert found["outputs"]["peak"]["mean"] == pytest.approx(950, abs=3)
    assert "Resampling has changed out" in " ".join(found["warnings"])
    Path("out/load.inc").write_text("C1 out 0 2u")
    with pytest.raises(ValueError, match=r"load\.inc"):
        what_if(read_study(Path("out/study.yaml")), Path("out"), ["R1.tolerance=5%"])
