"""ngspice, CalculiX, nec2c, Gmsh and GetDP, against closed forms."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.errors import SetupError
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

import rare_solver
from helpers import ROOT, assert_holds, cli, needs, shell, summary, write_study
from snippets import assert_shows, save_files, snippets

# From 131,072 Sobol' points on the filter's closed form.
YIELDS = {"fc": 0.841, "ripple": 0.850, "both": 0.701}
YIELD_WITH_BETTER_PARTS = 0.933  # C2 and C4 within 2%; from 16,384 such points
MOMENTS = {"fc": (11066.3, 174.27), "ripple": (0.7648, 0.2206)}


def estimate(entry, key):
    return entry[key], *entry["intervals"][key]


@needs("ngspice")
def test_the_filters_tutorial():
    page = ROOT / "docs/tutorial-filter.md"
    assert save_files(page, ROOT / "examples/filter") == 5

    said = []
    for code, shown in snippets(page, "sh"):
        said.append(shell(code))
        # The lines' numbers depend on the version of ngspice.
        assert_shows(said[-1], re.sub(r"line \d+", "line ...", shown), rel=0.02)
    _, printed, swept, what_if = said
    assert "ripple has not converged" in printed and "kink" in printed
    assert "warning" not in swept
    check_the_filter("printed", printed, within=0.04)
    check_the_filter("swept", swept, within=0.01)
    better = float(re.search(r"all specs: ([\d.]+)%", what_if)[1])
    assert better / 100 == pytest.approx(YIELD_WITH_BETTER_PARTS, abs=0.005)


def check_the_filter(folder, table, within):
    entries = summary(folder)["outputs"] | {"both": summary(folder)}
    for name, truth in YIELDS.items():
        assert_holds(estimate(entries[name], "yield"), truth, within)
    for name, (mean, std) in MOMENTS.items():
        found = entries[name]["mean"], entries[name]["std"]
        assert found == pytest.approx((mean, std), abs=within * std / 2)
    indices = entries["fc"]["sobol_total_order"]
    assert [indices[c] for c in ("C4", "C2", "C3")] == pytest.approx(
        [0.533, 0.203, 0.169], abs=0.01
    )
    assert "leading inputs" in table and table.splitlines()[-1].startswith("Tighten C")


@needs("ngspice")
@pytest.mark.extra
def test_the_filters_few_parts_in_a_million():
    shutil.copytree(ROOT / "examples/filter", "examples/filter")
    ((code, shown),) = snippets(ROOT / "docs/rare-failures.md", "sh")
    assert_shows(printed := shell(code), shown, rel=0.02)
    entries = summary("rare")["outputs"] | {"all": summary("rare")}
    for name, (truth, _) in rare_solver.true_rates(2**18).items():
        assert_holds(estimate(entries[name], "out_of_spec"), truth, within=2e-6)
    assert entries["all"]["out_of_spec"] == pytest.approx(truth, rel=0.2) and " ppm (" in printed
    at_failure = rare_solver.closed_form(
        np.array([[*summary("rare")["likeliest_failure"].values()]])
    )
    nearness = at_failure["ripple"] / 1.7 - 1, (np.abs(at_failure["fc"] - 11100) - 500) / 500
    assert np.abs(nearness).min() < 0.02


@needs("gmsh", "getdp")
@pytest.mark.extra
def test_the_cable():
    study = ROOT / "examples/coax/study.yaml"
    cli("run", study, "--out", "out", "--jobs", 2)
    points = lg.sample(read_study(study).inputs, 400_000, seed=0)
    core, shield, offset, eps_r = points.T
    exact = (
        2
        * np.pi
        * 8.8541878
        * eps_r
        / np.arccosh((core**2 + shield**2 - offset**2) / (2 * core * shield))
    )
    (found,) = summary()["outputs"].values()
    # The mesh costs a little, which no interval knows of.
    assert lg.cross_validate(lg.load("out/result.npz"), points, exact[:, None]).rms < 0.05
    assert found["converged"] and found["std"] == pytest.approx(exact.std(), rel=5e-3)
    assert found["yield"] == pytest.approx(np.mean(exact <= 105), abs=5e-3)


@needs("ngspice")
@pytest.mark.extra
def test_the_band_pass():
    """The example on a coarser sweep, against the ladder's closed form."""
    shutil.copytree(ROOT / "examples/band_pass", ".", dirs_exist_ok=True)
    for name, old, new in (("band_pass.cir", "lin 201", "lin 41"), ("study.yaml", ": 100", ": 50")):
        Path(name).write_text(Path(name).read_text().replace(old, new))
    cli("run", "study.yaml", "--out", "here")

    tenths = np.arange(87, 128)  # of a MHz
    s, nominal = (
        2e5j * np.pi * tenths,
        [7.672e-6, 28.84e-12, 64.82e-9, 3.413e-9, 7.672e-6, 28.84e-12],
    )
    parts = nominal * np.random.default_rng(0).uniform(0.98, 1.02, (100_000, 6))
    l1, c1, l2, c2, l3, c3 = parts.T[..., None]
    left, right = 53.44 + s * l1 + 1 / (s * c1), 53.44 + s * l3 + 1 / (s * c3)
    gain = 20 * np.log10(
        np.abs(100 / (left + right + left * right * (s * c2 + 1 / (0.029 + s * l2))))
    )
    passes = (gain[:, (tenths >= 103) & (tenths <= 111)] > -1.5).all(axis=1)
    passes &= (gain[:, (tenths <= 93) | (tenths >= 123)] < -20).all(axis=1)

    found = summary("here")
    assert_holds(estimate(found, "yield"), passes.mean(), within=0.05)
    assert len(found["outputs"]["S21"]["resonances"]) == 3


def read(command, deck, outputs, a=1.0, keys=""):
    """Return each output of one run of the input file `deck`, which is called job.inp."""
    Path("job.inp").write_text(deck)
    model = f"{{command: '{command}', template: job.inp, cwd: run{keys}}}"
    study = read_study(write_study(model, outputs=outputs))
    return Attempts(study.simulator, study.sources, 0, Path.cwd()).read(np.array([a, 0.0]))[0]


def low_pass(analysis, outputs, **options):
    """A resistor of `a` kΩ, and 1 µF."""
    parts = "rc\nV1 in 0 AC 1 PULSE(0 1 0 1n 1n 1 2)\nR1 in out {a}k\nC1 out 0 1u\n"
    return read("ngspice -b job.inp", f"{parts}{analysis}\n.end\n", outputs, **options)


@needs("ngspice")
def test_what_ngspice_prints_and_writes():
    script = """.control
        ac dec 40 10 1k
        write binary.raw
        set filetype=ascii
        write ascii.raw
        wrdata bare.txt v(out)
        print vdb(out) vp(out) vm(out) vr(out)
        print v(out)
        let h = v(out)[80]
        print h
        .endc"""
    outputs = """
      binary: {file: binary.raw, column: v(out)}
      ascii: {file: ascii.raw, column: v(out)}
      bare: {file: bare.txt, column: 2, complex: true, axis: 1}
      printed: {column: v(out), axis: frequency}
      decibels: {column: vdb(out)}
      magnitude: {column: vm(out)}
      h:"""
    with pytest.raises(lg.ModelError, match=r"all outputs were found.*quit \$sim_status"):
        low_pass(script, outputs)
    found = low_pass(script, outputs, keys=", exit_codes: [0, 1]")
    hertz = np.logspace(1, 3, 81)
    exact = 1 / (1 + 2e-3j * np.pi * hertz)
    for name in ("binary", "ascii", "bare", "printed"):
        assert found[name].values == pytest.approx(exact, rel=1e-5)
        assert found[name].axis == pytest.approx(hertz, rel=1e-6)
    assert found["decibels"].values == pytest.approx(20 * np.log10(np.abs(exact)), rel=1e-5)
    assert found["magnitude"].values == pytest.approx(np.abs(exact), rel=1e-5)
    assert found["h"].values == pytest.approx(exact[-1:], rel=1e-5)


@needs("ngspice")
def test_a_measurement_that_ngspice_cannot_make():
    analysis = ".tran 10u 3m\n.meas tran rise trig v(out) val=0.1 rise=1 targ v(out) val=0.9 rise=1"
    assert low_pass(analysis, "{rise: }")["rise"].values == pytest.approx(np.log(9) / 1e3, rel=1e-3)
    with pytest.raises(lg.ModelError, match="could not measure it"):
        low_pass(analysis, "{rise: }", a=2.0)


@needs("ccx")
def test_a_bar_in_calculix():
    deck = (
        "*NODE, NSET=NALL\n1,0,0,0\n2,1,0,0\n3,2,0,0\n*ELEMENT, TYPE=T3D2, ELSET=EALL\n"
        "1,1,2\n2,2,3\n*MATERIAL, NAME=STEEL\n*ELASTIC\n2e11,0.3\n"
        "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL\n"
        "1e-4\n*BOUNDARY\n1,1,3\n2,2,3\n3,2,3\n*STEP\n*STATIC\n*CLOAD\n3,1,{a}\n"
        "*NODE PRINT, NSET=NALL\nU, RF\n*END STEP\n"
    )
    outputs = """
      tip: {file: job.dat, after: displacements, column: 2, row: -1}
      reaction: {file: job.dat, table: 2, column: 2, row: 1}"""
    found = read("ccx job", deck, outputs, a=1000.0)
    assert [*found["tip"].values, *found["reaction"].values] == pytest.approx([1e-4, -1000])
    with pytest.raises(SetupError, match=r"table: 1 .* displacements .*\n  table: 2 .* forces"):
        read("ccx job", deck, "{tip: {file: job.dat, column: 2, row: -1}}")


@needs("nec2c")
def test_a_dipole_in_nec():
    deck = (
        "CM\nCE\nGW 1 21 0 0 -0.25 0 0 0.25 1e-7\nGE 0\nEX 0 1 11 0 {a} 0\n"
        "FR 0 2 0 0 200 99.8\nRP 0 1 1 1000 90 0 0 0\nEN\n"
    )
    outputs = """
      z: {file: job.out, after: antenna input parameters, table: all, column: 7, complex: true}
      gain: {file: job.out, after: radiation patterns, table: -1, column: TOTAL}"""
    found = read("nec2c -i job.inp -o job.out", deck, outputs)
    short, half_wave = found["z"].values  # that of a vanishingly thin wire is 73.1 + 42.5j
    assert short.imag < -500 and half_wave == pytest.approx(73.1 + 42.5j, abs=4)
    assert found["gain"].values == pytest.approx(2.15, abs=0.03)
    with pytest.raises(SetupError, match="ANTENNA INPUT PARAMETERS"):
        read("nec2c -i job.inp -o job.out", deck, "{z: {file: job.out, column: 7}}")


@needs("ngspice")
def test_an_ideal_inverting_amplifier_has_a_complex_gain_and_real_decibels():
    Path("a.cir").write_text(
        "* gain -a\nV1 in 0 dc 0 ac 1\nR1 in m 1\nRf m out {a}\nE1 out 0 0 m 1e9\nR2 in 0 {b}\n"
        ".control\nac lin 2 100 200\nlet loss = -db(v(out))\n"
        "write {run_dir}/o.raw v(out) loss\nquit\n.endc\n.end\n"
    )
    outputs = (
        "{gain: {file: o.raw, column: v(out), spec: {upper: 1.75}}, "
        "loss: {file: o.raw, column: loss, unit: dB, spec: {lower: -3}}}"
    )
    study = write_study("{command: 'ngspice -b {input_file}', template: a.cir}", outputs=outputs)
    with open_session(read_study(study), Path("out")) as session:
        found = session.run()["outputs"]
    yields = [found[name]["yield"] for name in ("gain", "loss")]
    assert yields == pytest.approx([0.75, 10 ** (3 / 20) - 1], abs=0.01)
