"""The statistics of each resonance's frequency and Q."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.arrays import Floats, Ints, Values
from lejagrid.regression.fit import Fit, fit
from lejagrid.regression.rational.contest import FEWEST_TO_CHOOSE_ORDER, curve_values, usable_rows
from lejagrid.regression.rational.curve import Curve
from lejagrid.regression.rational.resonances import refined_poles, resonant_poles


class Resonances(NamedTuple):
    """Each is (resonances, 2): for a pole p, the frequency |p|, and Q = |p| / (2 |Im p|)."""

    mean: Estimate
    std: Estimate
    error: Floats
    total_order: Floats  # the Sobol indices, with a first dimension for the inputs


def resonances(validated: ValidatedFit, curve: Curve) -> Resonances | None:
    """Regress them as outputs of their own. Their change with the order widens the intervals."""
    own, runs = validated.fit, validated.fit.evaluations
    if np.count_nonzero(runs.weights) < FEWEST_TO_CHOOSE_ORDER:  # nothing would test the regression
        return None
    rows, curves = _usable_curves(own, curve)
    if not (poles := resonant_poles(curve.axis, curves)).size:
        return None
    values, others = map(_frequency_and_q, refined_poles(curve.axis, curves, poles))
    runs = replace(runs, points=runs.points[rows], values=values, weights=runs.weights[rows])
    record = replace(validated.record, output_names=(), grid_doubt=None)
    found = replace(
        validated, fit=fit(own.sampled, None, runs), record=record, function=None, samples={}
    )

    # An error of this RMS moves neither a mean nor a standard deviation by more.
    misfit = np.sqrt(np.mean((values - others) ** 2, axis=0))
    mean, std = (
        Estimate(value, np.maximum(lower - misfit, 0), upper + misfit)
        for value, lower, upper in (found.mean, found.std)
    )
    return Resonances(mean, std, found.error, found.sobol.total_order.value)


def has_phase(own: Fit, curve: Curve) -> bool:
    return np.iscomplexobj(_usable_curves(own, curve)[1])


def is_resonant(own: Fit, curve: Curve) -> bool:
    return resonant_poles(curve.axis, _usable_curves(own, curve)[1]).size > 0


def _usable_curves(own: Fit, curve: Curve) -> tuple[Ints, Values]:
    runs = own.evaluations
    rows = usable_rows(own.sampled, runs.points, np.flatnonzero(runs.weights))
    return rows, curve_values(curve, runs.values[rows].reshape(len(rows), -1))[0]


def _frequency_and_q(poles: Values) -> Floats:
    return np.stack([np.abs(poles), np.abs(poles / (2 * poles.imag))], axis=2)
