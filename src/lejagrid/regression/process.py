"""Gaussian-process regression: tune a covariance, condition on the data, and predict.

The values are q = μ + f + noise, with f ~ σ² k and noise ~ σ² · nugget. Each column has its own
μ and σ; the columns fitted together share k and the nugget.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.linalg import lapack

from lejagrid.arrays import Floats
from lejagrid.regression.covariance import Covariance, Sites

MAX_CENTRES = 2500  # past this, the process is projected onto so many of its points
_SMALLEST_NUGGET = 1e-12  # relative to k's diagonal; Cholesky's method needs it
_FIRST_NUGGET = 1e-4
_ITERATIONS = 50
_BLOCK = 2**17  # entries of k computed at a time, so that they stay in the cache


class Tuning(NamedTuple):
    covariance: Covariance
    theta: Floats
    nugget: float


class Process(NamedTuple):
    """The posterior mean, offset + k(x, centres) · weights."""

    covariance: Covariance
    theta: Floats
    centres: Sites
    weights: Floats  # (centres, columns)
    offset: Floats  # (columns,)

    def __call__(self, sites: Sites) -> Floats:
        result = np.empty((len(sites.standard), len(self.offset)))
        step = max(_BLOCK // len(self.weights), 64)
        with_centres = self.covariance.against(self.theta, self.centres)
        for first in range(0, len(result), step):
            rows = slice(first, first + step)
            result[rows] = with_centres(sites.take(rows)) @ self.weights
        return result + self.offset


class Posterior(NamedTuple):
    process: Process
    left_out: Floats  # (n, columns): the prediction at each point from all the others
    noise: Floats  # (columns,): the variance that the nugget accounts for


def tune(covariance: Covariance, sites: Sites, values: Floats, effort: int = 1) -> Tuning:
    """Return the most probable hyperparameters, given standardised (n, columns) values."""
    n, d = sites.standard.shape

    def objective(parameters: Floats) -> tuple[float, Floats]:
        theta, nugget = parameters[:-1], np.exp(parameters[-1])
        matrix, pullback = covariance.linearised(theta, sites)
        factor = _factorise(matrix + 1, nugget)  # the constant stands for the unknown μ
        if factor is None:
            return 1e10, np.zeros_like(parameters)
        weights = linalg.cho_solve((factor, True), values, check_finite=False)
        misfit = np.maximum(np.sum(values * weights, axis=0), 1e-300)
        # With σ at its best: −log likelihood = (n/2) log(qᵀK⁻¹q) + (1/2) log det K.
        value = n / 2 * np.log(misfit).mean() + np.log(np.diag(factor)).sum()
        adjoint = _inverse(factor) - (weights * (n / len(misfit) / misfit)) @ weights.T
        penalty, slope = covariance.penalty(theta, d)
        gradient = np.r_[pullback(adjoint) / 2 + slope, nugget * np.trace(adjoint) / 2]
        return (value + penalty) / np.sqrt(n), gradient / np.sqrt(n)

    start = np.r_[covariance.start(sites, values), np.log(_FIRST_NUGGET)]
    bounds = [(-25.0, 8.0)] * (len(start) - 1) + [(np.log(_SMALLEST_NUGGET), 3.0)]
    options = {"maxfun": _ITERATIONS * effort, "ftol": 1e-5 / effort**4}
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
    return Tuning(covariance, best[:-1], float(np.exp(best[-1])))


def condition(tuning: Tuning, sites: Sites, values: Floats) -> Posterior:
    """Fit (n, columns) values. The points must be in an order of which any start is well spread."""
    centres = sites.take(slice(MAX_CENTRES))
    tuning, factor = factorised(tuning, centres)
    covariance, theta, nugget = tuning
    weights = linalg.cho_solve((factor, True), values[:MAX_CENTRES], check_finite=False)
    noise = nugget * np.mean(values[:MAX_CENTRES] * weights, axis=0)
    if len(values) <= MAX_CENTRES:
        inverse_factor = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
        residuals = weights / np.sum(inverse_factor**2, axis=0)[:, None]
    else:
        weights, residuals = _project(tuning, factor, sites, values)
    process = Process(covariance, theta, centres, weights, weights.sum(axis=0))
    return Posterior(process, values - residuals, noise)


def factorised(tuning: Tuning, sites: Sites) -> tuple[Tuning, Floats]:
    """Return the lower Cholesky factor of the sites' covariance, and the nugget that it took."""
    matrix, nugget = tuning.covariance.matrix(tuning.theta, sites, sites) + 1, tuning.nugget
    while (factor := _factorise(matrix.copy(), nugget)) is None:
        nugget *= 10
    return tuning._replace(nugget=nugget), factor


def _project(tuning: Tuning, factor: Floats, sites: Sites, values: Floats) -> tuple[Floats, Floats]:
    """Return the centres' weights and the leave-one-out residuals, in time linear in n.

    This is ridge regression on the features L⁻¹ k(centres, x), with L Lᵀ the centres' matrix.
    """
    covariance, theta, nugget = tuning
    centres = sites.take(slice(MAX_CENTRES))
    blocks = [slice(first, first + MAX_CENTRES) for first in range(0, len(values), MAX_CENTRES)]

    def features(rows: slice, lower: Floats) -> Floats:
        matrix = covariance.matrix(theta, sites.take(rows), centres) + 1
        return linalg.solve_triangular(lower, matrix.T, lower=True, check_finite=False)

    normal, moments = np.zeros_like(factor), np.zeros((len(factor), values.shape[1]))
    for rows in blocks:
        block = features(rows, factor)
        normal += block @ block.T
        moments += block @ values[rows]
    while (normal_factor := _factorise(normal.copy(), nugget)) is None:
        nugget *= 10
    coefficients = linalg.solve_triangular(normal_factor, moments, lower=True)
    both = factor @ normal_factor
    residuals = np.empty_like(values)
    for rows in blocks:
        block = features(rows, both)
        leverage = np.minimum(np.sum(block**2, axis=0), 1 - 1e-6)
        residuals[rows] = (values[rows] - block.T @ coefficients) / (1 - leverage)[:, None]
    return linalg.solve_triangular(both, coefficients, lower=True, trans="T"), residuals


def _factorise(matrix: Floats, nugget: float) -> Floats | None:
    """Overwrite `matrix` with the lower Cholesky factor of matrix + nugget · I, if it has one."""
    matrix.flat[:: len(matrix) + 1] += nugget
    factor, failure = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    return None if failure or not np.isfinite(np.diag(factor)).all() else factor


def _inverse(factor: Floats) -> Floats:
    lower = lapack.dpotri(factor, lower=True)[0]
    inverse = lower + lower.T
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse
