"""Everything that `quantify` learns from its evaluations: the surrogate, and its checks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats, Mask, Values, real_columns, shaped_like
from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.joint import Joint
from lejagrid.regression.blend import Blend, is_plausible
from lejagrid.regression.rational.contest import with_rational
from lejagrid.regression.rational.curve import Curve
from lejagrid.regression.selection import FEWEST_CHECKS, Checked, select

_BORDER_COVARIANCES = ("matern", "matern, oblique")


@dataclass(frozen=True)
class Evaluations:
    """Runs of the model. Two are at one point only if their values differ.

    A weight is 1 for a random point, less for a probe of a tail, and 0 for what is no check.
    """

    points: Floats  # (n, d)
    values: Values  # (n, ...)
    weights: Floats  # (n,)
    failed: Floats  # (f, d)
    failed_weights: Floats  # (f,)

    @property
    def check_points(self) -> Floats:
        """First those that succeeded, then those that failed."""
        return np.r_[self.points[self.weights > 0], self.failed[self.failed_weights > 0]]

    @property
    def drawn_points(self) -> Floats:
        """The check points, each as often as it was drawn."""
        return self.check_points.repeat(self.check_weights.round().astype(int), axis=0)

    @property
    def check_weights(self) -> Floats:
        weights = np.r_[self.weights, self.failed_weights]
        return weights[weights > 0]


@dataclass(frozen=True)
class Fit:
    evaluations: Evaluations
    blend: Blend  # of the outputs' real columns
    predicted: Values  # (m, ...) at the check points, each without that point
    noise: Floats  # (...) the standard deviation that the regressions put down to noise
    interpolation_error: Floats  # (...) the RMS error of the grid alone; infinite if unknown
    success: Blend | None  # above 1/2 where the model is expected to succeed
    expected_success: Mask  # (m,) at the check points, each without that point
    curves: Sequence[Curve] = ()


def fit(
    joint: Joint,
    grid: Interpolant | None,
    runs: Evaluations,
    curves: Sequence[Curve] = (),
    regress: bool = True,
) -> Fit:
    """Fit the evaluations, among which are those of `grid`; without `regress`, just check that."""
    with threadpool_limits(1):  # more threads would change the last digits
        checks, like = np.flatnonzero(runs.weights), runs.values
        interpolation_error = np.full(like.shape[1:], np.inf)
        if grid is not None and len(checks):
            residuals = np.abs(grid.extrapolate(runs.points[checks]) - like[checks])
            roots = np.sqrt(runs.weights[checks] / runs.weights.sum())
            interpolation_error = np.hypot.reduce((residuals.T * roots).T)
        real_grid = grid and grid.with_values(real_columns(grid.values.astype(like.dtype)))
        if real_grid is not None and (len(checks) < FEWEST_CHECKS or not regress):
            noise = np.zeros(real_grid.values.shape[1])
            blend = Blend(joint, real_grid, [], np.zeros_like(noise))
            predicted = blend(runs.points[checks])
        else:
            blend, predicted, noise = _select_pooled(joint, real_grid, runs, curves)
        predicted = np.r_[predicted, blend(runs.failed[runs.failed_weights > 0])]
        success, expected = _fit_success(joint, runs)
    noise = np.abs(shaped_like(noise, like))
    predicted = shaped_like(predicted, like)
    return Fit(runs, blend, predicted, noise, interpolation_error, success, expected, curves)


def _select_pooled(
    joint: Joint, grid: Interpolant | None, runs: Evaluations, curves: Sequence[Curve]
) -> Checked:
    """Fit the mean of repeated runs, since a check's own repeats would give its value away.

    Not so for discrete inputs: there the next random point may well be one that was run.
    """

    def best(points: Floats, columns: Floats, weights: Floats) -> Checked:
        checked = select(joint, grid, points, columns, weights)
        values = shaped_like(columns, runs.values).reshape(len(points), -1)
        for curve in curves:
            checked = with_rational(checked, joint, curve, points, values, weights)
        return checked

    columns = real_columns(runs.values)
    points, group, counts = np.unique(runs.points, axis=0, return_inverse=True, return_counts=True)
    if len(points) == len(columns) or all(table.discrete for table in joint.tables.values()):
        return best(runs.points, columns, runs.weights)
    means = np.zeros((len(points), columns.shape[1]))
    np.add.at(means, group, columns / counts[group, None])
    weights = np.bincount(group, runs.weights).astype(float)
    blend, predicted, _ = best(points, means, weights)
    rows = np.searchsorted(np.flatnonzero(weights), group[runs.weights > 0])
    noise = np.hypot.reduce(columns - means[group]) / np.sqrt(len(columns) - len(points))
    return Checked(blend, predicted[rows], noise)


def _fit_success(joint: Joint, runs: Evaluations) -> tuple[Blend | None, Mask]:
    """Regress on 1 for a success and 0 for a failure, unless all failures are remote."""
    weights = np.r_[runs.weights, runs.failed_weights]
    if not ((runs.failed_weights > 0) | is_plausible(joint, runs.failed)).any():
        return None, np.ones(np.count_nonzero(weights), dtype=bool)
    points = np.r_[runs.points, runs.failed]
    labels = np.r_[np.ones(len(runs.points)), np.zeros(len(runs.failed))][:, None]
    blend, predicted, _ = select(joint, None, points, labels, weights, _BORDER_COVARIANCES)
    return blend, predicted[:, 0] > 0.5
