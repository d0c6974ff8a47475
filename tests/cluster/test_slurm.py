"""Studies as Slurm jobs. Those with the fixture `slurm` also run on a real one, with -m extra."""

import json
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from lejagrid.errors import LostError, ModelError
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.check import check
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import ROOT, blocks, lines, shell, summary, wait_until, write_study

# A run that takes a file from the folder "traps" waits until that file is gone. If it is told to
# stop, it tidies up, prints a wrong number and ends with status 0.
SOLVER = """
for trap in traps/*; do mv "$trap" "held/$SLURM_JOB_ID" 2>/dev/null && break; done
trap 'sleep 0.2; echo $SLURM_JOB_ID >> tidied; echo 1e6; exit 0' TERM
while [ -e "held/$SLURM_JOB_ID" ]; do sleep 0.05; done
{program} $1 $2 && echo "$1 $2" >> finished
"""
PRODUCT = """awk 'BEGIN { printf "%.17g", ARGV[1] * ARGV[2] }'"""


def run(out="out", **options):
    with open_session(read_study(Path("study.yaml")), Path(out), **options) as session:
        return session.run()


def set_traps(count):
    for folder in ("traps", "held"):
        Path(folder).mkdir(exist_ok=True)
    for number in range(count):
        Path("traps", str(number)).touch()


def held(count):
    """Wait until so many jobs have been trapped, and return their ids."""
    wait_until(lambda: len(list(Path("held").iterdir())) == count)
    return {path.name for path in Path("held").iterdir()}


def compile_integral():
    source = Path(__file__).with_name("integral.c")
    subprocess.run(["mpicc", source, "-o", "integral", "-lm"], check=True)


def test_a_disturbed_study_ends_as_an_undisturbed_one(slurm, start_client):
    budget, program = (40, "mpirun -n 2 ./integral") if slurm.is_real else (5, PRODUCT)
    if slurm.is_real:
        compile_integral()
    Path("solver.sh").write_text(SOLVER.replace("{program}", program))
    model = "{command: 'sh solver.sh {a} {b}'}"
    keys = "on_failure: skip\ncluster: {jobs: 3, cores: 2, ranks: 2, memory: 1GB, walltime: 1min}"
    write_study(model, budget, extra=keys)

    set_traps(6)
    client = start_client()
    first = held(3)
    for job in first:
        slurm.preempt(job)
    cancelled, too_long, survivor = held(6) - first
    slurm.cancel(cancelled)

    wait_until(lambda: "The first run gave" in Path("messages").read_text())
    client.kill()
    client.wait()
    client = start_client()
    wait_until(lambda: "still in the queue" in Path("messages").read_text())
    assert survivor in slurm.queue()
    Path("held", survivor).unlink()
    slurm.let_time_run_out(too_long)
    assert client.wait(300) == 0 and not slurm.queue()

    messages = Path("messages").read_text()
    for reason in ("was pre-empted", "was cancelled", "reached its wall time"):
        assert reason in messages
    assert len(lines("finished")) == len(set(lines("finished"))) == budget
    assert len(lines("tidied")) == 5
    assert not [path for path in Path("out/logs").iterdir() if path.is_dir()]
    Path("solver.sh").write_text(f"{program} $1 $2")
    write_study(model, budget, extra="on_failure: skip")
    run("undisturbed")
    assert summary() == summary("undisturbed") | {"lost": 5}
    assert lines("out/evaluations.csv") == lines("undisturbed/evaluations.csv")


def test_ctrl_c_leaves_no_job_in_the_queue(slurm, start_client):
    Path("solver.sh").write_text(SOLVER.replace("{program}", PRODUCT))
    # Of such jobs, the real Slurm runs one and lets the other wait.
    write_study("{command: 'sh solver.sh {a} {b}'}", extra="cluster: {jobs: 2, cores: 8}")
    set_traps(2)
    client = start_client()
    held(1 if slurm.is_real else 2)
    wait_until(lambda: len(slurm.queue()) == 2)
    client.send_signal(signal.SIGINT)
    time.sleep(0.002)
    client.send_signal(signal.SIGINT)
    assert client.wait(100) == 130 and not slurm.queue()
    assert lines("tidied") and not Path("out/evaluations.csv").exists()
    assert not list(Path("out/logs").glob("finished-*.npz"))


def test_a_crash_is_a_failure_and_a_kill_is_not(slurm):
    Path("m.py").write_text(
        "import os\n"
        "def model(y):\n"
        "    if y[0, 0] != 1.5:\n"
        "        os.kill(os.getpid(), 11)\n"
        "    if y[0, 1] != 1.5 and not os.path.exists('killed'):\n"
        "        open('killed', 'w')\n"
        "        os.kill(os.getpid(), 9)\n"
        "    return y.sum(axis=1)\n"
    )
    write_study("{python: 'm.py:model'}", 3, extra="on_failure: skip\ncluster: {jobs: 3}")
    assert (run()["lost"], summary()["evaluations"]) == (1, 2)
    assert "its process crashed, with signal 11" in lines("out/failures.csv")[1]


@pytest.mark.parametrize(
    ("keys", "command", "tasks", "cores", "threads"),
    [
        ("cores: 16", "solver", 16, 1, 16),
        ("cores: 16", "/usr/bin/mpirun solver", 16, 1, 1),
        ("cores: 16, ranks: 4", "sh script.sh", 4, 4, 4),
        ("ranks: 4", "sh script.sh", 4, 1, 1),
    ],
)
def test_a_run_gets_its_cores_as_threads_or_as_ranks(keys, command, tasks, cores, threads):
    study = read_study(write_study(f"{{command: {command}}}", extra=f"cluster: {{{keys}}}"))
    assert set(study.cluster.script_lines(study.simulator.starts_mpi)) >= {
        f"#SBATCH --ntasks={tasks}",
        f"#SBATCH --cpus-per-task={cores}",
        f"export OMP_NUM_THREADS={threads}",
    }


def test_check_runs_as_a_job_with_what_the_study_asks_for(mock_slurm, monkeypatch):
    monkeypatch.setenv("SLURM_JOB_ID", "77")  # the client is a job itself
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "5")
    Path("solver.sh").write_text("echo $SLURM_JOB_ID $OMP_NUM_THREADS ${SLURM_MEM_PER_CPU:-0}")
    keys = "cluster: {cores: 16, memory: 1.5 GB, walltime: 1h 30min, options: [--account=a]}"
    study = read_study(write_study("{command: sh solver.sh}", outputs="[f]", extra=keys))
    assert "f = 1, 16, 0 " in check(study)
    options = json.loads(Path("slurm/1/options").read_text())
    assert options.items() >= {"--mem": "1536M", "--time": "90", "--account": "a"}.items()
    assert options["--output"].startswith(f"{Path.cwd()}/lejagrid-check-")
    assert not list(Path().glob("lejagrid-check-*"))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("{memory: 32}", "cluster.memory: expected a size with its unit"),
        ("{memory: 0GB}", "cluster.memory"),
        ("{walltime: 90}", "cluster.walltime: expected a time such as"),
        ("{walltime: '1:30'}", "cluster.walltime"),
        ("{walltime: 2 months}", "cluster.walltime"),
        ("{cores: 6, ranks: 4}", "6 cores cannot be shared by 4 ranks"),
        ("{options: [account=a]}", "expected an option of sbatch"),
        ("{options: [-p a -Mother]}", "with -M, lejagrid could not follow"),
        ("{scheduler: pbs}", "cluster.scheduler"),
        ("{}\ndask: tcp://127.0.0.1:1", "either cluster or dask"),
    ],
)
def test_mistakes_in_the_key(keys, words):
    with pytest.raises(ValueError, match=words):
        read_study(write_study(extra=f"cluster: {keys}"))


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("2h", 120), ("0.1 hours", 6), ("61s", 2), ("2:00:00", 120), ("1-00:30:00", 1470)],
)
def test_wall_times(text, minutes):
    assert read_study(write_study(extra=f"cluster:\n  walltime: {text}")).cluster.minutes == minutes


def test_no_point_fails_because_jobs_cannot_be_submitted(mock_slurm, monkeypatch):
    write_study("{command: 'echo {a} {b}'}", extra="on_failure: skip\ncluster: {}")
    Path("slurm/refusal").write_text("sbatch: error: Invalid account")
    with pytest.raises(OSError, match="does not take the job: sbatch: error: Invalid account"):
        run()
    with monkeypatch.context() as changed, pytest.raises(ValueError, match="no sbatch here"):
        changed.setenv("PATH", "")
        run()
    monkeypatch.setitem(sys.modules, "submitit", None)
    with pytest.raises(ValueError, match="pip install submitit"):
        run()
    assert not Path("out/failures.csv").exists()


def test_a_limit_on_submitted_jobs_only_delays_them(mock_slurm):
    Path("solver.sh").write_text("[ $SLURM_JOB_ID = 1 ] && echo QOS limit > slurm/refusal; echo $1")
    write_study("{command: 'sh solver.sh {a} {b}'}", 2, extra="cluster: {jobs: 1}")

    def lift_the_limit():
        wait_until(lambda: Path("slurm/refusal").exists() and not mock_slurm.queue())
        threading.Timer(1, Path("slurm/refusal").unlink).start()

    threading.Thread(target=lift_the_limit).start()
    assert (run()["evaluations"], summary()["lost"]) == (2, 0)


def through_sbatch(timeout=100):
    Path("job.sh").write_text(
        '#!/bin/sh\ntouch began; while [ -e hold ]; do sleep 0.05; done; echo "f = 7" > result\n'
    )
    Path("solver.sh").write_text("sbatch --wait job.sh && cat result")
    model = f"{{command: sh solver.sh, timeout: {timeout}}}"
    study = read_study(write_study(model, outputs="{f: }"))
    return Attempts(study.simulator, study.sources, 0, Path.cwd())(np.array([[1.0, 2.0]]))


def test_the_job_of_a_command_that_calls_sbatch_is_followed(slurm):
    def cancel():
        wait_until(Path("began").exists)
        slurm.cancel(*slurm.queue())

    Path("hold").touch()
    threading.Thread(target=cancel).start()
    with pytest.raises(LostError, match="was cancelled"):
        through_sbatch()
    with pytest.raises(ModelError, match="it timed out"):
        through_sbatch(timeout=1)
    wait_until(lambda: not slurm.queue(), seconds=20)


def test_the_time_limit_leaves_out_the_queue(slurm):
    if slurm.is_real:
        subprocess.run(["sbatch", "--exclusive", "--wrap", "sleep 8"], check=True)
    else:
        Path("slurm/hold").touch()
        threading.Timer(4, Path("slurm/hold").resolve().unlink).start()
    assert through_sbatch(timeout=5 if slurm.is_real else 3).tolist() == [[7]]


@pytest.mark.extra
def test_a_solver_that_srun_has_stopped_gives_no_result(real_slurm):
    def cancel():
        real_slurm.cancel(*held(1))

    Path("solver.sh").write_text(SOLVER.replace("{program}", PRODUCT))
    write_study("{command: 'srun sh solver.sh {a} {b}'}", 3)
    set_traps(1)
    threading.Thread(target=cancel).start()
    assert run()["lost"] == len(lines("tidied")) == 1
    assert "1000000" not in Path("out/evaluations.csv").read_text()


@pytest.mark.extra
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
@pytest.mark.parametrize("sent", [0, signal.SIGSEGV, signal.SIGKILL])
def test_a_rank_that_fails_is_no_loss_though_the_others_are_killed(real_slurm, launcher, sent):
    compile_integral()
    model = f"{{command: '{launcher} ./integral {{a}} {{b}} {sent:d}'}}"
    study = read_study(write_study(model, extra="cluster: {cores: 2}"))
    with pytest.raises(ValueError, match="the matrix is singular") as raised:
        check(study)
    assert isinstance(raised.value.__context__, LostError) == (sent == signal.SIGKILL)


@pytest.mark.extra
def test_slurms_reason_for_a_wait_is_shown(real_slurm, start_client):
    write_study("{command: 'echo {a} {b}'}", extra="cluster: {cores: 64}")
    start_client()
    wait_until(lambda: "for the reason PartitionConfig" in Path("messages").read_text(), 60)


@pytest.mark.extra
def test_the_time_limit_leaves_out_a_suspension(real_slurm):
    def suspend():
        wait_until(Path("began").exists)
        subprocess.run(["scontrol", "suspend", job := real_slurm.queue()[0]], check=True)
        time.sleep(15)
        subprocess.run(["scontrol", "resume", job], check=True)

    Path("solver.sh").write_text("touch began; for k in 1 2 3 4 5 6; do sleep 1; done; echo 5")
    threading.Thread(target=suspend).start()
    model = "{command: sh solver.sh, timeout: 12}"
    assert "f = 5" in check(read_study(write_study(model, extra="cluster: {}")))


@pytest.mark.extra
@pytest.mark.parametrize("number", range(2))
def test_the_manuals_recipes_for_mpi(real_slurm, number):
    compile_integral()
    page = ROOT / "docs/clusters.md"
    recipe = [block for block in blocks(page, "yaml") if "./integral" in block][number]
    write_study(extra=recipe)
    shell(blocks(page, "sh")[0])
    a, b, f = np.loadtxt("out/evaluations.csv", delimiter=",", skiprows=1).T
    assert f == pytest.approx(np.exp(a * b / 6) * np.sinc(1j * a * b / 6 / np.pi).real, rel=1e-6)
