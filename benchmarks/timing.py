"""Measure, and print the measurements as Markdown."""

import os
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numba

_ALL_CORES = sorted(os.sched_getaffinity(0))


def seconds(task: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def race(*tasks: Callable[[], object], rounds: int) -> list[float]:
    """Return each task's shortest time. They take turns, so a busy spell slows them all."""
    times = [[seconds(task, 1) for task in tasks] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def peak_bytes(task: Callable[[], object]) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Confine this thread, and those that it starts, to `count` cores."""
    before = os.sched_getaffinity(0), numba.get_num_threads()
    os.sched_setaffinity(0, _ALL_CORES[:count])
    numba.set_num_threads(count)
    yield
    os.sched_setaffinity(0, before[0])
    numba.set_num_threads(before[1])


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
