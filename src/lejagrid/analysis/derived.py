"""Apply the function of a derived output, also where a surrogate has left its domain."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy

from lejagrid.arrays import Values, as_values, finite_rows, real_columns, shaped_like
from lejagrid.outputs.outputs import Outputs


def of_runs(function: Callable[[Values], Any], values: Values) -> Values:
    """Apply it to the model's own values, where it must be finite."""
    derived = _apply(function, values)
    if not np.isfinite(derived).all():
        raise ValueError("the derived output is not finite at some values of the outputs")
    return derived


def of_predictions(function: Callable[[Values], Any], predicted: Values, seen: Values) -> Values:
    """Where it is not finite, as the root of an undershoot, move towards the values `seen`."""
    derived, known = _apply(function, predicted), real_columns(seen)
    for move in (_into_range, _onto_nearest):
        if (bad := ~finite_rows(derived)).any():
            moved = move(real_columns(predicted[bad].astype(seen.dtype)), known)
            derived[bad] = _apply(function, shaped_like(moved, seen))
    return derived


def computable(outputs: Outputs, predicted: Values, seen: Values) -> Outputs:
    """Leave out each derived output whose function fails on these values of a surrogate."""
    for name in outputs.derived:
        try:
            of_predictions(partial(outputs.real, names=[name]), predicted, seen)
        except ValueError as error:
            outputs = outputs.without(name, str(error.__cause__))
    return outputs


def _apply(function: Callable[[Values], Any], values: Values) -> Values:
    try:
        with np.errstate(all="ignore"):
            return as_values(function(values.copy()), len(values))
    except ValueError as error:
        raise ValueError(f"the derived output: {error}") from error


def _into_range(columns: Values, known: Values) -> Values:
    return columns.clip(known.min(axis=0), known.max(axis=0))


def _onto_nearest(columns: Values, known: Values) -> Values:
    ranges = np.ptp(known, axis=0)
    unit = np.where(ranges > 0, ranges, 1)
    return known[scipy.spatial.KDTree(known / unit).query(columns / unit)[1]]
