"""Fit each candidate surrogate, and ensemble them for each output by their weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Mask
from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.joint import Joint
from lejagrid.regression.candidates import (
    Candidate,
    Polynomial,
    centre_and_unit,
    log_interpolant,
    polynomials,
    processes,
)
from lejagrid.regression.crossfit import COVARIANCES
from lejagrid.regression.ensemble import Ensemble, is_plausible, sites_of
from lejagrid.regression.weights import weigh

FEWEST_TO_VALIDATE = 3  # fewer measure nothing
BEYOND_PROCESSES = 1e-7  # no process beats a polynomial with this relative error


class CrossValidated(NamedTuple):
    ensemble: Ensemble
    predicted: Floats  # (m, columns), each made without that point
    noise: Floats  # (columns,): the standard deviation that the regressions put down to noise


def select(
    joint: Joint,
    grid: Interpolant | None,
    points: Floats,
    values: Floats,
    validation_weights: Floats,
    covariances: Sequence[str] = tuple(COVARIANCES),
) -> CrossValidated:
    """Fit (n, columns) values at (n, d) points, which include those of the real `grid`.

    The validation runs are the rows whose (n,) weight is not zero; none of them is on the grid.
    """
    validation = np.flatnonzero(validation_weights)
    plausible = is_plausible(joint, points)
    plausible[validation] = True
    truth = values[validation]
    centre, unit = centre_and_unit(values[plausible])

    def unsettled(columns: Ints, predicted: Floats) -> Mask:
        """Tell on which of the columns this prediction leaves room to improve."""
        errors = np.sum(((predicted - truth[:, columns]) / unit[columns]) ** 2, axis=0)
        return ~(errors < len(truth) * BEYOND_PROCESSES**2)

    # The cheap candidates come first, and the processes only for the columns that they leave.
    remaining = np.flatnonzero(np.ptp(values[plausible], axis=0) > 0)
    unordered = np.array([bool(table.words) for table in joint.tables.values()])
    fitted = polynomials(grid, points, values, validation, unordered)
    for polynomial in fitted:
        remaining = remaining[unsettled(remaining, polynomial.predicted[:, remaining])]
    others = list(log_interpolant(grid, points[validation], truth, values[plausible], remaining))
    for candidate in others:
        columns = candidate.term.columns
        remaining = np.setdiff1d(remaining, columns[~unsettled(columns, candidate.predicted)])

    # Tuning takes the first rows, so mix the grid's points with the others.
    order = np.random.default_rng(0).permutation(np.flatnonzero(plausible))
    validation_rows = np.argsort(order)[np.searchsorted(np.sort(order), validation)]
    sites = sites_of(joint, points[order])
    others += processes(covariances, sites, values[order], validation_rows, remaining)

    contest = _Contest(fitted, others, truth, centre)
    weights, predicted = _weigh(
        (contest.predictions - centre) / unit,
        (truth - centre) / unit,
        validation_weights[validation],
    )
    return CrossValidated(
        contest.ensemble(joint, grid, weights), centre + unit * predicted, contest.noise(weights)
    )


class _Contest:
    """All that compete, a row each: the polynomials, the mean, and each other kind."""

    def __init__(
        self, fitted: list[Polynomial], others: list[Candidate], truth: Floats, centre: Floats
    ) -> None:
        self._polynomials, self._others = fitted, others
        self._truth, self._centre = truth, centre
        self._mean = centre + np.mean(truth - centre, axis=0) if len(truth) else centre
        self._mean_row = len(fitted)
        self._kinds = list(dict.fromkeys(candidate.kind for candidate in others))

        self.predictions = np.full((self._mean_row + 1 + len(self._kinds), *truth.shape), np.inf)
        for row, polynomial in enumerate(fitted):
            self.predictions[row] = polynomial.predicted
        mean_of_others = self._mean - (truth - self._mean) / max(len(truth) - 1, 1)
        self.predictions[self._mean_row] = mean_of_others
        for candidate in others:
            self.predictions[self._row(candidate)][:, candidate.term.columns] = candidate.predicted

    def ensemble(self, joint: Joint, grid: Interpolant | None, weights: Floats) -> Ensemble:
        """Return the sum of all candidates, given their (rows, columns) weights."""
        centre, terms = self._centre, []
        offset = centre + weights[self._mean_row] * (self._mean - centre)
        for candidate in self._others:
            columns = candidate.term.columns
            own = weights[self._row(candidate), columns]
            offset[columns] += own * (candidate.offset - centre[columns])
            if own.any():
                terms.append(candidate.term.weighted(own))

        of_polynomials = weights[: self._mean_row]
        if grid is None or not of_polynomials.any():
            return Ensemble(joint, None, terms, offset)
        on_grid = np.array([polynomial.on_grid - centre for polynomial in self._polynomials])
        together = grid.with_values(np.einsum("pc,pnc->nc", of_polynomials, on_grid))
        return Ensemble(joint, together, terms, offset)

    def noise(self, weights: Floats) -> Floats:
        noise = np.zeros(len(self._centre))
        for candidate in self._others:
            columns = candidate.term.columns
            noise[columns] += weights[self._row(candidate), columns] * candidate.noise
        for row in range(1, self._mean_row):  # a refit beats the interpolant by leaving out noise
            left = np.hypot.reduce(self.predictions[row] - self._truth) / np.sqrt(len(self._truth))
            noise += weights[row] * np.where(weights[row] > 0, left, 0)
        return noise

    def _row(self, candidate: Candidate) -> int:
        return self._mean_row + 1 + self._kinds.index(candidate.kind)


def _weigh(predictions: Floats, truth: Floats, importance: Floats) -> tuple[Floats, Floats]:
    """Weigh one column at a time, which bounds the memory."""
    columns = range(truth.shape[1])
    weights, combined = zip(
        *(weigh(predictions[..., [k]], truth[:, [k]], importance) for k in columns), strict=True
    )
    return np.hstack(weights), np.hstack(combined)
