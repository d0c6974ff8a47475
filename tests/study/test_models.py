"""Outside commands and Python functions, when they work and when they fail."""

import json
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import lines, write_study


def once(model, script, point=(1 / 3, 1e-7), outputs="[f]"):
    Path("solver.py").write_text("import os, sys, time\n" + script)
    study = read_study(write_study(model, outputs=outputs))
    return Attempts(study.simulator, study.sources, study.retries, Path.cwd())(np.array([point]))


SOLVER = "{command: 'python solver.py {a} --b={b}'%s}"


def test_values_arrive_at_full_precision_and_fortran_output_is_read():
    script = "print('log'); print(sys.argv[1], sys.argv[2][4:], '1.0D-03'); print()"
    assert once(SOLVER % "", script, outputs="[f, g, h]").tolist() == [[1 / 3, 1e-7, 1e-3]]
    assert not list(Path().glob("run-*"))


@pytest.mark.parametrize(
    "options",
    ["'python solver.py {input_file}'", "'python {study_dir}/solver.py in.txt', cwd: run"],
)
def test_templates(options):
    Path("in.txt").write_bytes(b"{ \xb5m: {a} }\r\n{{b}} ${HOME} {b}")
    script = "import shutil; shutil.copy(sys.argv[1], sys.path[0] + '/seen'); print(1)"
    once(f"{{command: {options}, template: in.txt}}", script, (0.5, 2.0))
    assert Path("seen").read_bytes() == b"{ \xb5m: 0.5 }\r\n{b} ${HOME} 2.0"


def test_nothing_reaches_a_shell():
    model = json.dumps({"command": ["python", "solver.py", "$(touch sprung); {a}", "{b}"]})
    assert once(
        model, "print(len(sys.argv), len(sys.argv[1]))", (1.5, 2), outputs="[f, g]"
    ).tolist() == [[3, 20]]
    assert not Path("sprung").exists()


@pytest.mark.parametrize(
    ("script", "options", "words"),
    [
        ("sys.exit('no licence')", "", "status 1: no licence"),
        ("print('done')", "", "1 finite number.*'done'"),
        ("print('nan')", "", "finite"),
        ("print('1,5')", "", "decimal points"),
        ("time.sleep(60)", ", timeout: 0.5", "time limit is 0.5 s"),
    ],
)
def test_failures_keep_their_output(script, options, words):
    with pytest.raises(lg.ModelError, match=words) as caught:
        once(SOLVER % options, "print('starting', flush=True)\n" + script)
    (folder,) = Path.cwd().glob("run-*")
    assert str(folder) in str(caught.value) and "starting" in lines(folder / "stdout.log")


def test_retries():
    script = "if not os.path.exists('tried'): open('tried', 'w'); sys.exit(1)\nprint(7)"
    assert once(SOLVER % ", retries: 1", script).tolist() == [[7]]


def test_a_program_that_a_launcher_starts_is_part_of_the_model():
    def finish(text):
        Path("solver").write_text(f"#!/bin/sh\necho {text}")
        Path("solver").chmod(0o755)
        study = read_study(write_study("{command: 'env ./solver {a} {b}'}", budget=1))
        with open_session(study, Path("out")) as session, session.evaluator(lambda: None) as own:
            session.method.run(own)

    finish("$1")
    with pytest.raises(ValueError, match="solver: was"):
        finish("$2")


def test_the_batch_size_is_recorded():
    write_study()
    for jobs in (12, 1):
        with open_session(read_study(Path("study.yaml")), Path("out"), jobs=jobs) as session:
            assert session.batch == 12
