"""Whether the values in a store still say what the study asks: their units, axes and references."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.arrays import Values
from lejagrid.formats.layout import Layout
from lejagrid.formats.units import exponent_of, parse_unit
from lejagrid.outputs.declarations import Declaration
from lejagrid.outputs.mask import CurveMask
from lejagrid.runner.observations import Observations
from lejagrid.runner.simulators.source import Source
from lejagrid.study.definition import Study

_TOLERATED_LOSS = 0.05  # of a curve's range
_TOLERATED_PEAK_LOSS = 0.1  # these are of its largest standard deviation
_NOTEWORTHY_LOSS, _NOTEWORTHY_PEAK_LOSS = 0.1, 0.01
_SAME_IMPEDANCE = 1e-4
_FAR_OFF = 100  # times the values: a limit that seems to be on another scale


@dataclass(frozen=True)
class Storage:
    """Its methods take the stored (n, k) `values`."""

    study: Study
    layout: Layout
    observed: Observations

    def check(self, values: Values | None = None) -> None:
        """Refuse a unit or an axis that they lack, and limits on a curve that has lost too much."""
        for source in self.study.sources:
            self._check_unit(source)
            self._check_axis(source)
            if source.name in self.observed.losses and self._is_limited(source.name):
                self._check_loss(source, values)

    def cautions(self, values: Values) -> Iterator[str]:
        for name, loss in self.observed.losses.items():
            std = self._largest_std(name, values)
            if loss.size > _NOTEWORTHY_LOSS * std or loss.of_peak > _NOTEWORTHY_PEAK_LOSS * std:
                yield (
                    f"{self._loss(name)}. The intervals do not allow for that. "
                    "To give the output a finer axis, set resample: {points: N}."
                )
        for name, (least, largest) in self.observed.impedances.items():
            if largest - least > _SAME_IMPEDANCE * largest:
                yield (
                    f"{name} refers to an impedance that differs between runs, from {least:.4g} to "
                    f"{largest:.4g} Ω. To refer all to one, give the output a key such as "
                    "impedance: 50."
                )
        for source in self.study.sources:
            yield from self._unit_cautions(source.name, source.unit, values)

    def _check_unit(self, source: Source) -> None:
        stored = self._stated_unit(source.name)
        if stored and parse_unit(source.unit) and exponent_of(stored) != exponent_of(source.unit):
            raise ValueError(
                f"{source.name} is stored in {stored}, not in {source.unit}; write unit: {stored} "
                "and limits in that, or add --restart"
            )

    def _check_axis(self, source: Source) -> None:
        if source.name in self.layout.axes:
            axis = np.array(self.layout.axes[source.name])
            wanted = source.resampling.axis(axis)
            if wanted.shape != axis.shape or not np.allclose(wanted, axis, rtol=1e-9, atol=0):
                raise ValueError(
                    f"{source.name} is stored on another axis than resample asks for; add --restart"
                )

    def _check_loss(self, source: Source, values: Values | None) -> None:
        loss = self.observed.losses[source.name]
        if source.tolerated_loss is None:
            std = np.inf if values is None else self._largest_std(source.name, values)
            is_too_large = loss.share > _TOLERATED_LOSS or loss.of_peak > _TOLERATED_PEAK_LOSS * std
        else:
            is_too_large = loss.share > source.tolerated_loss
        if is_too_large:
            raise ValueError(
                f"{self._loss(source.name)}. So its limits cannot be judged. Let the solver "
                "measure what you limit, or give the output a finer axis with resample: {points: "
                "N}. If the loss does not matter, set resample: {tolerance: 100%}; the runs are "
                "kept."
            )

    def _unit_cautions(self, name: str, unit: str, values: Values) -> Iterator[str]:
        stated, spec = self._stated_unit(name), self._declaration(name).spec
        if stated and parse_unit(unit) and parse_unit(stated) != parse_unit(unit):
            yield f"The solver gives {name} in {stated}, not in {unit}. It is not converted."
        elif exponent_of(stated) and not parse_unit(unit) and self._is_limited(name):
            yield (
                f"The solver gives {name} in {stated}, so its values and limits are in that. "
                f"If that is meant, give the output unit: {stated}."
            )
        elif spec and exponent_of(unit) and not stated:
            size = np.abs(values[:, self.layout.columns[name]]).max()
            limit = np.nanmax(np.abs(np.array([spec.lower, spec.upper], float)))
            smaller, larger = (size, limit) if exponent_of(unit) < 0 else (limit, size)
            if larger > _FAR_OFF * smaller > 0:
                yield (
                    f"{name} reaches {size:.2g}, but its limit is {limit:g}, so the yield may be "
                    f"wrong. The solver states no unit, and its numbers are taken to be in {unit}. "
                    "If it prints plain SI units, as SPICE does, move the prefix from the unit to "
                    "the limit: write unit: s and 80n, say, and not unit: ns and 80."
                )

    def _stated_unit(self, name: str) -> str:
        return (self.layout.units or {}).get(name, "")

    def _largest_std(self, name: str, values: Values) -> float:
        return float(values[:, self.layout.columns[name]].std(axis=0).max())

    def _declaration(self, name: str) -> Declaration:
        return next(output for output in self.study.declared.named if output.name == name)

    def _is_limited(self, name: str) -> bool:
        """A derived output may rest on any other."""
        for output in (output for output in self.study.declared.named if output.spec is not None):
            function = output.function
            if isinstance(function, CurveMask):
                if function.curve == name:
                    return True
            elif function is not None or output.name == name:
                return True
        return False

    def _loss(self, name: str) -> str:
        loss = self.observed.losses[name]
        axis = self.layout.axis_names.get(name) or self._declaration(name).axis_name or "its axis"
        return (
            f"Resampling has changed {name} by {loss.size:.3g}, which is {percent(loss.share)} of "
            f"its range, where {axis} is {loss.at:g}"
        ) + f"; it has cut up to {loss.of_peak:.3g} off its peaks" * (loss.of_peak > 0)
