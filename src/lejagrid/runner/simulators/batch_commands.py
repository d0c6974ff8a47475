"""The Slurm jobs and steps of a command that calls `sbatch --wait` or `srun` itself."""

import os
import re
import time
from pathlib import Path

from lejagrid.runner.losses import killing_signal
from lejagrid.runner.simulators.texts import STDERR, STDOUT, Texts
from lejagrid.runner.slurm_queue import JobStatus, job_statuses

SUBMITTED = "Submitted batch job"
_JOB = re.compile(rf"(?:^{SUBMITTED}|^srun: job|\*\*\* STEP) (\d+)", re.MULTILINE)
_ENDING = re.compile(r"^srun: error: \S+ (tasks? [\d,-]+: (.*))|\*\*\* STEP \S+ ON ", re.MULTILINE)
_CRASHES = ("Segmentation fault", "Aborted", "Bus error", "Floating point", "Illegal instruction")
_COMPLETING_SECONDS = 60


def own_jobs(texts: Texts) -> list[JobStatus]:
    """Return those that the command has announced, and that Slurm still knows."""
    ids = {job for name in (STDOUT, STDERR) for job in _JOB.findall(texts[name].log)}
    statuses = (job_statuses() or {}) if ids else {}
    return [statuses[job] for job in sorted(ids & statuses.keys())]


def settled_jobs(texts: Texts) -> list[JobStatus]:
    """Likewise, once Slurm says how they have ended. The job that we are in cannot end first."""
    deadline, here = time.monotonic() + _COMPLETING_SECONDS, os.environ.get("SLURM_JOB_ID")
    while True:
        jobs = own_jobs(texts)
        is_open = any(job.state == "COMPLETING" and job.id != here for job in jobs)
        if not is_open or time.monotonic() > deadline:
            return jobs
        time.sleep(1)


def seconds_queued(folder: Path) -> int:
    return sum(job.seconds_queued for job in own_jobs(Texts(folder)))


def failed_task(texts: Texts) -> str | None:
    """Return srun's words for a task that has failed by itself, before any other was killed.

    Slurm then cancels the step and kills the other tasks, just as if the run were lost.
    """
    is_cancelled = False
    for words, ending in _ENDING.findall(texts[STDERR].log):
        status = re.fullmatch(r"Exited with exit code (\d+)", ending)
        if ending.startswith(_CRASHES) or (status and not killing_signal(int(status[1]))):
            return words
        if words and not is_cancelled:
            return None
        is_cancelled = True
    return None
