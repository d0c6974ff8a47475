"""Number formats, seeds, included files, and a solver's words of failure."""

import re
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.runner.simulators.template import Seed, as_field, fill
from lejagrid.study.check import check
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import cli, lines, write_study

CAT = "{command: 'cat {input_file}', template: t.txt%s}"


def templated(text, keys="", **options):
    Path("t.txt").write_text(text)
    return read_study(write_study(CAT % keys, outputs="{f: }", **options))


def opened(study, **options):
    with open_session(study, Path("out"), **options) as session:
        return session.run()


def test_a_number_fits_twenty_columns_and_keeps_thirteen_digits():
    rng = np.random.default_rng(0)
    for value in (rng.normal(size=2000) * 10.0 ** rng.integers(-200, 200, 2000)).tolist():
        assert len(as_field(value)) <= 20 and "." in as_field(value)
        assert float(as_field(value)) == pytest.approx(value, rel=5e-13, abs=0)
    assert as_field(1 / 3) == repr(1 / 3)


def test_formats_and_braces_that_are_not_ours():
    text = "{a:.2e}|{a:8.3f}|{n:03d}|{a: 3}|{b:.2f}|{seed}|${seed}"
    filled = fill(text, {"a": 1.5, "n": 7, "seed": Seed(9)})
    assert filled == "1.50e+00|   1.500|007|{a: 3}|{b:.2f}|9|${seed}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{a:.0f} {b}", "would round 1.4.* give it more digits"),
        ("{a:d} {b}", "d is for whole numbers"),
        ("{a:%e} {b}", "no known format"),
        (".param a=1\nR1 x 0 {a}\nR2 x 0 {2*a}\n{b}", "also a .param at t.txt, line 1.*line 3"),
        (".param A=1\nR1 x 0 {a}\nR2 x 0 r=a\n{b}", "also a .param"),
    ],
)
def test_a_template_that_would_not_get_the_value_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        templated(text)


@pytest.mark.parametrize(
    "text", [".param a={a}\nR2 x 0 {2*a}", ".param a=1\nV1 a 0 {a}\nB1 x 0 v=v(a)"]
)
def test_a_param_that_follows_the_input_or_is_unused_is_fine(text):
    assert not templated(text + "\n{b}").cautions


def test_a_fixed_seed_beside_random_functions_gets_a_warning():
    random = "R1 x 0 {agauss(1,1,1)} {a} {b}\n"
    (caution,) = templated(f".option seed=7\n{random}").cautions
    assert "t.txt, line 1 fixes the seed" in caution and "{seed}" in caution
    assert not templated(f".option seed={{seed}}\n{random}").cautions
    Path(".spiceinit").write_text("set rndseed=3\n")
    assert ".spiceinit, line 1" in templated(f".option gmin=1p\n{random}").cautions[0]


def test_a_seed_differs_for_each_part_even_at_one_point_and_stays_when_it_is_run_again():
    Path("s.sh").write_text('echo $1 >> seeds; test -e works && echo "f = $1"')
    Path("study.yaml").write_text(
        "inputs: {k: {distribution: integer, lower: 1, upper: 2}}\noutputs: {f: }\nbudget: 12\n"
        "model: {command: 'sh s.sh {seed} {k}'}"
    )
    study = read_study(Path("study.yaml"))
    with pytest.raises(lg.ModelError):
        opened(study)
    failed = lines("seeds")
    Path("seeds").unlink()
    Path("works").touch()
    opened(study)
    seeds = lines("seeds")
    assert len(set(seeds)) == 12 and set(failed) <= set(seeds)
    assert all(0 < int(seed) < 2**31 for seed in seeds)


def test_repeats_that_agree_do_not_make_a_seeded_model_exact():
    Path("s.sh").write_text('echo "f = $(( $1 % 50 == 0 ))"')
    Path("study.yaml").write_text(
        "inputs: {k: 1}\noutputs: {f: {spec: {upper: 0.5}}}\nbudget: 20\n"
        "model: {command: 'sh s.sh {seed} {k}'}"
    )
    found = opened(read_study(Path("study.yaml")))
    assert found["evaluations"] == 20 and found["intervals"]["yield"][0] < 0.98


@pytest.mark.parametrize(
    "line",
    [".include sub/one.inc", ".LIB 'sub/one.inc' tt", "*INCLUDE, INPUT=sub/one.inc"],
)
def test_a_change_in_an_included_file_makes_another_model(line):
    Path("sub").mkdir()
    Path("sub/one.inc").write_text('Include "two.inc";\n')
    Path("sub/two.inc").write_text("first")
    study = templated(f"{line}\nf = {{a}} \n{{b}}")
    assert [path.name for path in study.other_files] == ["one.inc", "two.inc"]
    Path("sub/two.inc").write_text("second")
    before, after = study.identity(), read_study(study.path).identity()
    assert before["the included file sub/two.inc"] != after["the included file sub/two.inc"]


def test_a_store_refuses_other_includes_settings_and_failure_messages():
    Path("sub").mkdir()
    Path("sub/load.inc").write_text("1")
    Path(".spiceinit").write_text("set sourcepath = ( sub )")
    text = ".include load.inc\nf = {a} \n{b}"
    opened(templated(text, budget=3))
    for path, named in [
        ("sub/load.inc", "the included file sub/load.inc"),
        ("load.inc", "all included files"),  # which hides the other
        (".spiceinit", ".spiceinit: was"),
    ]:
        Path(path).write_text(f"* {path}")
        with pytest.raises(ValueError, match=named):
            opened(templated(text, budget=3))
        with open_session(templated(text, budget=3), Path("out"), accept_changes=True):
            pass
    with pytest.raises(ValueError, match="the failure messages"):
        opened(templated(text, ", failure_messages: diverged", budget=3))


@pytest.mark.parametrize(
    ("line", "keys", "fails"),
    [
        (" *ERROR: too many cutbacks", "", True),
        ("Warning : IterativeLoop did NOT converge (20 iterations, residual 1)", "", True),
        ("tran simulation(s) aborted", "", True),
        ("tran simulation(s) aborted", ", harmless_messages: TRAN simulation", False),
        ("Instance: a1 Message: cannot open file wave.txt", "", True),
        ("doAnalyses: pause requested", "", False),
        ("Error: 1e-9, and no simulation(s) aborted", "", False),
        ("step 7 has Diverged (x)", ", failure_messages: ['diverged (']", True),
    ],
)
def test_a_solver_that_gives_up_has_failed_whatever_its_status(line, keys, fails):
    study = templated(f"{line}\nf = {{a}} \n{{b}}", keys)
    if fails:
        with pytest.raises(ValueError, match=f"gave up: {re.escape(line.strip())}"):
            check(study)
    else:
        assert "f = 1.5" in check(study)


def test_check_gives_each_margin_and_names_the_inputs_that_change_nothing():
    Path("s.sh").write_text('echo "f = $1"; echo "g = 1 $1 9"; echo "h = $3"')
    outputs = "{f: {unit: V, spec: {lower: 1, upper: 1.75}}, g: {spec: {upper: 8}}, h: }"
    write_study("{command: 'sh s.sh {a} {b} {seed}'}", outputs=outputs)
    assert cli("check", "study.yaml", "--each-input").stdout.splitlines()[-7:] == [
        "The specs:",
        "  f meets its upper limit of 1.75 V by 250 mV",
        "  g BREAKS its upper limit of 8 by 1, at g[2]",
        "With one input moved:",
        "  a=1.9: f +0.4, g by up to 0.4",
        "  b=2.7: no change",
        "These inputs change nothing in the digits that the solver gives: b",
    ]
    Path("s.sh").write_text('echo "f = $$"; echo "g = 1 $1 9"; echo "h = $3"')
    assert "cannot be told" in check(read_study(Path("study.yaml")), each_input=True)


def test_ask_has_a_form_for_scripts():
    Path("study.yaml").write_text(
        "inputs: {t: {distribution: choice, values: [-40C, +85C]}}\noutputs: f\nbudget: 4"
    )
    assert "'-40C" in cli("ask", "study.yaml", "--out", "out").stdout
    plain = cli("ask", "study.yaml", "--out", "out", "--plain").stdout
    assert set(plain.split()) == {"t", "-40C", "+85C"}
