"""Each resonance's frequency and Q, as outputs of their own."""

from dataclasses import replace

import numpy as np

from lejagrid.analysis.assessment import Assessment
from lejagrid.arrays import Ints, Values
from lejagrid.regression.fit import Fit, fit
from lejagrid.regression.rational.contest import FEWEST_CHECKS, curve_values, usable_rows
from lejagrid.regression.rational.curve import Curve
from lejagrid.regression.rational.resonances import resonant_poles


def resonances(assessment: Assessment, curve: Curve) -> Assessment | None:
    """Return that of (resonances, 2) outputs: for a pole p, f = |p| and Q = |p| / (2 |Im p|)."""
    own = assessment.fit
    if np.count_nonzero(own.evaluations.weights) < FEWEST_CHECKS:  # nothing would test the fit
        return None
    rows, poles = _poles(own, curve)
    if not poles.size:
        return None
    values = np.stack([np.abs(poles), np.abs(poles / (2 * poles.imag))], axis=2)
    runs = own.evaluations
    runs = replace(runs, points=runs.points[rows], values=values, weights=runs.weights[rows])
    record = replace(assessment.record, output_names=(), grid_doubt=None)
    return replace(assessment, fit=fit(own.blend.joint, None, runs), record=record)


def lacks_phase(own: Fit, curve: Curve) -> bool:
    """Tell whether it is resonant, and all curves are given by real numbers alone."""
    values = _flat_values(own)
    is_real = all(np.isrealobj(curve_values(other, values)[0]) for other in own.curves)
    return is_real and _poles(own, curve)[1].size > 0


def _poles(own: Fit, curve: Curve) -> tuple[Ints, Values]:
    runs = own.evaluations
    rows = usable_rows(own.blend.joint, runs.points, np.flatnonzero(runs.weights))
    return rows, resonant_poles(curve.axis, curve_values(curve, _flat_values(own)[rows])[0])


def _flat_values(own: Fit) -> Values:
    return own.evaluations.values.reshape(len(own.evaluations.values), -1)
