"""Ask Slurm about this user's jobs. `squeue` works on every cluster, which `sacct` does not."""

import os
import re
import subprocess
import sys
import threading
import time
from typing import NamedTuple

from lejagrid.errors import LostError, PreemptedError

_FORMAT = "JobID:|,State:|,exit_code:|,PendingTime:|,Reason:|,Name:"
_LINE = re.compile(r"^" + r"([^|\n]*)\|" * 5 + "(.*)", re.MULTILINE)
_ANSWER_SECONDS = 120
_PACE, _LONGEST_PAUSE = 0.03, 30  # between two questions: a share of the time so far, and seconds
_ENDED_BY_ITSELF = {"COMPLETED", "FAILED"}
_ENDED_BY_SLURM = {
    "BOOT_FAIL": "lost its node",
    "CANCELLED": "was cancelled",
    "DEADLINE": "missed its deadline",
    "NODE_FAIL": "lost its node",
    "OUT_OF_MEMORY": "ran out of memory",
    "PREEMPTED": "was pre-empted",
    "TIMEOUT": "reached its wall time",
}


class JobStatus(NamedTuple):
    id: str
    state: str
    exit_status: int  # of its script; negative for a signal
    seconds_queued: int
    reason: str  # why it is still in the queue
    name: str

    @property
    def has_ended(self) -> bool:
        return self.state in _ENDED_BY_ITSELF or self.state in _ENDED_BY_SLURM

    @property
    def loss(self) -> LostError | None:
        """Why Slurm has ended it, if it has."""
        if self.state not in _ENDED_BY_SLURM:
            return None
        kind = LostError if self.state in ("OUT_OF_MEMORY", "TIMEOUT") else PreemptedError
        return kind(f"Slurm job {self.id} {_ENDED_BY_SLURM[self.state]}")


class QueueWatcher:
    """Shares one answer among many threads, since frequent questions slow Slurm down for all."""

    def __init__(self) -> None:
        self._began = self._asked = time.monotonic()
        self._statuses: dict[str, JobStatus] | None = {}
        self._lock = threading.Lock()

    def recent(self, since: float) -> dict[str, JobStatus] | None:
        """Return an answer that is newer than that moment; None if there is none yet."""
        with self._lock:
            now = time.monotonic()
            if now - self._asked > min(1 + _PACE * (now - self._began), _LONGEST_PAUSE):
                had_answer = self._statuses is not None
                self._statuses, self._asked = job_statuses(), now
                if had_answer and self._statuses is None:
                    print("waiting: Slurm does not answer", file=sys.stderr)
            return self._statuses if self._asked > since else None


def job_statuses() -> dict[str, JobStatus] | None:
    """Return them by id; None if Slurm does not answer. It forgets a job minutes after its end."""
    answer = _ask(
        "squeue", "--noheader", "--all", f"--user={os.getuid()}", "--states=all", "-O", _FORMAT
    )
    if answer is None:
        return None
    statuses = {}
    for job, state, exit_code, seconds, reason, name in _LINE.findall(answer):
        queued = int(seconds) if seconds.isdigit() else 0
        statuses[job] = JobStatus(job, state, _exit_status(exit_code), queued, reason, name.strip())
    return statuses


def cancel_jobs(ids: list[str]) -> None:
    if ids:
        _ask("scancel", "--quiet", *ids)


def _exit_status(text: str) -> int:
    """Slurm 22.05 prints the raw status of `wait`; `status:signal` is its usual form elsewhere."""
    numbers = [int(number) for number in re.findall(r"\d+", text)] or [0]
    status, signal = numbers[:2] if len(numbers) > 1 else divmod(numbers[0], 256)
    return -(signal % 128) if signal else status


def _ask(*command: str) -> str | None:
    filters = ("SQUEUE_", "SCANCEL_")  # a user's defaults could hide our jobs
    variables = {name: text for name, text in os.environ.items() if not name.startswith(filters)}
    try:
        done = subprocess.run(
            command,
            env=variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_ANSWER_SECONDS,
            check=True,
            start_new_session=True,  # Ctrl-C must not stop a cancellation
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.decode(errors="replace")
