"""Whole studies through the command line and its workers, the examples among them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.models import waveguide
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import ROOT, cli, lines, summary, write_study

OUT = Path("out")


def test_the_tolerance_holds_for_derived_outputs_too():
    Path("own.py").write_text(
        "import numpy as np\n"
        "def model(y): return y.sum(1)[:, None] + [1e-3, 0] * np.sin(40 * y[:, :1] * y[:, 1:])\n"
        "def g(q): return q['f'] - q['h']\n"
    )
    outputs = "{f: , h: , g: {derive: 'own.py:g'}}"
    study = read_study(
        write_study("{python: 'own.py:model'}", 105, extra="tol: 0.01", outputs=outputs)
    )
    for count, stop in ((2, "tolerance"), (3, "budget")):
        declared = replace(study.declared, named=study.declared.named[:count])
        with open_session(replace(study, declared=declared), OUT) as session:
            assert session.run()["stop"] == stop


def run(folder="out", **options):
    with open_session(read_study(Path("study.yaml")), Path(folder), **options) as session:
        return session.run()


FRAGILE = """
import os
def model(y):
    a, b = y[0]
    print(a, b, file=open("calls", "a"))
    if a < 1.2 and not os.path.exists("mended"):
        {}
    return a * b
"""


@pytest.mark.parametrize(("fault", "words"), [("1 / 0", "log: "), ("os._exit(9)", "crashed")])
def test_the_others_finish_and_a_rerun_tries_only_the_failures(fault, words):
    Path("m.py").write_text(FRAGILE.format(fault))
    write_study("{python: 'm.py:model'}", budget=10)
    message = cli("run", "study.yaml", "--out", "out", "--jobs", 2, status=1).stderr
    assert "failed at 1 of 3 points" in message and "a=1.09" in message and words in message
    assert len(lines("out/evaluations.csv")) == 1 + 2
    Path("mended").touch()
    assert run()["outputs"]["f"]["mean"] == pytest.approx(2.25)
    assert len(lines("calls")) == 11 and len(set(lines("calls"))) == 10


def test_extending_changing_and_restarting():
    Path("m.py").write_text(FRAGILE.format("pass"))
    for budget in (6, 14):
        write_study("{python: 'm.py:model'}", budget)
        extended = run()
    assert len(lines("calls")) == 14
    assert extended == run("fresh", jobs=3)

    Path("calls").unlink()
    Path("m.py").write_text(FRAGILE.format("pass  # a comment"))
    with pytest.raises(ValueError, match=r"(?s)the content of m\.py: was.*--accept-changes"):
        run()
    assert run(accept_changes=True) == extended and not lines("calls")
    run(restart=True)
    assert len(lines("calls")) == 14 and Path("out/earlier-1/store.sqlite").exists()


def example(name):
    study = ROOT / "examples" / name / "study.yaml"
    progress = cli("run", study, "--out", "out", "--jobs", 2).stderr
    assert "evaluations" in progress and "time left" in progress and "\x1b" not in progress
    assert summary()["converged"]
    return summary()["outputs"], lg.sample(read_study(study).inputs, 400_000, seed=0)


def test_the_example_of_an_outside_program():
    outputs, points = example("command")
    impedance = 3770 / np.sqrt(points[:, 1]) / points[:, 0]
    sampled = (impedance - points[:, 2]) / (impedance + points[:, 2])
    assert outputs["s11"]["mean"] == pytest.approx(sampled.mean(), rel=1e-3)
    assert outputs["s11"]["variance"] == pytest.approx(sampled.var(), rel=1e-2)


def test_the_example_of_a_python_function():
    outputs, points = example("function")
    sampled = 1 / (2 * np.pi * np.sqrt(points[:, 1] * points[:, 2]))
    assert outputs["frequency"]["variance"] == pytest.approx(sampled.var(), rel=1e-2)
    assert outputs["frequency"]["sobol_total_order"]["R"] < 1e-12  # least squares leave a trace


@pytest.mark.extra
def test_the_example_of_a_frequency_band():
    outputs, points = example("band")
    sampled = waveguide.s11(points[:50_000], np.linspace(6, 8, 21))
    means = [complex(mean["real"], mean["imag"]) for mean in outputs["s11"]["mean"]]
    np.testing.assert_allclose(means, sampled.mean(axis=0), atol=3e-3)
    np.testing.assert_allclose(outputs["s11"]["variance"], sampled.var(axis=0), rtol=0.03)


def test_an_input_that_is_never_used_is_named_in_the_summary_and_the_report():
    write_study("{command: 'echo {a}'}", budget=8)
    (warning,) = (text for text in run()["warnings"] if "never receives the input {b}" in text)
    assert warning in Path("out/report.html").read_text()
