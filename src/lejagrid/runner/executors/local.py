"""Local worker processes that can crash one at a time, and that end with their parent."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from multiprocessing import connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

from lejagrid.errors import LostError, ModelError
from lejagrid.runner.executors.slots import Slots
from lejagrid.runner.losses import killing_signal
from lejagrid.runner.simulators.processes import GRACE_SECONDS, Guard, end_commands, kill_groups


class _Worker(NamedTuple):
    pool: ProcessPoolExecutor
    process: BaseProcess


class LocalPool(Slots):
    """Each slot has a process of its own: in a shared pool, one crash fails every task."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._workers: dict[int, _Worker] = {}
        self._starting = threading.Lock()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        super().shutdown(wait)
        for pool, _ in list(self._workers.values()):
            pool.shutdown(wait)

    def _make(self, call: partial[Any]) -> Any:
        thread = threading.get_ident()
        if thread not in self._workers:
            self._workers[thread] = self._new_worker()
        pool, process = self._workers[thread]
        try:
            return pool.submit(call).result()
        except BrokenProcessPool:
            del self._workers[thread]
            pool.shutdown()
            status = process.exitcode  # None if another thread has just taken it
            raise process_error(-signal.SIGKILL if status is None else status) from None

    def _new_worker(self) -> _Worker:
        pool = ProcessPoolExecutor(1, self._context, _start_worker, (self._lifeline,))
        with self._starting:  # a pool does not tell which process is its own
            others = set(multiprocessing.active_children())
            pool.submit(os.getpid)
            (process,) = set(multiprocessing.active_children()) - others
        return _Worker(pool, process)

    def _end_calls(self) -> None:
        self._held_end.close()
        # A model inside compiled code may keep a worker from noticing the closed pipe.
        deadline = time.monotonic() + GRACE_SECONDS + 2
        for _, process in list(self._workers.values()):
            seconds = max(deadline - time.monotonic(), 0)
            if process.pid and not connection.wait([process.sentinel], seconds):
                kill_groups(process.pid)


def process_error(status: int) -> ModelError:
    """Return what it means that a worker's process has ended in the middle of a run."""
    if name := killing_signal(status):
        return LostError(f"its process was killed by {name}")
    ending = f"signal {-status}" if status < 0 else f"status {status}"
    return ModelError(f"its process crashed, with {ending}")


def _start_worker(lifeline: connection.Connection) -> None:
    os.setsid()  # Ctrl-C is for the parent to handle
    guard = Guard(os.getpid())  # for what a Python model starts
    os.register_at_fork(after_in_child=guard.end_group)  # that only closes the child's copy

    def end_with_parent() -> None:
        with suppress(EOFError):
            lifeline.recv()  # the pipe closes however the parent ends, by SIGKILL too
        end_commands()
        guard.end_group()

    threading.Thread(target=end_with_parent, daemon=True).start()
