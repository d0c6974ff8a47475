"""Lost runs: those that were ended from outside, and so say nothing about their points."""

import errno
import signal
import subprocess
from collections import Counter

from lejagrid.errors import LostError, PreemptedError
from lejagrid.sampling.runs import Run

# What users, batch systems and the kernel's out-of-memory killer send. A crash has other signals.
_KILLING = ("SIGHUP", "SIGINT", "SIGKILL", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGXCPU")
_SIGNAL_NAMES = {int(getattr(signal, name)): name for name in _KILLING if hasattr(signal, name)}
_DISK_TROUBLE = (errno.EIO, errno.ESTALE, errno.ENOSPC, errno.EDQUOT)

_SUSPICIOUS = 3  # losses of one point
_CHANCE = 1e-6  # with which a good point may be taken for one that fails
_MANY, _ROUNDS = 20, 3  # all are being lost after so many in a row, and so many for each worker


def killing_signal(status: int) -> str:
    """Name the signal from outside that an exit status tells of; a shell adds 128 to it."""
    return _SIGNAL_NAMES.get(-status if status < 0 else status - 128, "")


def as_loss(error: BaseException) -> LostError | None:
    """Return the loss that an exception tells of, if any."""
    if isinstance(error, LostError):
        return error
    if type(error).__name__ == "KilledWorker":  # Dask's, which need not be installed
        return LostError("its Dask workers died")
    if isinstance(error, subprocess.CalledProcessError) and killing_signal(error.returncode):
        return LostError(f"a subprocess was killed by {killing_signal(error.returncode)}")
    if isinstance(error, OSError) and error.errno in _DISK_TROUBLE:
        return LostError(f"the disk failed: {error}")
    return None


class Losses:
    """Tell a point that kills its own runs from bad luck, and from a time when all runs are lost.

    A point that is lost a few times becomes a suspect. It is tried again only once another run
    has begun and succeeded, so that no single outage can count against it again and again.
    """

    def __init__(self, workers: int) -> None:
        self.in_a_row = 0  # losses since the last success
        self._most_in_a_row = max(_MANY, _ROUNDS * workers)
        self._counts, self._preemptions = Counter[Run](), Counter[Run]()
        self._successes = self._by_chance = 0  # the latter are the losses of good points

    @property
    def are_all_lost(self) -> bool:
        return self.in_a_row >= self._most_in_a_row

    def count(self, run: Run) -> int:
        """Return how often it was lost in a way that may be its own fault."""
        return self._counts[run]

    def is_suspect(self, run: Run) -> bool:
        return self._counts[run] >= _SUSPICIOUS

    def is_beyond_chance(self, run: Run) -> bool:
        """Tell whether it is lost too often, given how often the good points are."""
        rate = self._by_chance / max(self._by_chance + self._successes, 1)
        return rate ** self._counts[run] < _CHANCE

    def never_gets_through(self, run: Run) -> bool:
        return self._preemptions[run] >= _MANY

    def note_success(self, run: Run) -> None:
        self._successes += 1
        self._by_chance += self._counts.pop(run, 0)
        self.in_a_row = 0

    def note_loss(self, run: Run, loss: LostError) -> None:
        self.in_a_row += 1
        if isinstance(loss, PreemptedError):
            self._preemptions[run] += 1
        elif run.value is not None:  # a control
            self._by_chance += 1
        else:
            self._counts[run] += 1
