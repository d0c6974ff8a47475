"""Covariances that depend on a distance r, with r² = Σ_j e^θ_j (x_j − y_j)² + |Bᵀ(x − y)|².

The few columns of B are oblique directions. A kink or a threshold seldom follows an input's axis,
and with them the process can vary quickly across it and slowly along it.
"""

import math
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.compiled import kernel
from lejagrid.regression.covariance import Covariance, Pullback, Sites, relevance_penalty

_TYPICAL_REACH = 0.1  # Σ e^θ_j before any data
_DIRECTION_SPREAD = 0.5  # the prior standard deviation of an entry of B

_TAYLOR = tuple(1 / math.factorial(k) for k in range(13, -1, -1))  # of exp, to round-off
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has trailing zeros
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in the last bits
_UNDERFLOW = -708.0


class Radial(Covariance):
    def __init__(self, name: str, directions: int = 0) -> None:
        self.name, self._directions = name, directions

    @abstractmethod
    def _profile(self, squared: Floats) -> Floats:
        """Return k, given r², which it overwrites."""

    @abstractmethod
    def _with_slope(self, squared: Floats) -> tuple[Floats, Floats]:
        """Return k and dk/d(r²)."""

    def size(self, dimension: int) -> int:
        return dimension * (1 + min(self._directions, dimension))

    def start(self, sites: Sites, values: Floats) -> Floats:
        d = sites.standard.shape[1]
        relevance = np.full(d, np.log(_TYPICAL_REACH / d))
        if not self._directions:
            return relevance
        directions = _steepest_directions(sites.standard, values)[:, : self._directions]
        return np.r_[relevance, 0.3 * directions.ravel()]

    def penalty(self, theta: Floats, dimension: int) -> tuple[float, Floats]:
        value, gradient = relevance_penalty(theta[:dimension], np.log(_TYPICAL_REACH / dimension))
        entries = theta[dimension:] / _DIRECTION_SPREAD
        return value + float(entries @ entries) / 2, np.r_[gradient, entries / _DIRECTION_SPREAD]

    def against(self, theta: Floats, columns: Sites) -> Callable[[Sites], Floats]:
        squared_distances = _squared_distances_to(_embed(theta, columns))
        return lambda rows: self._profile(squared_distances(_embed(theta, rows)))

    def linearised(self, theta: Floats, sites: Sites) -> tuple[Floats, Pullback]:
        x, embedded = sites.standard, _embed(theta, sites)
        covariance, slope = self._with_slope(_squared_distances_to(embedded)(embedded))

        def pullback(weights: Floats) -> Floats:
            # Σ_ab S_ab |e_a − e_b|² = 2 tr(Eᵀ L E), with L the Laplacian of the weights S.
            slopes = weights * slope
            by_embedded = 4 * (slopes.sum(axis=1)[:, None] * embedded - slopes @ embedded)
            d = x.shape[1]
            by_relevance = np.sum(by_embedded[:, :d] * embedded[:, :d], axis=0) / 2
            return np.r_[by_relevance, (x.T @ by_embedded[:, d:]).ravel()]

        return covariance, pullback


class SquaredExponential(Radial):
    """k = exp(−r²/2), for smooth models."""

    def _profile(self, squared: Floats) -> Floats:
        return _squared_exponential(squared.ravel()).reshape(squared.shape)

    def _with_slope(self, squared: Floats) -> tuple[Floats, Floats]:
        covariance = np.exp(-0.5 * squared)
        return covariance, -0.5 * covariance


class Matern(Radial):
    """k = (1 + r + r²/3) exp(−r): Matérn's covariance of order 5/2."""

    def _profile(self, squared: Floats) -> Floats:
        return _matern(squared.ravel()).reshape(squared.shape)

    def _with_slope(self, squared: Floats) -> tuple[Floats, Floats]:
        r = np.sqrt(squared)
        covariance = (squared / 3 + r + 1) * np.exp(-r)
        return covariance, covariance * (1 + r) / (-6 * (1 + r) - 2 * squared)


@kernel
def _squared_exponential(squared: Floats) -> Floats:
    for k in range(len(squared)):
        squared[k] = _exp(-0.5 * squared[k])
    return squared


@kernel
def _matern(squared: Floats) -> Floats:
    for k in range(len(squared)):
        r = np.sqrt(squared[k])
        squared[k] = (squared[k] / 3 + r + 1) * _exp(-r)
    return squared


@kernel
def _exp(x: float) -> float:
    """Return exp(x) = 2^n exp(x − n ln 2) for x ≤ 0, with Cody and Waite's reduction.

    Unlike the C library's, it can be vectorised. NumPy's is that only with AVX-512, and otherwise
    takes most of a prediction's time.
    """
    x = max(x, _UNDERFLOW)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    n = rounded - _ROUNDER
    rest, series = x - n * _LN2_HIGH - n * _LN2_LOW, 0.0
    for coefficient in _TAYLOR:
        series = series * rest + coefficient
    bits = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52)
    return float(series * bits.view(np.float64))


def _embed(theta: Floats, sites: Sites) -> Floats:
    """Return coordinates in which r is the Euclidean distance."""
    x = sites.standard
    d = x.shape[1]
    along_axes = x * np.exp(theta[:d] / 2)
    return np.hstack([along_axes, x @ theta[d:].reshape(d, -1)]) if len(theta) > d else along_axes


def _squared_distances_to(columns: Floats) -> Callable[[Floats], Floats]:
    """|x − y|² = −2 x·y + |x|² + |y|² is one product of matrices."""
    right = np.column_stack([columns, np.ones(len(columns)), np.sum(columns**2, axis=1)])

    def from_rows(rows: Floats) -> Floats:
        left = np.column_stack([-2 * rows, np.sum(rows**2, axis=1), np.ones(len(rows))])
        squared = left @ right.T
        return np.maximum(squared, 0, out=squared)

    return from_rows


def _steepest_directions(x: Floats, values: Floats) -> Floats:
    """Return the (d, d) principal axes of a rough fit's gradients, the steepest first."""
    d = x.shape[1]
    bell = np.exp(-_squared_distances_to(x)(x) / (2 * d))
    weights = np.linalg.solve(bell + 0.01 * np.eye(len(x)), values)
    moments = np.zeros((d, d))
    for column in weights.T:
        gradients = (bell * column) @ x - (bell @ column)[:, None] * x
        moments += gradients.T @ gradients
    return np.linalg.eigh(moments).eigenvectors[:, ::-1]
