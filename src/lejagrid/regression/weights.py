"""Weigh candidate surrogates by how well they predict the validation runs.

weight_k ∝ (mean square error of candidate k)^(−2)
"""

from collections.abc import Callable

import numpy as np

from lejagrid.arrays import EPSILON, Floats

_SHARPNESS = 2.0  # picking the best alone would follow the noise of few validation runs
_NEGLIGIBLE = 0.05  # of the largest weight; such a candidate would only slow the surrogate down
_RULED_OUT = 1e30  # stands for an infinite prediction, whose weight of 0 would give NaN


def weigh(
    predictions: Floats,
    truth: Floats,
    importance: Floats,
    pooled: Callable[[Floats], Floats] = np.asarray,
) -> tuple[Floats, Floats]:
    """Return the (candidates, columns) weights, and the ensemble's m predictions.

    The predictions are (candidates, m, columns), and vary by about 1. A run has no say in
    the weights with which it is predicted. `pooled` may share squared errors between columns.
    """
    predictions = np.where(np.isfinite(predictions), predictions, _RULED_OUT)
    squares = importance[:, None] * (predictions - truth) ** 2 + EPSILON**2
    # Sums without each run. Subtracting it from the total would cancel if it is the worst.
    before = np.cumsum(squares, axis=1)
    after = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]
    others = np.full_like(squares, EPSILON**2)
    others[:, 1:] += before[:, :-1]
    others[:, :-1] += after[:, 1:]
    weights = _shares(pooled(squares.sum(axis=1) + EPSILON**2))
    return weights, np.sum(_shares(pooled(others)) * predictions, axis=0)


def _shares(errors: Floats) -> Floats:
    weights = (errors.min(axis=0) / errors) ** _SHARPNESS
    weights[weights < _NEGLIGIBLE] = 0
    return weights / weights.sum(axis=0)
