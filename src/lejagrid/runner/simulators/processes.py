"""Wait for a command, and end it and its children in good order, even if this process dies."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from lejagrid.errors import LostError
from lejagrid.runner.losses import killing_signal
from lejagrid.runner.simulators.batch_commands import SUBMITTED, seconds_queued
from lejagrid.runner.simulators.texts import STDOUT

GRACE_SECONDS = 10  # between SIGTERM and SIGKILL

# Unless it is sent a line, this ends the process group $1, and the jobs that sbatch names in $2.
_GUARD = f"""
read -r line && exit 0
kill -TERM "-$1"
for job in $(sed -n 's/^{SUBMITTED} \\([0-9]*\\).*/\\1/p' "$2"); do scancel "$job"; done
tenths=0
while kill -0 "-$1"; do
    tenths=$((tenths + 1))
    [ $tenths -gt {10 * GRACE_SECONDS} ] && kill -KILL "-$1" && break
    sleep 0.1
done
exit 1
"""


class Guard:
    """A shell that ends a process group once its pipe closes, as it does when this process dies."""

    def __init__(self, leader: int, output: Path = Path(os.devnull)) -> None:
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "lejagrid-guard", str(leader), output],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def end_group(self) -> None:
        """Begin to end it."""
        assert self._shell.stdin
        self._shell.stdin.close()

    def dismiss(self) -> bool:
        """Wait for the shell; tell whether it has neither ended the group nor been killed."""
        assert self._shell.stdin
        with suppress(OSError, ValueError), self._shell.stdin as pipe:
            pipe.write(b"\n")
        return self._shell.wait() == 0


_guards: dict[Path, Guard] = {}  # of the commands that are running, by their folders


def wait_for(process: subprocess.Popen[bytes], folder: Path, timeout: float | None) -> int:
    """Return the exit status. On any exception, the process and its children are ended."""
    guard = _guards[folder] = Guard(process.pid, folder / STDOUT)
    try:
        status = _wait(process, folder, timeout)
    finally:
        is_ended_early = process.poll() is None or killing_signal(process.returncode)
        if is_ended_early:
            _end(process, guard)
        was_left_alone = guard.dismiss()
        del _guards[folder]
    # A batch system signals all of a job's processes, and so the guard too. The solver may then
    # have printed what it had so far, and ended with status 0.
    if not (was_left_alone or is_ended_early):
        raise LostError("it was told to stop")
    return status


def is_command_running() -> bool:
    return bool(_guards)


def end_commands(under: Path | None = None) -> None:
    """End them all, or those whose folder is `under` this one, and wait for that."""
    guards = [guard for folder, guard in _guards.copy().items() if under in (None, folder.parent)]
    for guard in guards:
        guard.end_group()
    for guard in guards:
        guard.dismiss()


def kill_groups(*leaders: int) -> None:
    for leader in leaders:
        with suppress(ProcessLookupError):
            os.killpg(leader, signal.SIGKILL)


def _end(process: subprocess.Popen[bytes], guard: Guard) -> None:
    guard.end_group()
    try:
        process.wait(GRACE_SECONDS + 1)
    except subprocess.TimeoutExpired:  # the guard itself has been killed
        kill_groups(process.pid)
        process.wait()


def _wait(process: subprocess.Popen[bytes], folder: Path, timeout: float | None) -> int:
    """The time limit leaves out what the command's own jobs have spent in Slurm's queue.

    It counts short waits, and does not read a clock, which goes on while a job is suspended.
    """
    if timeout is None:
        return process.wait()
    waited, limit = 0.0, timeout
    while waited < limit:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(min(limit - waited, 1))
        waited = min(waited + 1, limit)
        if waited == limit:
            limit = timeout + seconds_queued(folder)
    raise subprocess.TimeoutExpired(process.args, timeout)
