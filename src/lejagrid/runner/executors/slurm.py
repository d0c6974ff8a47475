"""Make each run a Slurm job of its own, through submitit.

Jobs and client share only the disk. So a job outlives a client that is killed, and the next
client finds it by its folder, which is named after the run.
"""

import hashlib
import os
import shlex
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from functools import partial
from pathlib import Path
from typing import Any

from lejagrid.errors import LostError, PreemptedError, SubmissionError
from lejagrid.runner.executors.calls import Call
from lejagrid.runner.executors.cluster import Cluster
from lejagrid.runner.executors.local import process_error
from lejagrid.runner.executors.slots import Slots
from lejagrid.runner.simulators.processes import is_command_running
from lejagrid.runner.slurm_queue import JobStatus, QueueWatcher, cancel_jobs, job_statuses

_BEGUN = "begun"  # a file that a job leaves once its run begins
_SUBMITTED = "_submitted.pkl"  # submitit's name for a job's call, after the job's id
_LOOK_SECONDS = 0.25  # between two looks for a job's result
_DISK_SECONDS = 90  # for a node's files to show here; NFS caches a folder for up to 60
_LEAVING_SECONDS = 90  # for cancelled jobs to leave the queue
_REFUSAL_PAUSES = (1, 2, 4, 8, 15, 30, 60)  # seconds; the last one may be repeated


class SlurmJobs(Slots):
    """It takes only a `Call`. `model` names the model, whose jobs alone are taken over."""

    def __init__(self, cluster: Cluster, logs: Path, model: str, starts_mpi: bool) -> None:
        super().__init__(cluster.jobs)
        self._cluster, self._starts_mpi = cluster, starts_mpi
        self._root, self._model = logs / "jobs", model
        self._name = f"lejagrid-{hashlib.sha256(bytes(logs)).hexdigest()[:8]}"
        self._watcher = QueueWatcher()
        self._submitting = threading.Lock()
        self._is_connected = self._is_accepted = False
        self._hidden: dict[str, str] = {}  # variables of the environment, until we are done
        self._refusal: SubmissionError | None = None
        self._explained = {"None"}  # Slurm's reasons for a wait; that is its word for no reason
        self._finished: set[str] = set()  # the jobs that have delivered, and leave by themselves

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if not self._is_connected:  # only now, so that a finished study opens without Slurm
            self._connect()
        return super().submit(function, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Cancel the study's jobs, and see them leave the queue."""
        may_have_jobs = self._is_connected or (self._root.exists() and shutil.which("squeue"))
        try:
            super().shutdown()
            if may_have_jobs and self._empty_queue():
                shutil.rmtree(self._root, ignore_errors=True)
                may_have_jobs = False
        finally:
            os.environ.update(self._hidden)
            if may_have_jobs:
                _say(f"warning: jobs may be left; to end them, run: scancel -n {self._name}")

    def _empty_queue(self) -> bool:
        deadline, spared = time.monotonic() + _LEAVING_SECONDS, set(self._finished)
        while (left := self._in_queue()) != set() and time.monotonic() < deadline:
            if left:
                cancel_jobs(sorted(left - spared))
                spared |= left
            time.sleep(2 * _LOOK_SECONDS)
        return left == set()

    def _end_calls(self) -> None:
        """Each thread sees that we are closing."""

    def _connect(self) -> None:
        try:
            import submitit  # noqa: F401
        except ImportError:
            raise ValueError("cluster needs the package submitit: pip install submitit") from None
        for program in ("sbatch", "squeue", "scancel", "srun"):
            if not shutil.which(program):
                raise ValueError(
                    f"cluster: there is no {program} here. Run this on a login node of a Slurm "
                    "cluster, or take the key out to run on this machine"
                )
        if (queued := self._in_queue()) is None:
            raise SubmissionError("Slurm does not answer; see what squeue says")
        known = {_job_in(folder) for folder in self._root.glob(f"{self._model}-*")}
        cancel_jobs(sorted(queued - known))  # of another model, or from before --restart
        if going := queued & known:
            self._is_accepted = True
            _say(f"Waiting for {len(going)} jobs that are still in the queue from the last time.")
        self._hidden = _hide_own_job()
        self._is_connected = True

    def _in_queue(self) -> set[str] | None:
        """Return the ids of this study's jobs; None if Slurm does not answer."""
        if (statuses := job_statuses()) is None:
            return None
        return {job.id for job in statuses.values() if job.name == self._name and not job.has_ended}

    def _make(self, call: partial[Any]) -> Any:
        import submitit

        assert isinstance(call.func, Call)
        folder = self._root / f"{self._model}-{call.func.name}"
        try:
            job: Any = submitit.SlurmJob(folder, _job_in(folder) or self._submit(call, folder))
            outcome = self._outcome(job, folder)
        except (CancelledError, SubmissionError):
            raise
        except Exception as error:  # it must not be taken for the model's
            raise SubmissionError(f"cannot follow the job in {folder}: {error}") from error
        self._finished.add(job.job_id)
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def _submit(self, call: partial[Any], folder: Path) -> str:
        """Return the job's id. If Slurm has taken others, a refusal may be a limit, and pass."""
        import submitit

        # With exec, Slurm waits for the run to tidy up, and not only for the script's shell.
        executor = submitit.SlurmExecutor(folder, python=f"exec {shlex.quote(sys.executable)}")
        executor.update_parameters(
            job_name=self._name,
            time=self._cluster.minutes,
            setup=self._cluster.script_lines(self._starts_mpi),
            use_srun=False,  # the solver may want it
            signal_delay_s=0,  # no warning of the wall time, which would kill a solver under srun
            stderr_to_stdout=True,
            wckey=None,
        )
        pauses = list(_REFUSAL_PAUSES)
        with self._submitting:
            while self._refusal is None:
                self._pause(0)
                try:
                    job_id = executor.submit(_in_job, call, folder).job_id
                except (RuntimeError, OSError) as error:
                    shutil.rmtree(folder, ignore_errors=True)
                    if self._is_accepted and (pauses or self._in_queue()):
                        self._pause(pauses.pop(0) if pauses else _REFUSAL_PAUSES[-1])
                    else:
                        self._refusal = SubmissionError(f"Slurm does not take the job: {error}")
                else:
                    self._is_accepted = True
                    return job_id
        raise self._refusal

    def _outcome(self, job: Any, folder: Path) -> Any:
        """Wait for the run's values, or for the exception that says why there are none."""
        since = time.monotonic()
        # Only Slurm can tell whether a failure was the solver's answer to being stopped.
        while not _has_values(outcome := _result(job)):
            if (statuses := self._watcher.recent(since)) is not None:
                status = statuses.get(job.job_id)
                if status is None or status.has_ended:
                    return self._outcome_at_end(job, folder, status)
                self._explain_wait(status)
            self._pause(_LOOK_SECONDS)
        return outcome

    def _explain_wait(self, job: JobStatus) -> None:
        """Give each of Slurm's reasons once, since some mean that the job will never start."""
        if job.state == "PENDING" and job.reason not in self._explained:
            self._explained.add(job.reason)
            _say(f"waiting: Slurm job {job.id} is in the queue, for the reason {job.reason}")

    def _outcome_at_end(self, job: Any, folder: Path, status: JobStatus | None) -> Any:
        """The `status` is None if Slurm has forgotten the job."""
        is_expected = status is not None and status.state == "COMPLETED"
        deadline = time.monotonic() + _DISK_SECONDS * is_expected
        while (outcome := _result(job)) is None and time.monotonic() < deadline:
            self._pause(_LOOK_SECONDS)
        if status and status.loss and not _has_values(outcome):
            return status.loss
        if outcome is not None:
            return outcome
        if status is None:
            return LostError(f"Slurm job {job.job_id} left the queue without a result")
        if (folder / _BEGUN).exists():
            return process_error(status.exit_status)
        log = (job.stdout() or "").strip().splitlines()
        why = log[-1] if log else f"it wrote nothing; can the nodes see {folder.parent}?"
        return PreemptedError(f"Slurm job {job.job_id} could not begin its run: {why}")

    def _pause(self, seconds: float) -> None:
        if self._closing.wait(seconds):
            raise CancelledError


def _job_in(folder: Path) -> str | None:
    path = next(folder.glob(f"*{_SUBMITTED}"), None)
    return path.name.removesuffix(_SUBMITTED) if path else None


def _result(job: Any) -> Any:
    """Return what `_in_job` has returned; None if it has not."""
    if not job.paths.result_pickle.exists():
        return None
    try:
        return job.result()
    except Exception as error:  # as when the node has another version of lejagrid
        cause = [line for line in str(error).splitlines() if "Error" in line] or [str(error)]
        return PreemptedError(f"Slurm job {job.job_id} could not begin its run: {cause[-1]}")


def _has_values(outcome: Any) -> bool:
    return outcome is not None and not isinstance(outcome, BaseException)


def _hide_own_job() -> dict[str, str]:
    """If the client is a job itself, our jobs must not inherit its memory, its cores or its id."""
    if "SLURM_JOB_ID" not in os.environ:
        return {}
    names = [name for name in os.environ if name.startswith(("SLURM_", "SRUN_"))]
    return {name: os.environ.pop(name) for name in names if name != "SLURM_CONF"}


def _in_job(call: Callable[[], Any], folder: Path) -> Any:
    def on_sigterm(*_: object) -> None:
        if not is_command_running():  # a command has had the signal too, and may tidy up
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, on_sigterm)
    (folder / _BEGUN).touch()
    try:
        return call()
    except Exception as error:
        return error


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
