"""Fit Gaussian processes, and predict each validation point without the fit having seen it.

Leaving a point out of the conditioning alone is too hopeful, because it has shaped the
hyperparameters. So the validation points are dealt into folds, and each fold is predicted with
hyperparameters that were tuned without it.
"""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints
from lejagrid.regression.anova import Anova
from lejagrid.regression.covariance import Covariance, Sites
from lejagrid.regression.process import Process, condition, tune
from lejagrid.regression.radial import Matern, SquaredExponential

COVARIANCES: dict[str, Covariance] = {
    covariance.name: covariance
    for covariance in (
        SquaredExponential("smooth, oblique", directions=2),
        Matern("matern"),
        Matern("matern, oblique", directions=3),
        Anova(),
    )
}
_TUNING_POINTS = 500  # tuning costs their cube, and gains little from more
_FEW_POINTS = 150  # with so few, a fold must leave most of them to tune on
_FOLDS, _FOLDS_IF_FEW = 2, 4
_ENOUGH_LEFT = (
    0.8  # of the tuning points: with so many that are no validation runs, one fold serves
)
_TUNING_COLUMNS = 16  # stand for a whole curve
_MAX_GROUPS = 4  # each costs as much as one output
_SIMILAR = 0.95  # columns correlated so closely share their hyperparameters


class Crossfit(NamedTuple):
    process: Process
    predicted: Floats  # (m, columns)
    noise: Floats  # (columns,): the variance that the process puts down to noise


def crossfit(covariance: Covariance, sites: Sites, values: Floats, validation: Ints) -> Crossfit:
    """Fit centred (n, columns) values, in a well-spread order; `validation` are rows of them."""
    chosen = np.linspace(0, values.shape[1] - 1, _TUNING_COLUMNS).round().astype(int)
    representative, everything = values[:, np.unique(chosen)], np.arange(len(values))

    def fit(rows: Ints) -> Crossfit:
        rows = rows[:_TUNING_POINTS]
        tuning = tune(covariance, sites.take(rows), representative[rows])
        process, left_out, noise = condition(tuning, sites, values)
        return Crossfit(process, left_out[validation], noise)

    final = fit(everything)
    predicted = final.predicted.copy()
    seen = np.flatnonzero(validation < _TUNING_POINTS)
    tuned_on = min(len(values), _TUNING_POINTS)
    folds = fold_count(len(values))
    if len(values) - len(seen) >= _ENOUGH_LEFT * tuned_on:
        folds = 1
    for fold in range(min(folds, len(seen))):
        members = seen[fold::folds]
        predicted[members] = fit(np.setdiff1d(everything, validation[members])).predicted[members]
    return final._replace(predicted=predicted)


def fold_count(points: int) -> int:
    return _FOLDS if points > _FEW_POINTS else _FOLDS_IF_FEW


def similar_columns(values: Floats, most: int = _MAX_GROUPS) -> list[Ints]:
    """Sort standardised (n, columns) values into a few groups that can share hyperparameters."""
    unit = values / np.linalg.norm(values, axis=0)
    likeness = [np.abs(unit[:, 0] @ unit)]
    while len(likeness) < most and (best := np.max(likeness, axis=0)).min() < _SIMILAR:
        likeness.append(np.abs(unit[:, best.argmin()] @ unit))
    nearest = np.argmax(likeness, axis=0)
    return [np.flatnonzero(nearest == group) for group in np.unique(nearest)]
