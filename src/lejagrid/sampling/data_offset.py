"""Notice `data` that are not of the model, such as measurements or runs on a coarser mesh."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.arrays import Floats, Values, shaped_like
from lejagrid.outputs.outputs import Outputs
from lejagrid.regression.fit import Fit
from lejagrid.regression.misses import NOTICED, normal_coordinates, probability_beyond
from lejagrid.sampling.gather import with_runs_aside
from lejagrid.sampling.runs import Run, points_of, succeeded, values_of

FEWEST_TO_COMPARE = 8  # validation runs of the model's own
_CENTRAL = 0.05  # the least probability of lying so far out; beyond it, data may know better
_APART = 3  # times the measured error
_SPOILING = 1.5  # the error with the data, over that without them
_FEWEST_SPREAD, _ONE_SIDED = 4, 1e-3


class Offset(NamedTuple):
    """Of one output, in its unit: the data less the surrogate of the model's own runs."""

    name: str
    mean: Values
    rms: float
    error: float  # the measured one of that surrogate

    def __str__(self) -> str:
        return (
            f"{self.name} by {self.mean:+.3g} on average ({self.rms:.2g} RMS, where the model is "
            f"fitted to {self.error:.2g})"
        )


class DataComparison:
    def __init__(self, own: Fit, data: Sequence[Run], outputs: Outputs) -> None:
        """`own` is the fit of the model's runs alone."""
        self._own, self._outputs, good = own, outputs, succeeded(data)
        points = points_of(good, len(own.sampled.names))
        is_central = probability_beyond(own.sampled, points) >= _CENTRAL
        self._points, self._residuals = points[is_central], np.empty((0, 0))
        if is_central.any():
            predicted = shaped_like(own.ensemble(self._points), own.evaluations.values)
            residuals = values_of(good)[is_central] - predicted
            self._residuals = residuals.reshape(len(residuals), -1)

    def contradictions(self, joined: Fit | None = None) -> list[Offset]:
        """Return the outputs on which most data are far off, or on which they spoil `joined`."""
        found, accuracy = [], self._own.accuracy
        for name, columns in self._outputs.layout.columns.items() if len(self._points) else ():
            residuals, error = self._residuals[:, columns], _rms(accuracy.error[columns])
            noticed = NOTICED * _rms(accuracy.std[columns]) + 1e-12 * _rms(accuracy.mean[columns])
            is_off = np.median([_rms(row) for row in residuals]) > max(_APART * error, noticed)
            if joined is not None:
                least = min(_rms(joined.accuracy.error[columns]), _rms(residuals))
                is_off |= least > max(_SPOILING * error, noticed)
            if is_off:
                mean = residuals.mean() if self._outputs[name].is_complex else residuals.real.mean()
                found.append(Offset(name, mean, _rms(residuals), error))
        return found

    @property
    def are_spread(self) -> bool:
        """Whether the data lie all around, so that no feature of the model can explain them."""
        if len(self._points) < _FEWEST_SPREAD:
            return False
        centre = normal_coordinates(self._own.sampled, self._points).mean(axis=0)
        return bool(special.chdtrc(len(centre), len(self._points) * centre @ centre) > _ONE_SIDED)


def best_fit(
    alone: Fit, fit_with_data: Callable[[], Fit], data: Sequence[Run], outputs: Outputs
) -> tuple[Fit, list[Offset]]:
    """Return the fit with the data; or that of the model's runs `alone`, and why."""
    comparison = DataComparison(alone, data, outputs)
    if not (offsets := comparison.contradictions()):
        joined = fit_with_data()
        if not (offsets := comparison.contradictions(joined)):
            return joined, []
    if comparison.are_spread:
        return alone, offsets
    # Data on one side may show a feature of the model, so the answers must allow for them.
    return with_runs_aside(alone, data), offsets


def _rms(values: Values | Floats) -> float:
    return float(np.hypot.reduce(np.abs(values).ravel()) / np.sqrt(values.size))
