"""Whether the values in a store still say what the study asks: their units, axes and references."""

from collections.abc import Iterator

import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.arrays import Values
from lejagrid.formats.layout import Layout
from lejagrid.formats.units import exponent_of, parse_unit
from lejagrid.outputs.mask import CurveMask
from lejagrid.runner.observations import Observations
from lejagrid.runner.resampling import Loss
from lejagrid.study.definition import Study

_NOTEWORTHY_LOSS = 0.1  # of the curve's largest standard deviation
_SAME_IMPEDANCE = 1e-4


def check_layout(study: Study, layout: Layout) -> None:
    """Refuse a unit or an axis that the stored values do not have."""
    for source in study.sources:
        name, stored = source.name, (layout.units or {}).get(source.name)
        if stored and parse_unit(source.unit) and exponent_of(stored) != exponent_of(source.unit):
            raise ValueError(
                f"{name} is stored in {stored}, not in {source.unit}; write unit: {stored} and "
                "limits in that, or add --restart"
            )
        if name in layout.axes:
            axis = np.array(layout.axes[name])
            wanted = source.resampling.axis(axis)
            if wanted.shape != axis.shape or not np.allclose(wanted, axis, rtol=1e-9, atol=0):
                raise ValueError(f"{name} is stored on another axis than resample's; add --restart")


def refuse_losses(study: Study, layout: Layout, observed: Observations) -> None:
    """A yield must not rest on a curve that has lost a peak or an edge."""
    for source in study.sources:
        loss = observed.losses.get(source.name)
        if loss and loss.share > source.tolerated_loss and _is_limited(study, source.name):
            raise ValueError(
                f"{_described(study, layout, source.name, loss)}, so its limits cannot be judged. "
                "Let the solver measure what you limit, or give the output a finer axis with "
                "resample: {points: N}. If the loss does not matter, set resample: {tolerance: "
                "100%}; the runs are kept."
            )


def cautions(study: Study, layout: Layout, observed: Observations, values: Values) -> Iterator[str]:
    for name, loss in observed.losses.items():
        if loss.size > _NOTEWORTHY_LOSS * values[:, layout.columns[name]].std(axis=0).max():
            yield (
                f"{_described(study, layout, name, loss)}. The intervals do not allow for that. "
                "resample: {points: N} gives it a finer axis."
            )
    for name, (least, largest) in observed.impedances.items():
        if largest - least > _SAME_IMPEDANCE * largest:
            yield (
                f"{name} refers to an impedance that differs between runs, from {least:.4g} to "
                f"{largest:.4g} Ω. To refer all to one, give the output a key such as "
                "impedance: 50."
            )
    for source in study.sources:
        unit = (layout.units or {}).get(source.name, "")
        if exponent_of(unit) and unit != source.unit and _is_limited(study, source.name):
            yield (
                f"The solver gives {source.name} in {unit}, so its values and limits are in that. "
                f"If that is meant, give the output unit: {unit}."
            )


def _is_limited(study: Study, name: str) -> bool:
    """A derived output may rest on any other."""
    for output in (output for output in study.declared.named if output.spec is not None):
        function = output.function
        if isinstance(function, CurveMask):
            if function.curve == name:
                return True
        elif function is not None or output.name == name:
            return True
    return False


def _described(study: Study, layout: Layout, name: str, loss: Loss) -> str:
    declared = next(output.axis_name for output in study.declared.named if output.name == name)
    axis = layout.axis_names.get(name) or declared or "its axis"
    return (
        f"{name} has steps of its own in each run. Resampling has changed it by {loss.size:.3g}, "
        f"which is {percent(loss.share)} of its range, where {axis} is {loss.at:g}"
    )
