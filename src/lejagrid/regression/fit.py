"""What `quantify` learns from its evaluations: the surrogate, and its cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats, Mask, Values, real_columns, shaped_like
from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.joint import Joint
from lejagrid.regression.ensemble import Ensemble, is_plausible
from lejagrid.regression.misses import MATERIAL, NOTICED, Accuracy, MissedRuns
from lejagrid.regression.rational.contest import with_rational
from lejagrid.regression.rational.curve import Curve
from lejagrid.regression.selection import FEWEST_TO_VALIDATE, CrossValidated, select

_BORDER_COVARIANCES = ("matern", "matern, oblique")
_SHARE_OF_OTHERS = 0.02  # of the validation runs' weight, when other runs help to choose the fit


@dataclass(frozen=True)
class Evaluations:
    """Runs of the model. Two are at one point only if their values differ.

    A weight is 1 for a random point, less for a probe of a tail, and 0 for any other run.
    """

    points: Floats  # (n, d)
    values: Values  # (n, ...)
    weights: Floats  # (n,)
    failed: Floats  # (f, d)
    failed_weights: Floats  # (f,)

    @property
    def validation_points(self) -> Floats:
        """First those that succeeded, then those that failed."""
        return np.r_[self.points[self.weights > 0], self.failed[self.failed_weights > 0]]

    @property
    def drawn_points(self) -> Floats:
        """The validation points, each as often as it was drawn."""
        return self.validation_points.repeat(self.validation_weights.round().astype(int), axis=0)

    @property
    def validation_weights(self) -> Floats:
        weights = np.r_[self.weights, self.failed_weights]
        return weights[weights > 0]


@dataclass(frozen=True)
class Fit:
    evaluations: Evaluations
    ensemble: Ensemble  # of the outputs' real columns
    predicted: Values  # (m, ...) at the validation points, each without that point
    noise: Floats  # (...) the standard deviation that the regressions put down to noise
    interpolation_error: Floats  # (...) the RMS error of the grid alone; infinite if unknown
    success: Ensemble | None  # above 1/2 where the model is expected to succeed
    expected_success: Mask  # (m,) at the validation points, each without that point
    is_node: Mask  # (n,): whether each run is on the grid
    curves: Sequence[Curve] = ()
    aside: tuple[Floats, Values] | None = None  # the points and values of runs that join no fit
    # At the runs that are neither nodes nor validation runs, each without that point; if known.
    predicted_at_others: Values | None = None

    @property
    def sampled(self) -> Joint:
        """The inputs from which the validation runs were drawn."""
        return self.ensemble.joint

    @cached_property
    def accuracy(self) -> Accuracy:
        runs = self.evaluations
        rows = np.flatnonzero(runs.weights)
        if len(rows) < FEWEST_TO_VALIDATE:  # then nothing excuses a residual
            return Accuracy.of(runs.values, runs.values, np.ones(len(runs.values)))
        return Accuracy.of(runs.values[rows], self.predicted[: len(rows)], runs.weights[rows])

    @property
    def others_left_out(self) -> tuple[Values, Values]:
        """The values of those runs, and these predictions."""
        runs = self.evaluations
        if self.predicted_at_others is None:
            return runs.values[:0], runs.values[:0]
        values = runs.values[(runs.weights == 0) & ~self.is_node]
        return values, self.predicted_at_others.reshape(values.shape)

    @cached_property
    def misses(self) -> MissedRuns:
        runs = self.evaluations
        others = runs.weights == 0
        points, values, should_fit = runs.points[others], runs.values[others], ~self.is_node[others]
        if self.aside is not None:
            points = np.r_[points, self.aside[0]]
            values = np.r_[values, self.aside[1].reshape(-1, *values.shape[1:])]
            should_fit = np.r_[should_fit, np.zeros(len(self.aside[0]), dtype=bool)]
        with threadpool_limits(1):
            predicted = shaped_like(self.ensemble(points), runs.values) if len(points) else values
        rows = self.accuracy.is_missed(values, predicted, NOTICED)
        return MissedRuns(points[rows], values[rows], predicted[rows], should_fit[rows])


def fit(
    joint: Joint,
    grid: Interpolant | None,
    runs: Evaluations,
    curves: Sequence[Curve] = (),
    regress: bool = True,
    has_learned: bool = False,
) -> Fit:
    """Fit the evaluations, among which are those of `grid`; without `regress`, just validate that.

    The validation runs choose the surrogate. The other runs off the grid get a say too if some are
    of active learning, or if the surrogate would otherwise miss one.
    """
    nodes = set(map(tuple, [] if grid is None else grid.points.tolist()))
    is_node = np.array([tuple(point) in nodes for point in runs.points.tolist()])
    others = (runs.weights == 0) & ~is_node
    can_choose = regress and np.count_nonzero(runs.weights) >= FEWEST_TO_VALIDATE
    if not (can_choose and others.any() and has_learned):
        found = _fit(joint, grid, runs, is_node, curves, regress, runs.weights)
        if not (can_choose and others.any() and _misses_materially(found)):
            return found
    say = runs.weights + others * min(_SHARE_OF_OTHERS * runs.weights.sum() / others.sum(), 1)
    return _fit(joint, grid, runs, is_node, curves, regress, say)


def _misses_materially(found: Fit) -> bool:
    _, values, predicted, should_fit = found.misses
    return bool((found.accuracy.is_missed(values, predicted, MATERIAL) & should_fit).any())


def _fit(
    joint: Joint,
    grid: Interpolant | None,
    runs: Evaluations,
    is_node: Mask,
    curves: Sequence[Curve],
    regress: bool,
    say: Floats,
) -> Fit:
    """`say` weighs each run in the choice among the candidates."""
    with threadpool_limits(1):  # more threads would change the last digits
        validation, like = np.flatnonzero(runs.weights), runs.values
        real_grid = grid and grid.with_values(real_columns(grid.values.astype(like.dtype)))
        if real_grid is not None and (len(validation) < FEWEST_TO_VALIDATE or not regress):
            noise = np.zeros(real_grid.values.shape[1])
            ensemble = Ensemble(joint, real_grid, [], np.zeros_like(noise))
            predicted = ensemble(runs.points[validation])
        else:
            weighted = replace(runs, weights=say)
            ensemble, predicted, noise = _select_pooled(joint, real_grid, weighted, curves)
        is_other = runs.weights[say > 0] == 0
        at_failed = ensemble(runs.failed[runs.failed_weights > 0])
        success, expected = _fit_success(joint, runs)
        return Fit(
            runs,
            ensemble,
            shaped_like(np.r_[predicted[~is_other], at_failed], like),
            np.abs(shaped_like(noise, like)),
            _interpolation_error(grid, runs),
            success,
            expected,
            is_node,
            curves,
            predicted_at_others=shaped_like(predicted[is_other], like) if is_other.any() else None,
        )


def _interpolation_error(grid: Interpolant | None, runs: Evaluations) -> Floats:
    if grid is None or not len(rows := np.flatnonzero(runs.weights)):
        return np.full(runs.values.shape[1:], np.inf)
    residuals = np.abs(grid.extrapolate(runs.points[rows]) - runs.values[rows])
    roots = np.sqrt(runs.weights[rows] / runs.weights.sum())
    return np.hypot.reduce((residuals.T * roots).T)


def _select_pooled(
    joint: Joint, grid: Interpolant | None, runs: Evaluations, curves: Sequence[Curve]
) -> CrossValidated:
    """Fit the mean of repeated runs, since a run's own repeats would give its value away.

    Not so for discrete inputs: there the next random point may well be one that was run.
    """

    def best(points: Floats, columns: Floats, weights: Floats) -> CrossValidated:
        fitted = select(joint, grid, points, columns, weights)
        values = shaped_like(columns, runs.values).reshape(len(points), -1)
        for curve in curves:
            fitted = with_rational(fitted, joint, curve, points, values, weights)
        return fitted

    columns = real_columns(runs.values)
    points, group, counts = np.unique(runs.points, axis=0, return_inverse=True, return_counts=True)
    if len(points) == len(columns) or all(table.discrete for table in joint.tables.values()):
        return best(runs.points, columns, runs.weights)
    means = np.zeros((len(points), columns.shape[1]))
    np.add.at(means, group, columns / counts[group, None])
    weights = np.bincount(group, runs.weights).astype(float)
    ensemble, predicted, _ = best(points, means, weights)
    rows = np.searchsorted(np.flatnonzero(weights), group[runs.weights > 0])
    noise = np.hypot.reduce(columns - means[group]) / np.sqrt(len(columns) - len(points))
    return CrossValidated(ensemble, predicted[rows], noise)


def _fit_success(joint: Joint, runs: Evaluations) -> tuple[Ensemble | None, Mask]:
    """Regress on 1 for a success and 0 for a failure, unless all failures are remote."""
    weights = np.r_[runs.weights, runs.failed_weights]
    if not ((runs.failed_weights > 0) | is_plausible(joint, runs.failed)).any():
        return None, np.ones(np.count_nonzero(weights), dtype=bool)
    points = np.r_[runs.points, runs.failed]
    labels = np.r_[np.ones(len(runs.points)), np.zeros(len(runs.failed))][:, None]
    ensemble, predicted, _ = select(joint, None, points, labels, weights, _BORDER_COVARIANCES)
    return ensemble, predicted[:, 0] > 0.5
