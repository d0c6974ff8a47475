"""What the runs show beside their values: the loss by resampling, and reference impedances."""

import json
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.layout import Layout
from lejagrid.runner.readings import Reading
from lejagrid.runner.resampling import Loss, loss_of


class Observations(NamedTuple):
    """Of one run, or the extremes of many. Both are by the output's name."""

    losses: dict[str, Loss]
    impedances: dict[str, tuple[float, float]]  # the least and the largest

    @classmethod
    def of_run(cls, readings: Mapping[str, Reading], layout: Layout, values: Values) -> Self:
        found = cls({}, {})
        for name, reading in readings.items():
            if reading.impedance is not None:
                found.impedances[name] = reading.impedance, reading.impedance
            if reading.axis is not None and name in layout.axes:
                common, kept = np.array(layout.axes[name]), values[layout.columns[name]]
                if loss := loss_of(reading.axis, reading.values, common, kept):
                    found.losses[name] = loss
        return found

    @classmethod
    def parse(cls, text: str | None) -> Self:
        losses, impedances = json.loads(text or "[{}, {}]")
        return cls(
            {name: Loss(*loss) for name, loss in losses.items()},
            {name: (least, largest) for name, (least, largest) in impedances.items()},
        )

    def __str__(self) -> str:
        return json.dumps(self, sort_keys=True)

    def merged(self, other: "Observations") -> "Observations":
        losses, impedances = dict(self.losses), dict(self.impedances)
        for name, loss in other.losses.items():
            losses[name] = loss.merged(losses.get(name, loss))
        for name, ends in other.impedances.items():
            both = (*ends, *impedances.get(name, ()))
            impedances[name] = min(both), max(both)
        return Observations(losses, impedances)
