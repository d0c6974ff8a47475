"""A mock of Slurm, and the real one that with_slurm.sh starts."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from lejagrid.runner.slurm_queue import job_statuses

from helpers import LEJAGRID, wait_until

MOCK = Path(__file__).with_name("mock_slurm.py")


class Slurm:
    def __init__(self, is_real):
        self.is_real = is_real

    def queue(self):
        return [job.id for job in job_statuses().values() if not job.has_ended]

    def cancel(self, job):
        subprocess.run(["scancel", job], check=True)

    def let_time_run_out(self, job):
        if not self.is_real:
            subprocess.run(["scancel", "--as", "TIMEOUT", job], check=True)
        wait_until(lambda: job_statuses()[job].state == "TIMEOUT", seconds=200)

    def preempt(self, job):
        mock = ["scancel", "--as", "PREEMPTED", job]
        real = ["srun", "--partition=urgent", "--exclusive", "true"]
        if job in self.queue():
            subprocess.run(real if self.is_real else mock, check=True)


@pytest.fixture
def mock_slurm(monkeypatch):
    folder = Path("slurm").resolve()
    folder.mkdir()
    for name in ("sbatch", "squeue", "scancel", "srun"):
        (folder / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" "{MOCK}" {name} "$@"\n')
        (folder / name).chmod(0o755)
    monkeypatch.setenv("MOCK_SLURM", str(folder))
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    yield from _emptied(Slurm(is_real=False))


@pytest.fixture
def real_slurm():
    if "LEJAGRID_TEST_SLURM" not in os.environ:
        pytest.skip("run it through tests/cluster/with_slurm.sh")
    yield from _emptied(Slurm(is_real=True))


@pytest.fixture(params=["mock_slurm", pytest.param("real_slurm", marks=pytest.mark.extra)])
def slurm(request):
    return request.getfixturevalue(request.param)


def _emptied(slurm):
    yield slurm
    for job in slurm.queue():
        slurm.cancel(job)


@pytest.fixture
def start_client():
    """Return a function that starts `lejagrid run`, whose messages go to the file `messages`."""
    clients = []

    def start(*options):
        with Path("messages").open("a") as messages:
            client = subprocess.Popen(
                [*LEJAGRID, "run", "study.yaml", "--out", "out", *options],
                stderr=messages,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        clients.append(client)
        return client

    yield start
    for client in clients:
        client.kill()
        client.wait()
