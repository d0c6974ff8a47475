"""What every kind of model shares: retries, checks, and a log of each failure."""

import hashlib
import shutil
import time
import traceback
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from lejagrid.arrays import Floats, Values, as_values
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.atomic import write_once
from lejagrid.formats.layout import Layout
from lejagrid.formats.number_type import NumberType
from lejagrid.runner.observations import Observations
from lejagrid.runner.places import agree_on_places
from lejagrid.runner.readings import Reading, conformed, layout_of
from lejagrid.runner.receipts import Receipts
from lejagrid.runner.run_folders import ERROR_LOG, run_folder
from lejagrid.runner.simulators.processes import kill_running_commands
from lejagrid.runner.simulators.reading import UndecidedError
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.source import Source
from lejagrid.runner.units import check_unit, in_unit
from lejagrid.sampling.runs import Run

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
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    run_id: int = -1  # two runs at one point must not share a receipt
    seed: int | None = None  # of the solver's own random numbers

    def for_run(self, run: Run) -> Self:
        """Return it for one row. The seed is that of its part, whatever the conditions."""
        part = np.delete(run.point, list(self.conditions)).astype("<f8").tobytes()
        key = f"{run.draw if self.conditions else run.id} {run.sequence} ".encode() + part
        number = int.from_bytes(hashlib.sha256(key).digest()[:8])
        return replace(self, run_id=run.id, seed=1 + number % _SEEDS)

    def __call__(self, points: Floats) -> Values:
        (point,) = points
        if self.receipts and (value := self.receipts.find(self.run_id, point)) is not None:
            return value[None]
        return self.read(point)[1][None]

    def read(self, point: Floats) -> tuple[dict[str, Reading], Values]:
        """Return each output as it was read, and the (k,) values that are stored."""
        for attempt in range(self.retries):
            try:
                return self._once(point)
            except UndecidedError:
                raise
            except ModelError:
                time.sleep(min(self.simulator.pause * 2**attempt, _LONGEST_PAUSE))
        return self._once(point)

    def layout_for(self, readings: dict[str, Reading]) -> Layout:
        """Return the one that is known, or else the one that a first run with these would fix."""
        resamplings = {source.name: source.resampling for source in self.sources}
        return self.layout or layout_of(readings, resamplings)

    def abandon(self) -> None:
        """End this study's commands in this process, and start no more."""
        _abandoned.add(self.token)
        kill_running_commands(under=self.logs)

    def _once(self, point: Floats) -> tuple[dict[str, Reading], Values]:
        if self.token in _abandoned:
            raise SetupError("the run was interrupted")
        with run_folder(self.logs) as folder:
            try:
                found = self._readings(self.simulator.run(point, folder, self.seed))
                readings = {s.name: in_unit(s.name, found[s.name], s.unit) for s in self.sources}
                values = self._packed(readings)
            except (Exception, SystemExit) as error:
                ours = isinstance(error, ModelError)
                reason = str(error) if ours else f"{type(error).__name__}: {error}"
                details = reason if ours else traceback.format_exc()
                (folder / ERROR_LOG).write_text(f"at {point.tolist()}\n{details}\n", "utf-8")
                raise self._kind_of(error)(f"{reason} (log: {folder})") from None
            if self.receipts:
                self.receipts.write(self.run_id, point, values)
        shutil.rmtree(folder, ignore_errors=True)
        return readings, values

    def _kind_of(self, error: BaseException) -> type[ModelError]:
        # If the study file was enough for the first run, it is this run that is at fault.
        if isinstance(error, UndecidedError) and self.receipts and self.receipts.findings():
            return ModelError
        return type(error) if isinstance(error, SetupError) else ModelError

    def _packed(self, readings: dict[str, Reading]) -> Values:
        for name, reading in readings.items():
            reading.check(name)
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
        return values

    def _readings(self, result: Any) -> dict[str, Reading]:
        """Take the outputs from a dict or a data frame by name, and from an array in order."""
        names = [source.name for source in self.sources]
        if hasattr(result, "keys") and (
            isinstance(result, dict) or set(names) <= set(result.keys())
        ):
            return {source.name: _entry(result, source) for source in self.sources}
        values = _flat(result)
        if not np.isfinite(values).all():
            raise ModelError(f"the result is not finite: {values}")
        if len(names) not in (1, len(values)):
            raise SetupError(f"the model gave {len(values)} values for {len(names)} outputs")
        columns = Layout.plain(names, len(values)).columns
        shared = NumberType.UNKNOWN if len(names) > 1 and np.iscomplexobj(values) else None
        return {name: Reading(values[own], type=shared) for name, own in columns.items()}


def _entry(result: Any, source: Source) -> Reading:
    if isinstance(result.get(source.name), Reading):
        return result[source.name]
    for key in (source.name, source.axis):
        if key is not None and key not in result:
            raise SetupError(f"the model's result has no entry {key!r}")
    axis = None if source.axis is None else _flat(result[source.axis])
    return Reading(_flat(result[source.name]), axis)


def _flat(values: Any) -> Values:
    return as_values(values[None] if hasattr(values, "recordmask") else [values], 1).ravel()
