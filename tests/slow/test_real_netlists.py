"""Netlists as they stand, in ngspice; and what ngspice and CalculiX say when they give up."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.study.check import check, nominal_point, scratch_model
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session
from lejagrid.study.what_if import what_if

from conditions import direct_yields
from helpers import ROOT, assert_holds, cli, needs, shell, summary
from netlists import random_netlist
from snippets import assert_shows, save_files, snippets

pytestmark = needs("ngspice")
PRINT = ".control\nop\nlet vo = v(out)\nprint vo\nquit $sim_status\n.endc\n.end\n"


def study(inputs, outputs="{vo: }", model="netlist: n.cir", extra="budget: 12"):
    text = f"inputs: {inputs}\noutputs: {outputs}\nmodel: {{{model}}}\n{extra}\n"
    Path("study.yaml").write_text(text)
    return read_study(Path("study.yaml"))


def run(study, **options):
    with open_session(study, Path("out"), **options) as session:
        return session.run()


def printed_by_ngspice(netlist):
    text = subprocess.run(["ngspice", "-b", netlist], capture_output=True, text=True).stdout
    return {name: float(x) for name, x in re.findall(r"^(\w+) += +(\S+)$", text, re.MULTILINE)}


def at(study, point):
    with scratch_model(study) as model:
        return model.read(np.array(point, float))[1]


@pytest.mark.parametrize("seed", range(15))
def test_a_copy_gives_the_originals_result_and_follows_each_value(seed):
    rng = np.random.default_rng(seed)
    parts = random_netlist(rng, Path("n.cir"))
    chosen = rng.permutation(list(parts))[: len(parts) // 2 + 1]
    own = study("{" + ", ".join(f"{name}: {{tolerance: 1%}}" for name in chosen) + "}", "{total: }")
    original = printed_by_ngspice("n.cir")["total"]
    assert original == pytest.approx(sum(parts.values()), rel=1e-9)
    assert at(own, nominal_point(own)) == pytest.approx([original], rel=1e-9)
    moved = dict(zip(chosen, rng.uniform(1, 1e3, len(chosen)), strict=True))
    assert at(own, list(moved.values())) == pytest.approx([sum((parts | moved).values())], rel=1e-9)


def test_the_parameters_of_an_instance_and_a_definition_within_another():
    Path("n.cir").write_text(
        "t\nV1 in 0 1\n.subckt pair a b params: r=1k\n.subckt one a b\nR1 a b {r}\n.ends\n"
        "X1 a m one\nX2 m b one\n.ends\nXA in out pair r=2k\nXB out m pair\nXC m 0 pair\n" + PRINT
    )
    own = study("{xa.r: {tolerance: 1%}, XB.r: {tolerance: 1%}, XC.X2.R1: {tolerance: 1%}}")
    assert nominal_point(own).tolist() == [2e3, 1e3, 1e3]
    assert at(own, [500, 3000, 2000]) == pytest.approx([9000 / 10000])


def test_the_opamp_runs_unchanged_from_the_file_that_init_writes():
    shutil.copytree(ROOT / "examples/opamp", "amp")
    before = {path: path.read_bytes() for path in Path("amp").iterdir()}
    cli("init", "amp/opamp.cir")
    assert "exists" in cli("init", "amp/opamp.cir", status=1).stderr
    original = printed_by_ngspice("amp/opamp.cir")
    for path in ("study.yaml", "amp/study.yaml"):
        own = read_study(Path(path))
        assert sorted(own.outputs) == ["gain", "idd", "pm", "ugf"]
        assert at(own, nominal_point(own)).tolist() == [original[name] for name in own.outputs]
    assert {path: path.read_bytes() for path in Path("amp").iterdir()} == before


def test_init_tells_curves_from_numbers_and_a_missing_quit_is_no_failure():
    Path("n.cir").write_text(
        "t\nV1 in 0 DC 1 AC 1\nR1 in out 1k\nC1 out 0 1u\n.control\nop\nprint v(out)\n"
        "ac dec 1 1 100\nlet top = vecmax(vdb(out))\nprint top\nprint vdb(out)\n.endc\n.end\n"
    )
    cli("init", "n.cir")
    said = check(read_study(Path("study.yaml")))
    assert "v(out) = 1 " in said and "top = -0.0001714" in said and "3 values over" in said


def test_a_param_moves_all_that_uses_it_and_an_edited_include_is_another_model():
    Path("load.inc").write_text("Rb out 0 {2*r1}\n")
    Path("n.cir").write_text("t\n.param R1=1k\nV1 in 0 1\nRa in out {R1}\n.inc load.inc\n" + PRINT)
    inputs, outputs = "{R1: {tolerance: 10%}, V*: {tolerance: 2%}}", "{vo: {spec: {upper: 0.67}}}"
    found = run(own := study(inputs, outputs, extra="budget: 30"))
    assert_holds((found["yield"], *found["intervals"]["yield"]), 0.625, within=0.03)
    narrower = what_if(own, Path("out"), ["v*={tolerance: 1%}"], brief=True)
    assert narrower["yield"] == pytest.approx(0.75, abs=0.01)
    Path("load.inc").write_text("Rb out 0 {3*r1}\n")
    with pytest.raises(ValueError, match=r"the included file load\.inc"):
        run(study(inputs, outputs))


@pytest.mark.parametrize("ending", ["quit\n", "quit $sim_status\n", ""])
@pytest.mark.parametrize("options", ["", "-o {run_dir}/said.txt"])
def test_an_analysis_that_aborts_fails_its_run(ending, options):
    Path("n.cir").write_text(
        "t\n.param k=1\nV1 in 0 PWL(0 0 1m {k})\nR2 x 0 1k\n"
        "B2 x 0 V=(time>0.4m) ? (v(x)>0.5 ? 0 : 1) : 0\n"
        f".control\ntran 10u 1m\nmeas tran vo max v(in)\n{ending}.endc\n.end\n"
    )
    model = f"netlist: n.cir, command: 'ngspice -b {options} {{input_file}}', exit_codes: [0, 1]"
    with pytest.raises(ValueError, match="gave up: doAnalyses: TRAN: Timestep too small"):
        check(study("{k: {tolerance: 10%}}", model=model))


def test_the_solvers_own_mismatch_counts_and_is_named():
    Path("n.cir").write_text(
        "t\n.option seed=7\nV1 in 0 1\nR1 in out {agauss(1k,50,1)}\nR2 out 0 1k\n" + PRINT
    )
    own = study(
        "{R2: {tolerance: 1%}}", "{vo: {spec: {lower: 0.48, upper: 0.52}}}", extra="budget: 60"
    )
    assert at(own, [1e3]) == [printed_by_ngspice("n.cir")["vo"]]
    found, r2 = run(own), np.linspace(990, 1010, 101)
    ends = stats.norm(1e3, 50).cdf([r2 * (1 / 0.52 - 1), r2 * (1 / 0.48 - 1)])
    assert_holds((found["yield"], *found["intervals"]["yield"]), np.ptp(ends, axis=0).mean(), 0.25)
    entry = found["outputs"]["vo"]
    assert entry["noise_share"] > 0.8 and entry["sobol_total_order"]["R2"] < 0.2
    assert lg.load("out/result.npz").sobol().first_order.value.item() < 0.2
    assert "the solver&#39;s noise" in Path("out/report.html").read_text()


@pytest.mark.parametrize("key", ["netlist", "template"])
def test_the_settings_apply_in_the_runs_own_folder(key):
    Path("n.cir").write_text("t\nV1 in 0 1\nR1 in out 1k tc1=0.01\nR2 out 0 1k\n" + PRINT)
    Path(".spiceinit").write_text("option temp=127\n")
    own = study("{V1: 1}", model=f"{key}: n.cir, command: 'ngspice -b n.cir', cwd: run")
    assert at(own, [1]) == pytest.approx([1 / 3])


def test_a_netlist_reads_its_waveform_and_writes_into_the_runs_own_folder():
    Path("wave.txt").write_text("0 2\n1 2\n")
    Path("n.cir").write_text(
        't\nA1 %v([in]) w\n.model w filesource (file="wave.txt" amploffset=[0] amplscale=[1])\n'
        "R1 in out 1k\nR2 out 0 1k\n.control\ntran 1m 3m\nwrdata o.txt v(out)\n.endc\n.end\n"
    )
    own = study("{R1: {tolerance: 1%}}", "{vo: {file: o.txt, column: 2, row: -1}}")
    assert at(own, [3e3]) == pytest.approx([0.5]) and not Path("o.txt").exists()
    assert [path.name for path in own.other_files] == ["wave.txt"]
    Path("wave.txt").unlink()
    with pytest.raises(ValueError, match="gave up"):
        check(read_study(own.path))


@pytest.mark.parametrize("command", ["ngspice -b n.cir", "ngspice -b {study_dir}/n.cir {run_dir}"])
def test_a_command_that_would_run_the_original_is_refused(command):
    Path("n.cir").write_text("t\nR1 a 0 1k\n")
    with pytest.raises(ValueError, match="must run the netlist's copy"):
        study("{R1: 2k}", model=f"netlist: n.cir, command: '{command}'")


@needs("ccx")
def test_calculix_gets_numbers_that_fit_its_fields():
    Path("bar.inp").write_text(
        "*NODE, NSET=NALL\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n"
        "*ELEMENT, TYPE=C3D8, ELSET=E\n1,1,2,3,4,5,6,7,8\n*NSET, NSET=TIP\n7\n"
        "*BOUNDARY\n1,1,3\n2,2,3\n3,3,3\n4,3,3\n*MATERIAL, NAME=M\n*ELASTIC\n2e11,0.3\n"
        "*EXPANSION\n{alpha}\n*SOLID SECTION, ELSET=E, MATERIAL=M\n"
        "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL,0\n*STEP\n*STATIC\n*TEMPERATURE\n"
        "NALL,{rise:.6e}\n*NODE PRINT, NSET=TIP\nU\n*END STEP\n"
    )
    own = study(
        "{alpha: {nominal: 12u, tolerance: 10%}, rise: {nominal: 100, tolerance: 1%}}",
        "{uz: {file: bar.dat, after: displacements, column: 4, row: -1}}",
        "command: ccx bar, template: bar.inp, cwd: run",
    )
    alpha = 1.2345678901234568e-05
    assert at(own, [alpha, 100]) == pytest.approx([100 * alpha], rel=1e-6)
    Path("bar.inp").write_text(Path("bar.inp").read_text().replace("MATERIAL=M", "MATERIAL=N"))
    with pytest.raises(ValueError, match=r"gave up: \*ERROR reading \*SOLID SECTION"):
        check(read_study(own.path))


@pytest.mark.parametrize("steps", [2, pytest.param(4, marks=pytest.mark.extra)])
def test_the_opamps_tutorial(steps):
    page = ROOT / "docs/tutorial-opamp.md"
    assert save_files(page, ROOT / "examples/opamp") == 4
    for code, shown in snippets(page, "sh")[:steps]:
        assert_shows(shell(code), shown, rel=0.01)
        if "run conditions.yaml" in code:
            found = summary("out")
    # From 16,384 parts in ngspice, each at all six conditions.
    assert_holds((found["yield"], *found["intervals"]["yield"]), 0.378, within=0.02)
    if steps == 4:
        assert direct_yields(read_study(Path("out/optimized.yaml")), Path.cwd(), 256)[-1] == 1


def test_a_condition_that_is_new_to_a_netlist_keeps_the_runs():
    Path("n.cir").write_text("t\nV1 in 0 2\nRa in out 1k\nRb out 0 1k\n" + PRINT)
    outputs, extra = "{vo: {spec: {upper: 1.5}}}", "budget: 25"
    run(study("{Ra: {tolerance: 10%}}", outputs, extra=extra))
    found = run(
        own := study("{V1: {conditions: [1, 3]}, Ra: {tolerance: 10%}}", outputs, extra=extra)
    )
    assert_holds((found["yield"], *found["intervals"]["yield"]), 0.5, within=0.01)
    assert found["evaluations"] == run(own)["evaluations"] == 50
    with lg.Store("out/store.sqlite") as store:
        (volts, ohms), values = (own.T for own in store.evaluations())
    assert (volts[:25] == 2).all() and values[0] == pytest.approx(volts * 1e3 / (1e3 + ohms), 1e-5)


@pytest.mark.filterwarnings("ignore:.*not converged")
def test_a_part_keeps_its_mismatch_at_every_supply():
    Path("n.cir").write_text(
        "t\nV1 in 0 1\nRa in out 1k\nV2 out x {agauss(0, 1, 1)}\nRb x 0 1m\n" + PRINT
    )
    inputs = "{V1: {conditions: [1, 2, 3, 4, 5, 6, 7, 8]}}"
    found = run(study(inputs, "{vo: {spec: {upper: 1}}}", extra="budget: 200"))
    # If each run drew its mismatch anew, only a quarter of the parts would pass.
    assert_holds((found["yield"], *found["intervals"]["yield"]), stats.norm.cdf(1), within=0.35)
    with pytest.warns(UserWarning, match="wide"):
        assert lg.load("out/result.npz").out_of_spec().value == found["out_of_spec"]
