"""A covariance that need not fit the runs which do not matter.

Far from a good design a model does wild things: a transistor cuts off, or a resonance leaves its
band. A process that followed them would be poor where it counts. So a run gets noise of its own,
which grows with its remoteness at a rate that is tuned like any other hyperparameter.
"""

from collections.abc import Callable

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.regression.covariance import Covariance, Pullback, Sites
from lejagrid.regression.trended import Trended

_FIRST_LEVEL, _FIRST_RATE = -12.0, 1.5
_STEEPNESS = 4  # lets the rates reach their useful values within the bounds of the tuning


class Tolerant(Covariance):
    """Adds e^θ₀ (e^(θ·r) − 1) to the variance of each of n runs, given its (n, k) `remoteness` r.

    So it serves only to tune, and to `factorise`; the `inner` covariance predicts.
    """

    def __init__(self, inner: Trended, remoteness: Floats) -> None:
        self.name, self.inner, self._remoteness = inner.name, inner, _STEEPNESS * remoteness
        self._own = 1 + remoteness.shape[1]

    def inner_part(self, theta: Floats) -> Floats:
        return theta[: -self._own]

    def size(self, dimension: int) -> int:
        return self.inner.size(dimension) + self._own

    def start(self, sites: Sites, values: Floats) -> Floats:
        return np.r_[self.inner.start(sites, values), _FIRST_LEVEL, [_FIRST_RATE] * (self._own - 1)]

    def penalty(self, theta: Floats, dimension: int) -> tuple[float, Floats]:
        value, gradient = self.inner.penalty(self.inner_part(theta), dimension)
        return value, np.r_[gradient, np.zeros(self._own)]

    def against(self, theta: Floats, columns: Sites) -> Callable[[Sites], Floats]:
        inner = self.inner.against(self.inner_part(theta), columns)
        return lambda rows: inner(rows) + np.diag(self._noise(theta)[0])

    def linearised(self, theta: Floats, sites: Sites) -> tuple[Floats, Pullback]:
        matrix, pullback = self.inner.linearised(self.inner_part(theta), sites)
        noise, slopes = self._noise(theta)
        return matrix + np.diag(noise), lambda w: np.r_[pullback(w), np.diag(w) @ slopes]

    def _noise(self, theta: Floats) -> tuple[Floats, Floats]:
        """Return the (n,) variances, and their derivatives. A rate counts by its magnitude."""
        level, rates = np.exp(theta[-self._own]), theta[1 - self._own :]
        growth = np.expm1(self._remoteness @ np.abs(rates))
        by_rate = level * (growth + 1)[:, None] * self._remoteness * np.sign(rates)
        return level * growth, np.column_stack([level * growth, by_rate])
