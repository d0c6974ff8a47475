"""What every kind of model shares: retries, checks, and a log of each failure."""

import hashlib
import time
import traceback
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

import filelock
import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.errors import LostError, ModelError, SetupError
from lejagrid.formats.atomic import write_atomically, write_once
from lejagrid.formats.layout import Layout
from lejagrid.runner import run_folders
from lejagrid.runner.executors.calls import Deferred
from lejagrid.runner.losses import as_loss
from lejagrid.runner.observations import Observations
from lejagrid.runner.places import agree_on_places
from lejagrid.runner.readings import Reading, conformed, format_readings, layout_of, parse_readings
from lejagrid.runner.receipts import Receipts
from lejagrid.runner.simulators.processes import end_commands
from lejagrid.runner.simulators.reading import UndecidedError
from lejagrid.runner.simulators.returned import readings_in
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.source import Source
from lejagrid.runner.units import check_unit, in_unit
from lejagrid.sampling.runs import Run

Readings = dict[str, Reading]
_LONGEST_PAUSE = 60
_SEEDS = 2**31 - 2  # each fits a signed 32-bit integer, and none is 0
_abandoned: set[str] = set()  # in a worker: the tokens of runs that were interrupted


@dataclass(frozen=True)
class Attempts:
    """A simulator as a model of (1, d) points, giving (1, k) values."""

    simulator: Simulator
    sources: Sequence[Source]
    retries: int
    logs: Path
    receipts: Receipts | None = None
    layout: Layout | None = None  # if it is not known yet, the first run leaves it in `logs`
    conditions: tuple[int, ...] = ()  # the columns of the operating conditions
    keeps_folders: bool = False  # those of good runs
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    run_id: int = -1  # two runs at one point must not share a receipt
    seed: int | None = None  # of the solver's own random numbers

    def for_run(self, run: Run) -> Self:
        """Return it for one row. The seed is that of its part, whatever the conditions."""
        part = np.delete(run.point, list(self.conditions)).astype("<f8").tobytes()
        key = f"{run.draw if self.conditions else run.id} {run.sequence} ".encode() + part
        number = int.from_bytes(hashlib.sha256(key).digest()[:8])
        # A run without a row, which only tests the workers, must leave nothing behind.
        own = self if run.id >= 0 else replace(self, receipts=None, keeps_folders=False)
        return replace(own, run_id=run.id, seed=1 + number % _SEEDS)

    def __call__(self, points: Floats) -> Values | Deferred:
        (point,) = points
        if self.receipts is None:
            return self.read(point)[1][None]
        with self._alone(self.receipts.lock(self.run_id, point)):
            if (value := self.receipts.find(self.run_id, point)) is not None:
                return value[None]
            if not self._saved_readings(point) and (value := self._retried(point)[1]) is not None:
                return value[None]
        return Deferred(partial(self._finish, point))

    def read(self, point: Floats) -> tuple[Readings, Values]:
        """Return each output as it was read, and the (k,) values that are stored."""
        readings, values = self._retried(point)
        assert values is not None, "only a run with receipts is deferred"
        return readings, values

    def layout_for(self, readings: Readings) -> Layout:
        """Return the one that is known, or else the one that a first run with these would fix."""
        resamplings = {source.name: source.resampling for source in self.sources}
        return self.layout or layout_of(readings, resamplings)

    def abandon(self) -> None:
        """End this study's commands in this process, and start no more."""
        _abandoned.add(self.token)
        end_commands(under=self.logs)

    @contextmanager
    def _alone(self, lock: filelock.BaseFileLock) -> Iterator[None]:
        """Wait for a worker that began this run for a client that has since been killed."""
        while not lock.is_locked:
            self._heed_abandonment()
            with run_folders.writing_to(self.logs), suppress(filelock.Timeout):
                lock.acquire(timeout=1)
        try:
            yield
        finally:
            lock.release()

    def _heed_abandonment(self) -> None:
        if self.token in _abandoned:
            raise SetupError("the run was interrupted")

    def _retried(self, point: Floats) -> tuple[Readings, Values | None]:
        for attempt in range(self.retries):
            try:
                return self._once(point)
            except (UndecidedError, LostError):
                raise
            except ModelError:
                time.sleep(min(self.simulator.pause * 2**attempt, _LONGEST_PAUSE))
        return self._once(point)

    def _once(self, point: Floats) -> tuple[Readings, Values | None]:
        """There are no values yet if the curves' common axis is still open."""
        self._heed_abandonment()
        with run_folders.run_folder(self.logs) as folder, self._logging_failure(point, folder):
            found = readings_in(self.simulator.run(point, folder, self.seed), self.sources)
            readings = {s.name: in_unit(s.name, found[s.name], s.unit) for s in self.sources}
            for name, reading in readings.items():
                reading.check(name)
            if self.receipts and self._awaits_axis(self.receipts, readings):
                path = run_folders.readings_path(folder, self.receipts.key(self.run_id, point))
                write_atomically(path, format_readings(readings))
                return readings, None
            values = self._packed(point, readings)
        run_folders.retire(folder, self.run_id, self.keeps_folders)
        return readings, values

    def _awaits_axis(self, receipts: Receipts, readings: Readings) -> bool:
        """That of the first row becomes the axis of all, whichever run ends first."""
        has_axis = any(reading.axis is not None for reading in readings.values())
        return has_axis and self.layout is None and receipts.layout() is None

    def _saved_readings(self, point: Floats) -> Path | None:
        assert self.receipts is not None
        return run_folders.find_readings(self.logs, self.receipts.key(self.run_id, point))

    def _finish(self, point: Floats) -> Values:
        """Give a deferred run its values."""
        if (path := self._saved_readings(point)) is None:
            raise SetupError(f"what a finished run has left in {self.logs} is gone")
        try:
            with self._logging_failure(point, path.parent):
                values = self._packed(point, parse_readings(path.read_text("utf-8")))
        except ModelError:
            path.unlink(missing_ok=True)
            raise
        path.unlink()
        run_folders.retire(path.parent, self.run_id, self.keeps_folders)
        return values[None]

    @contextmanager
    def _logging_failure(self, point: Floats, folder: Path) -> Iterator[None]:
        """Turn any failure into a ModelError that names the folder with its log."""
        try:
            yield
        except (Exception, SystemExit) as raised:
            error = as_loss(raised) or raised
            ours = isinstance(error, ModelError)
            reason = str(error) if ours else f"{type(error).__name__}: {error}"
            details = reason if ours else traceback.format_exc()
            with suppress(OSError):  # the disk may be the cause
                (folder / run_folders.ERROR_LOG).write_text(
                    f"at {point.tolist()}\n{details}\n", "utf-8"
                )
                if isinstance(error, LostError) and self.run_id >= 0:
                    folder = run_folders.set_aside_lost(folder, self.run_id)
            raise self._kind_of(error)(f"{reason} (log: {folder})") from None

    def _kind_of(self, error: BaseException) -> type[ModelError]:
        # If the study file was enough for the first run, it is this run that is at fault.
        if isinstance(error, UndecidedError) and self.receipts and self.receipts.findings():
            return ModelError
        return type(error) if isinstance(error, SetupError) else ModelError

    def _packed(self, point: Floats, readings: Readings) -> Values:
        layout = self.layout_for(readings)
        if self.receipts is not None:
            findings = {name: reading.finding() for name, reading in readings.items()}
            agree_on_places(findings, self.receipts.places_file)
            if self.layout is None:  # another run may have been first
                layout = Layout.parse(write_once(self.receipts.layout_file, str(layout)))
        for source in self.sources:
            check_unit(source.name, readings[source.name], source.unit, layout)
        values = np.concatenate([conformed(layout, name, readings[name]) for name in layout.sizes])
        if self.receipts is not None:
            self.receipts.observe(Observations.of_run(readings, layout, values))
            self.receipts.write(self.run_id, point, values)
        return values
