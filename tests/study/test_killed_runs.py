"""Commands and workers that are killed, or that we end ourselves."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import psutil
import pytest

from lejagrid.errors import LostError, ModelError
from lejagrid.report.terminal import format_summary
from lejagrid.runner.executors.calls import Deferred
from lejagrid.runner.receipts import Receipts
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import Page, lines, summary, wait_until, write_study

TIDY = """
trap 'sleep 0.2; touch tidied; echo 1; exit 0' TERM
echo $$ > pid
while :; do sleep 0.05; done
"""


def once(script, keys=""):
    Path("solver.sh").write_text(script)
    study = read_study(write_study(f"{{command: sh solver.sh{keys}}}"))
    return Attempts(study.simulator, study.sources, study.retries, Path.cwd())(np.ones((1, 2)))


def run(out="out", jobs=2):
    with open_session(read_study(Path("study.yaml")), Path(out), jobs=jobs) as session:
        return session.run()


@pytest.mark.parametrize(
    ("script", "is_lost"),
    [
        ("kill -KILL $$", True),
        ("echo '*ERROR: stopped'; kill -TERM $$", True),
        ("exit 137", True),
        ("sh -c 'kill -KILL $$'; cat result", True),
        ("bash -c 'sh -c \"kill -KILL \\$\\$\"; true'; echo done", True),
        ("echo 1; echo 'error: *** STEP 5.0 ON n1 CANCELLED AT 2026-01-01T07:18:04 ***' >&2", True),
        ("printf 'srun: error: n: task %s\\n' '1: Killed' '0: Aborted' >&2; exit 137", True),
        ("printf 'srun: error: n: task %s\\n' '1: Aborted' '0: Killed' >&2; exit 137", False),
        ("kill -SEGV $$", False),
        ("sh -c 'kill -ABRT $$'; exit $?", False),
        ("echo Killed by convergence >&2; exit 1", False),
    ],
)
def test_a_kill_is_a_loss_and_a_crash_is_a_failure(script, is_lost):
    with pytest.raises(ModelError) as raised:
        once(f"echo >> calls\n{script}", ", retries: 1")
    assert isinstance(raised.value, LostError) == is_lost
    assert len(lines("calls")) == (1 if is_lost else 2)


def test_the_solvers_last_words_are_quoted_and_not_open_mpis():
    script = f"printf '%s\\n' 'no mesh' {'-' * 74} 'MPI_ABORT with errorcode 3' {'-' * 74} >&2"
    with pytest.raises(ModelError, match="status 3: no mesh"):
        once(f"{script}; exit 3")


def test_a_script_may_kill_a_helper_of_its_own():
    assert once("sh -c 'kill -KILL $$'; echo 5").tolist() == [[5]]


def test_a_command_may_tidy_up_but_what_it_then_prints_is_no_result():
    with pytest.raises(ModelError, match="timed out") as raised:
        once(TIDY, ", timeout: 0.3")
    assert Path("tidied").exists() and not isinstance(raised.value, LostError)


@pytest.mark.extra
def test_a_command_that_ignores_sigterm_is_killed():
    with pytest.raises(ModelError, match="timed out"):
        once("trap '' TERM; echo $$ > pid; while :; do sleep 0.05; done", ", timeout: 0.3")
    assert not psutil.pid_exists(int(*lines("pid")))


def test_sigterm_to_all_processes_of_a_job_is_a_loss_whatever_the_solver_says():
    def end_job():
        wait_until(lambda: lines("pid"))
        solver = psutil.Process(int(*lines("pid")))

        def guards():
            children = psutil.Process().children()
            return [own for own in children if str(solver.pid) in own.cmdline()]

        wait_until(guards)
        for process in (*guards(), solver):
            process.terminate()

    threading.Thread(target=end_job).start()
    with pytest.raises(LostError, match="told to stop"):
        once(TIDY)


def test_a_worker_starts_without_scipy():
    modules = "executors.slurm", "simulators.attempts", "simulators.command", "simulators.function"
    script = "".join(f"import lejagrid.runner.{name}\n" for name in modules)
    subprocess.run(
        [sys.executable, "-c", script + "import sys; assert 'scipy' not in sys.modules"], check=True
    )


def test_a_solver_does_not_outlive_its_worker():
    Path("solver.sh").write_text(TIDY)
    script = (
        "import pathlib, subprocess\n"
        "from lejagrid.runner.simulators.processes import wait_for\n"
        "solver = subprocess.Popen(['sh', 'solver.sh'], start_new_session=True)\n"
        "wait_for(solver, pathlib.Path(), None)"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as worker:
        wait_until(lambda: lines("pid") and len(psutil.Process(worker.pid).children()) == 2)
        os.kill(worker.pid, signal.SIGKILL)
    wait_until(Path("tidied").exists, seconds=20)


def test_killed_solvers_and_workers_change_only_the_count_of_lost_runs():
    Path("solver.sh").write_text(
        "echo $$ >> calls\n"
        "case $(grep -nx $$ calls | cut -d: -f1) in\n"
        "  1|7|8|9) kill -KILL $$;; 12|13|22) kill -TERM $$;; 15) kill -KILL $PPID; sleep 60;;\n"
        "esac\n"
        'awk "BEGIN { print exp($1 * $2 / 3) }"'
    )
    model = "{command: 'sh solver.sh {a} {b}', keep_folders: true}"
    write_study(model, extra="on_failure: skip", outputs="[f]")
    assert "8 runs were ended from outside" in format_summary(run())
    assert len(lines("calls")) == 28 and "8 runs were ended" in Page().text
    run("undisturbed")
    assert summary() == summary("undisturbed") | {"lost": 8} == run()

    # The good runs' folders are kept, and no others.
    kept = [line.split(",") for line in lines("out/folders.csv")[1:]]
    assert len(kept) == len(list(Path("out/logs").glob("*/"))) == 20
    for a, b, folder in kept:
        assert lines(f"out/{folder}/command.log") == [f"sh solver.sh {a} {b}"]


def test_a_curve_that_waited_for_the_first_row_is_not_run_again_after_a_restart():
    Path("m.py").write_text(
        "def model(y):\n"
        "    print(*y[0], file=open('calls', 'a'))\n"
        "    return {'t': [0, 1], 'f': y[0]}\n"
    )
    study = read_study(write_study("{python: 'm.py:model'}", budget=3, outputs="{f: {axis: t}}"))
    with open_session(study, Path("out")) as session:  # as a worker whose client is killed
        logs, last = Path("out/logs").resolve(), session.runs.rows[-1]
        logs.mkdir()
        model = Attempts(study.simulator, study.sources, 0, logs, Receipts(logs, study.identity()))
        assert isinstance(model.for_run(last)(last.point[None]), Deferred)
    assert run()["evaluations"] == len(lines("calls")) == 3


def test_curves_all_begin_at_once_and_take_the_first_rows_axis():
    Path("m.py").write_text(
        "import glob, time, numpy as np\n"
        "def model(y):\n"
        "    (a, b), end = y[0], time.time() + 60\n"
        "    is_first = a == b == 1.5\n"
        "    while is_first and len(glob.glob('out/logs/*/.readings-*')) < 2:\n"
        "        assert time.time() < end\n"
        "        time.sleep(0.02)\n"
        "    t = np.linspace(0, 1, 5 if is_first else 9)\n"
        "    return {'t': t, 'f': a + 1j * b * t}\n"
    )
    write_study("{python: 'm.py:model'}", budget=5, outputs="{f: {axis: t}}")
    assert run()["outputs"]["f"]["axis"] == [0, 0.25, 0.5, 0.75, 1]
    table = np.loadtxt("out/evaluations.csv", delimiter=",", skiprows=1)
    assert table[:, -2:] == pytest.approx(table[:, :2])
    assert not list(Path("out/logs").glob("*/"))
