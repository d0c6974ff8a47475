"""Show a run's progress: a live bar on a terminal, and plain lines otherwise."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 5


class _Tally:
    def __init__(self, budget: int, stored: int, note: Callable[[], str]) -> None:
        self.budget, self.done, self.fresh = budget, stored, 0
        self._note, self._start = note, time.monotonic()

    def count(self) -> None:
        self.done, self.fresh = self.done + 1, self.fresh + 1

    def __str__(self) -> str:
        parts = [f"{self.done}/{self.budget} evaluations ({self.done - self.fresh} from the store)"]
        if note := self._note():
            parts.append(note)
        if self.fresh:
            pace = (time.monotonic() - self._start) / self.fresh
            left = timedelta(seconds=round(pace * max(self.budget - self.done, 0)))
            parts.append(f"time left {left}")
        return ", ".join(parts)


@contextmanager
def working(message: str) -> Iterator[None]:
    """Say what takes the time: with a spinner on a terminal, and as one line otherwise."""
    if sys.stderr.isatty():
        with Progress(
            SpinnerColumn(),
            TextColumn(message),
            TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        ) as spinner:
            spinner.add_task("")
            yield
    else:
        print(f"{message}...", file=sys.stderr, flush=True)
        yield


@contextmanager
def progress(
    budget: int, stored: int, note: Callable[[], str] = lambda: ""
) -> Iterator[Callable[[], None]]:
    """Yield a function to call for each new evaluation."""
    tally, last_line = _Tally(budget, stored, note), -math.inf
    live = sys.stderr.isatty()
    columns = BarColumn(bar_width=16), TextColumn("{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(str(tally), total=budget)

    def advance() -> None:
        nonlocal last_line
        tally.count()
        if live:
            bar.update(task, completed=tally.done, description=str(tally))
        elif time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(tally, file=sys.stderr, flush=True)

    if live:
        bar.start()
    try:
        yield advance
    finally:
        if live:
            bar.stop()
        if tally.done:
            print(tally, file=sys.stderr, flush=True)
