"""Reliability problems: a model is out of spec where any of its margins is negative.

The `rp` formulas are those of TNO's black-box reliability challenge. The references are closed
forms, quadratures, or 2·10⁷ random points, which leave a relative standard error below 0.8%.
"""

import zlib
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lejagrid.arrays import Floats

from problem import Model

_NORMAL = stats.norm()
_tail = _NORMAL.sf


class Problem(NamedTuple):
    inputs: list[Any]
    margins: Model  # (n,), or (n, k) if there are several
    rate: float

    def least_margin(self, y: Floats) -> Floats:
        return self.margins(y).reshape(len(y), -1).min(axis=1)


def _lognormal(mean: float, std: float) -> Any:
    variance = np.log1p((std / mean) ** 2)
    return stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))


def _normals(means: list[float], stds: list[float]) -> list[Any]:
    return list(map(stats.norm, means, stds))


def _noise(y: Floats) -> Floats:
    """Standard normal, and a function of the point, as a mesher's is."""
    return np.array([np.random.default_rng(zlib.crc32(row.tobytes())).normal() for row in y])


def _oscillator(y: Floats) -> Floats:
    mass, first_spring, second_spring, yield_point, force, duration = y.T
    stiffness = first_spring + second_spring
    swing = 2 * force / stiffness * np.sin(np.sqrt(stiffness / mass) * duration / 2)
    return 3 * yield_point - np.abs(swing)


def _rp60(y: Floats) -> Floats:
    """Bars in series and in parallel: many kinks."""
    full, half = y[:, :4].T - y[:, 4], y[:, :4].T - y[:, 4] / 2
    redundant = np.max([half[1:].min(axis=0), full[1:3].min(axis=0), full[3]], axis=0)
    return np.minimum(full[0], redundant)


def _rp53(y: Floats) -> Floats:
    """A wavy limit."""
    return np.sin(2.5 * y[:, 0]) + 2 - (y[:, 0] ** 2 + 4) * (y[:, 1] - 1) / 20


def _rp38(y: Floats) -> Floats:
    a, b, c, d, e, f, g = y.T
    ratio = (d**2 - 4 * e * f * g**2 + d * (f + 4 * e + 2 * f * g)) / (d + f + 2 * f * g)
    return 155_900 - a * (b / c) ** 3 / 2 * ratio / (d * e)


def _four_branch(y: Floats) -> Floats:
    """Waarts's series system, with four regions."""
    along, across = np.abs(y[:, 0] + y[:, 1]), np.abs(y[:, 0] - y[:, 1])
    return np.minimum(3 + across**2 / 10 - along / np.sqrt(2), 7 / np.sqrt(2) - across)


def _rp8(y: Floats) -> Floats:
    """A frame's plastic collapse."""
    return np.sum(y * [1, 2, 2, 1, -5, -5], axis=1)


def _rp25(y: Floats) -> Floats:
    """The likeliest failure lies in a corner."""
    a, b = y.T
    return np.maximum(a**2 - 8 * b + 16, b - 16 * a + 32)


def _rp110(y: Floats) -> Floats:
    """The margin falls fastest away from the region that matters."""
    a, b = y.T
    return np.minimum(
        np.where(a > 3.5, 4 - a, 0.85 - a / 10), np.where(b > 2, 0.5 - b / 10, 2.3 - b)
    )


def _rp77(y: Floats) -> Floats:
    """A jump, with failures on both of its sides."""
    a, b, c = y.T
    return np.where(c > 5, c, a - c) - b


def _diagonal(y: Floats) -> Floats:
    return y.sum(axis=1) / np.sqrt(y.shape[1])


def _hidden_mode(y: Floats) -> Floats:
    """The margin that matters is the lesser one only near its own limit."""
    return np.c_[4.5 - _diagonal(y[:, :5]), 20 * (3.7 - _diagonal(y[:, 5:]))]


def _island(y: Floats) -> Floats:
    """A small disc holds nearly all of the rate."""
    return np.c_[4.5 - y[:, 0], 20 * (np.hypot(y[:, 0] + 1.8, y[:, 1] - 2.4) - 0.3)]


_OSCILLATOR = _normals([1, 1, 0.1, 0.5, 1.1, 1], [0.05, 0.1, 0.01, 0.05, 0.22, 0.2])
_BARS = [*(_lognormal(mean, mean / 10) for mean in (2200, 2100, 2300, 2000)), _lognormal(1200, 480)]
_RP38 = [stats.norm(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)]
_FRAME = [*[_lognormal(120, 12)] * 4, _lognormal(50, 10), _lognormal(40, 8)]

ORDINARY = {
    "oscillator": Problem(_OSCILLATOR, _oscillator, 6.349e-2),
    "rp60": Problem(_BARS, _rp60, 4.490e-2),
    "rp53": Problem(_normals([1.5, 2.5], [1, 1]), _rp53, 3.132e-2),
    "rp38": Problem(_RP38, _rp38, 8.020e-3),
    "four_branch": Problem([_NORMAL] * 2, _four_branch, 2.228e-3),
    "rp54": Problem([stats.expon()] * 20, lambda y: y.sum(axis=1) - 8.951, 9.906e-4),
    "rp8_noisy": Problem(_FRAME, lambda y: _rp8(y) + 7.4 * _noise(y), 8.175e-4),
    "rp8": Problem(_FRAME, _rp8, 7.908e-4),
    "rp25": Problem([_NORMAL] * 2, _rp25, 4.149e-5),
    "rp110": Problem([_NORMAL] * 2, _rp110, 3.196e-5),
    "rp107": Problem([_NORMAL] * 10, lambda y: 5 * np.sqrt(10) - y.sum(axis=1), _tail(5)),
    "rp77": Problem(_normals([10, 0, 4], [0.5, 1, 1]), _rp77, 2.691e-7),
}
# Made to break surrogates.
HARD = {
    "two_sided": Problem(
        [_NORMAL] * 20, lambda y: 4 + np.outer(_diagonal(y), [-1, 1]), 2 * _tail(4)
    ),
    "weakest_link": Problem([_NORMAL] * 10, lambda y: 4.5 - y, 1 - _NORMAL.cdf(4.5) ** 10),
    "sphere": Problem([_NORMAL] * 10, lambda y: 40 - np.sum(y**2, axis=1), stats.chi2(10).sf(40)),
    "paraboloid": Problem(
        [_NORMAL] * 20,
        lambda y: 6 - y[:, 0] - np.sum(y[:, 1:] ** 2, axis=1) / 10,
        stats.chi2(19).expect(lambda q: _tail(6 - q / 10), ub=200),
    ),
    "hidden_mode": Problem([_NORMAL] * 10, _hidden_mode, 1 - _NORMAL.cdf(4.5) * _NORMAL.cdf(3.7)),
    "island": Problem([_NORMAL] * 2, _island, _tail(4.5) + stats.ncx2(2, 9).cdf(0.09)),
    "loud": Problem(
        [_NORMAL] * 6, lambda y: 4 - _diagonal(y) + _noise(y) / 2, _tail(4 / np.sqrt(1.25))
    ),
    "pass_fail": Problem([_NORMAL] * 4, lambda y: np.sign(3.5 - _diagonal(y)), _tail(3.5)),
}
# The method's constants were chosen on every other problem.
TUNING = {*list(ORDINARY)[::2], *list(HARD)[::2]}
