"""The outputs of one run as they were read, and as they are stored."""

import json
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.layout import Layout
from lejagrid.formats.number_type import NumberType
from lejagrid.runner.places import Located, Place
from lejagrid.runner.resampling import Resampling, resampled


class Reading(NamedTuple):
    """One output of one run."""

    values: Values  # (size,)
    axis: Floats | None = None  # (size,), for a curve
    axis_name: str = ""  # if the file gives one
    place: Place = Place("from the model", "the model's result")
    type: NumberType | None = None  # if that of the `values` is not the output's own
    unit: str = ""  # if the solver states one
    is_scaled: bool = False  # whether a prefix has been applied to the solver's numbers
    impedance: float | None = None  # to which a scattering parameter refers
    last_of: int = 1  # so many values were printed, and the study does not say which one counts
    assumptions: tuple[str, ...] = ()  # sentences for the report, free of this run's numbers

    def assuming(self, sentence: str) -> "Reading":
        return self._replace(assumptions=(*self.assumptions, sentence))

    def check(self, name: str) -> None:
        if self.axis is not None and len(self.axis) != len(self.values):
            raise SetupError(f"{name} has {len(self.values)} values, and its axis {len(self.axis)}")
        for what, numbers in (
            (f"the axis of {name}", self.axis),
            (f"the result for {name}", self.values),
        ):
            if numbers is not None and len(gaps := np.flatnonzero(~np.isfinite(numbers))):
                row = f" in row {gaps[0] + 1} of {len(numbers)}" * (len(numbers) > 1)
                raise ModelError(f"{what} is not finite{row}: {numbers[gaps[0]]}")

    def finding(self) -> Located:
        numbers = [f"{value:.7g}" for value in self.values.tolist()]
        shown = ", ".join(numbers if len(numbers) <= 3 else [numbers[0], "...", numbers[-1]])
        if self.axis is not None:
            over = f"{self.axis_name or 'the axis'} {self.axis[0]:g} to {self.axis[-1]:g}"
            shown += f" ({len(numbers)} values over {over})"
        elif len(numbers) > 1:
            shown += f" ({len(numbers)} values)"
        return Located(shown, self.place._replace(unit=self.unit))


def format_readings(readings: Mapping[str, Reading]) -> str:
    def numbers(array: Values) -> list[list[float]]:
        parts = (array.real, array.imag) if np.iscomplexobj(array) else (array,)
        return [part.tolist() for part in parts]

    return json.dumps({name: own._asdict() for name, own in readings.items()}, default=numbers)


def parse_readings(text: str) -> dict[str, Reading]:
    readings = {}
    for name, fields in json.loads(text).items():
        parts = np.array(fields["values"], float)
        fields["values"] = parts[0] if len(parts) == 1 else parts.T.copy().view(complex).ravel()
        fields["axis"] = fields["axis"] and np.array(fields["axis"][0])
        fields["place"] = Place(*fields["place"])
        fields["type"] = fields["type"] and NumberType(fields["type"])
        readings[name] = Reading(**fields)
    return readings


def layout_of(readings: Mapping[str, Reading], resamplings: Mapping[str, Resampling]) -> Layout:
    axes = {
        name: resamplings[name].axis(own.axis).tolist()
        for name, own in readings.items()
        if own.axis is not None
    }
    sizes = {name: len(axes.get(name, own.values)) for name, own in readings.items()}
    axis_names = {name: readings[name].axis_name for name in axes if readings[name].axis_name}
    types = {name: own.type or NumberType.of(own.values) for name, own in readings.items()}
    units = {name: own.unit for name, own in readings.items() if own.unit}
    return Layout(sizes, axes, axis_names, types=types, units=units)


def conformed(layout: Layout, name: str, reading: Reading) -> Values:
    """Return an output's values as they are stored: a curve's on the common axis."""
    values, axis = reading.values, reading.axis
    if axis is None or name not in layout.axes:
        if len(values) != layout.sizes[name]:
            raise SetupError(
                f"{name} has {len(values)} values here, and {layout.sizes[name]} in the first "
                "run; give a curve with steps of its own an axis, and it will be resampled"
            )
        return values
    return resampled(name, axis, values, np.array(layout.axes[name]))
