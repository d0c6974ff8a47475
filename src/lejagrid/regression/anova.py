"""A product of covariances of one input each: k = ∏_j (1 + Σ_c w_jc k_c(x_j, y_j)).

Multiplied out, it has a term for each input and each interaction, as the ANOVA decomposition has.
It suits models that are nearly sums or products of functions of one input, however rough those
are. With x standardised and u uniform, and Bernoulli's polynomials B, the five parts are

    x x',    (x² − 1)(x'² − 1),    1/(1 + (x − x')²/16),    −30 B₄(|u − u'|),    6 B₂(|u − u'|):

a slope, a curvature, a smooth wave, and a cubic and a linear spline. Their weights are
log w_jc = relevance_j + level_c + departure_jc.
"""

from collections.abc import Callable

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.compiled import kernel
from lejagrid.regression.covariance import Covariance, Pullback, Sites, relevance_penalty

_TYPICAL_REACH = 0.3  # Σ e^relevance before any data
_TYPICAL_LEVELS = np.array([0.0, -2.0, -2.0, -3.0, -4.0])
_LEVEL_SPREAD = 5.0
_DEPARTURE_SPREAD = 1.5
_PARTS = 5


class Anova(Covariance):
    name = "anova"

    def size(self, dimension: int) -> int:
        return dimension + _PARTS + dimension * _PARTS

    def start(self, sites: Sites, values: Floats) -> Floats:
        d = sites.standard.shape[1]
        return np.r_[np.full(d, np.log(_TYPICAL_REACH / d)), _TYPICAL_LEVELS, np.zeros(d * _PARTS)]

    def penalty(self, theta: Floats, dimension: int) -> tuple[float, Floats]:
        relevance, levels, departures = np.split(theta, [dimension, dimension + _PARTS])
        value, gradient = relevance_penalty(relevance, np.log(_TYPICAL_REACH / dimension))
        levels = (levels - _TYPICAL_LEVELS) / _LEVEL_SPREAD
        departures = departures / _DEPARTURE_SPREAD
        value += (levels @ levels + departures @ departures) / 2
        return value, np.r_[gradient, levels / _LEVEL_SPREAD, departures / _DEPARTURE_SPREAD]

    def against(self, theta: Floats, columns: Sites) -> Callable[[Sites], Floats]:
        weights, (y, v) = _weights(theta, columns.standard.shape[1]), _by_input(columns)
        return lambda rows: _against_many(weights, y, v, *_by_input(rows)).T

    def matrix(self, theta: Floats, rows: Sites, columns: Sites) -> Floats:
        weights = _weights(theta, columns.standard.shape[1])
        return _product(weights, *_by_input(rows), *_by_input(columns))

    def linearised(self, theta: Floats, sites: Sites) -> tuple[Floats, Pullback]:
        weights = _weights(theta, sites.standard.shape[1])
        covariance = self.matrix(theta, sites, sites)

        def pullback(adjoint: Floats) -> Floats:
            scaled = adjoint * covariance
            folded = 2 * np.tril(scaled) - np.diag(np.diag(scaled))  # as it is symmetric
            by_weight = weights * _sum_parts(weights, *_by_input(sites), folded)
            return np.r_[by_weight.sum(axis=1), by_weight.sum(axis=0), by_weight.ravel()]

        return covariance, pullback


def _weights(theta: Floats, dimension: int) -> Floats:
    relevance, levels, departures = np.split(theta, [dimension, dimension + _PARTS])
    return np.exp(relevance[:, None] + levels + departures.reshape(dimension, _PARTS))


def _by_input(sites: Sites) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(sites.standard.T), np.ascontiguousarray(sites.uniform.T)


@kernel
def _parts(x: float, u: float, y: float, v: float) -> tuple[float, float, float, float, float]:
    gap = abs(u - v)
    arch = gap * (1 - gap)
    wave = 16 / (16 + (x - y) ** 2)
    return x * y, (x * x - 1) * (y * y - 1), wave, 1 - 30 * arch * arch, 1 - 6 * arch


@kernel
def _product(weights: Floats, x: Floats, u: Floats, y: Floats, v: Floats) -> Floats:
    result = np.ones((x.shape[1], y.shape[1]))
    for a in range(len(result)):
        row = result[a]
        for j in range(len(weights)):
            w0, w1, w2, w3, w4 = weights[j]
            x_a, u_a, y_j, v_j = x[j, a], u[j, a], y[j], v[j]
            for b in range(len(row)):
                slope, curvature, wave, cubic, linear = _parts(x_a, u_a, y_j[b], v_j[b])
                row[b] *= 1 + w0 * slope + w1 * curvature + w2 * wave + w3 * cubic + w4 * linear
    return result


@kernel
def _against_many(weights: Floats, x: Floats, u: Floats, y: Floats, v: Floats) -> Floats:
    """Return `_product` to round-off in half the time, with each sum arranged for many y."""
    result = np.ones((x.shape[1], y.shape[1]))
    for a in range(len(result)):
        row = result[a]
        for j in range(len(weights)):
            w0, w1, w2, w3, w4 = weights[j]
            x_a, u_a, y_j, v_j = x[j, a], u[j, a], y[j], v[j]
            slope, curvature = w0 * x_a, w1 * (x_a * x_a - 1)
            level, wave, cubic, linear = 1 + w3 + w4 - curvature, 16 * w2, -30 * w3, -6 * w4
            for b in range(len(row)):
                gap, distance = abs(u_a - v_j[b]), x_a - y_j[b]
                arch = gap - gap * gap
                smooth = level + y_j[b] * (slope + curvature * y_j[b])
                row[b] *= smooth + arch * (linear + cubic * arch) + wave / (16 + distance**2)
    return result


@kernel
def _sum_parts(weights: Floats, x: Floats, u: Floats, lower: Floats) -> Floats:
    """Return the sum over b ≤ a of lower_ab k_c / (1 + Σ w k), for each input and part."""
    result, n = np.empty_like(weights), len(lower)
    for j in range(len(weights)):
        w0, w1, w2, w3, w4 = weights[j]
        x_j, u_j = x[j], u[j]
        # A sum for each column, which the compiler can vectorise without reordering any.
        slopes, curvatures, waves = np.zeros(n), np.zeros(n), np.zeros(n)
        cubics, linears = np.zeros(n), np.zeros(n)
        for a in range(n):
            row, x_a, u_a = lower[a], x_j[a], u_j[a]
            for b in range(a + 1):
                slope, curvature, wave, cubic, linear = _parts(x_a, u_a, x_j[b], u_j[b])
                share = row[b] / (
                    1 + w0 * slope + w1 * curvature + w2 * wave + w3 * cubic + w4 * linear
                )
                slopes[b] += share * slope
                curvatures[b] += share * curvature
                waves[b] += share * wave
                cubics[b] += share * cubic
                linears[b] += share * linear
        # Assigning the row at once would take seconds longer to compile.
        for part, sums in enumerate((slopes, curvatures, waves, cubics, linears)):
            result[j, part] = sums.sum()
    return result
