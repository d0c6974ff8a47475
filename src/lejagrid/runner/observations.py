"""What the runs show beside their values: how they were read, and what resampling has lost."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.layout import Layout
from lejagrid.runner.readings import Reading
from lejagrid.runner.resampling import Loss, loss_of


class Observations(NamedTuple):
    """Of one run, or of many together. Each is by the output's name."""

    losses: dict[str, Loss]
    impedances: dict[str, tuple[float, float]]  # the least and the largest
    last_of: dict[str, tuple[float, float]]  # likewise, of the runs that printed several values
    assumptions: dict[str, list[str]]

    @classmethod
    def none(cls) -> Self:
        return cls({}, {}, {}, {})

    @classmethod
    def of_run(cls, readings: Mapping[str, Reading], layout: Layout, values: Values) -> Self:
        found = cls.none()
        for name, reading in readings.items():
            if reading.impedance is not None:
                found.impedances[name] = reading.impedance, reading.impedance
            if reading.last_of > 1:
                found.last_of[name] = reading.last_of, reading.last_of
            if reading.assumptions:
                found.assumptions[name] = sorted(reading.assumptions)
            if reading.axis is not None and name in layout.axes:
                common, kept = np.array(layout.axes[name]), values[layout.columns[name]]
                if loss := loss_of(reading.axis, reading.values, common, kept):
                    found.losses[name] = loss
        return found

    @classmethod
    def parse(cls, text: str | None) -> Self:
        # An earlier format lacks the last fields.
        stored = dict(zip(cls._fields, json.loads(text or "[]"), strict=False))
        return cls(
            {name: Loss(*loss) for name, loss in stored.get("losses", {}).items()},
            _ranges(stored.get("impedances", {})),
            _ranges(stored.get("last_of", {})),
            stored.get("assumptions", {}),
        )

    def __str__(self) -> str:
        return json.dumps(self, sort_keys=True)

    def merged(self, other: "Observations") -> "Observations":
        losses, assumptions = dict(self.losses), dict(self.assumptions)
        for name, loss in other.losses.items():
            losses[name] = loss.merged(losses.get(name, loss))
        for name, sentences in other.assumptions.items():
            assumptions[name] = sorted({*sentences, *assumptions.get(name, ())})
        impedances = _ranges(self.impedances, other.impedances)
        return Observations(losses, impedances, _ranges(self.last_of, other.last_of), assumptions)


def _ranges(*parts: Mapping[str, Sequence[float]]) -> dict[str, tuple[float, float]]:
    """Return the least and the largest number that any part has for each name."""
    found: dict[str, tuple[float, float]] = {}
    for part in parts:
        for name, ends in part.items():
            both = (*ends, *found.get(name, ()))
            found[name] = min(both), max(both)
    return found
