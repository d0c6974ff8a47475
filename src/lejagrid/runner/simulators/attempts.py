"""What every kind of model shares: retries, checks, and a log of each failure."""

import shutil
import tempfile
import time
import traceback
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from lejagrid.arrays import Floats, Values, as_values
from lejagrid.errors import ModelError, SetupError
from lejagrid.runner.layout import Layout, Reading
from lejagrid.runner.receipts import Receipts
from lejagrid.runner.simulators.processes import kill_running_commands
from lejagrid.runner.simulators.reading import Source
from lejagrid.runner.simulators.simulator import Simulator

_LONGEST_PAUSE = 60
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
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    run_id: int = -1  # two runs at one point must not share a receipt

    def __call__(self, points: Floats) -> Values:
        (point,) = points
        if self.receipts and (value := self.receipts.find(self.run_id, point)) is not None:
            return value[None]
        for attempt in range(self.retries):
            try:
                return self._once(point)
            except ModelError:
                time.sleep(min(self.simulator.pause * 2**attempt, _LONGEST_PAUSE))
        return self._once(point)

    def abandon(self) -> None:
        """End this study's commands in this process, and start no more."""
        _abandoned.add(self.token)
        kill_running_commands(under=self.logs)

    def _once(self, point: Floats) -> Values:
        if self.token in _abandoned:
            raise SetupError("the run was interrupted")
        try:
            folder = Path(tempfile.mkdtemp(prefix="run-", dir=self.logs))
        except OSError as error:
            raise SetupError(f"the worker cannot write to {self.logs}: {error.strerror}") from None
        try:
            values = self._checked(self.simulator.run(point, folder))
        except (Exception, SystemExit) as error:
            ours = isinstance(error, ModelError)
            reason = str(error) if ours else f"{type(error).__name__}: {error}"
            details = reason if ours else traceback.format_exc()
            (folder / "error.log").write_text(f"at {point.tolist()}\n{details}\n", "utf-8")
            kind = SetupError if isinstance(error, SetupError) else ModelError
            raise kind(f"{reason} (log: {folder})") from None
        if self.receipts:
            self.receipts.write(self.run_id, point, values[0])
        shutil.rmtree(folder, ignore_errors=True)
        return values

    def _checked(self, result: Any) -> Values:
        readings = self._readings(result)
        for name, (values, axis) in readings.items():
            if not np.isfinite(values).all() or (axis is not None and not np.isfinite(axis).all()):
                raise ModelError(f"the result for {name} is not finite: {values}")
            if axis is not None and len(axis) != len(values):
                raise SetupError(f"{name} has {len(values)} values, and its axis {len(axis)}")
        layout = self.layout or Layout.of(readings)
        if self.layout is None and self.receipts is not None:
            layout = layout.agree(self.receipts.layout_file)
        return layout.pack(readings)[None]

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
        return {name: Reading(values[own]) for name, own in columns.items()}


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
