"""Measure how quickly a regression's error falls as points are added."""

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats, Ints, Values, real_columns
from lejagrid.inputs.joint import Joint
from lejagrid.regression.candidates import centre_and_unit
from lejagrid.regression.crossfit import COVARIANCES
from lejagrid.regression.ensemble import sites_of
from lejagrid.regression.process import MAX_CENTRES, condition, tune

_TUNING_POINTS = 200  # a rate needs no fine tuning
_PARTS = 4


def convergence_rates(joint: Joint, points: Floats, values: Values) -> Floats:
    """Return p in error ∝ n^−p for each of the (n, outputs) values at random points.

    One process predicts each point from all the others, and again from a part of them.
    """
    sites, columns = sites_of(joint, points), real_columns(values)
    centre, unit = centre_and_unit(columns)
    standard, rows = (columns - centre) / unit, np.arange(min(len(points), MAX_CENTRES))

    def squared_errors(rows: Ints) -> Floats:
        left_out = condition(tuning, sites.take(rows), standard[rows]).left_out
        squares = np.sum((left_out - standard[rows]) ** 2, axis=0)
        return squares.reshape(values.shape[1], -1).sum(axis=1)

    with threadpool_limits(1), np.errstate(divide="ignore", invalid="ignore"):
        first = rows[:_TUNING_POINTS]
        tuning = tune(COVARIANCES["matern"], sites.take(first), standard[first])
        of_parts = sum(map(squared_errors, np.array_split(rows, _PARTS)))
        return np.log(of_parts / squared_errors(rows)) / (2 * np.log(_PARTS))
