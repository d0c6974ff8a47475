"""The Slurm jobs of a command that calls `sbatch --wait` or `srun` itself."""

import re
from pathlib import Path

from lejagrid.runner.simulators.texts import STDERR, STDOUT, Texts
from lejagrid.runner.slurm_queue import JobStatus, job_statuses

SUBMITTED = "Submitted batch job"
_JOB = re.compile(rf"^(?:{SUBMITTED}|srun: job) (\d+)", re.MULTILINE)


def own_jobs(texts: Texts) -> list[JobStatus]:
    """Return those that the command has announced, and that Slurm still knows."""
    ids = {job for name in (STDOUT, STDERR) for job in _JOB.findall(texts[name].log)}
    statuses = (job_statuses() or {}) if ids else {}
    return [statuses[job] for job in sorted(ids & statuses.keys())]


def seconds_queued(folder: Path) -> int:
    return sum(job.seconds_queued for job in own_jobs(Texts(folder)))
