"""A covariance plus those of a plane and of each input's square, which carry on beyond the runs."""

from collections.abc import Callable

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.regression.covariance import Covariance, Pullback, Sites

_FIRST_LOG_VARIANCES = (0.0, -5.0)


class Trended(Covariance):
    """k + e^θ₁ (1 + x·y) + e^θ₂ x²·y², where k is 1 on its diagonal."""

    def __init__(self, curved: Covariance) -> None:
        self.name, self._curved = f"{curved.name}, trended", curved

    def size(self, dimension: int) -> int:
        return self._curved.size(dimension) + 2

    def start(self, sites: Sites, values: Floats) -> Floats:
        return np.r_[self._curved.start(sites, values), _FIRST_LOG_VARIANCES]

    def penalty(self, theta: Floats, dimension: int) -> tuple[float, Floats]:
        value, gradient = self._curved.penalty(theta[:-2], dimension)
        return value, np.r_[gradient, 0.0, 0.0]

    def against(self, theta: Floats, columns: Sites) -> Callable[[Sites], Floats]:
        curved, terms = self._curved.against(theta[:-2], columns), np.hstack(_terms(theta, columns))
        return lambda rows: curved(rows) + np.hstack(_terms(theta, rows)) @ terms.T

    def diagonal(self, theta: Floats, sites: Sites) -> Floats:
        return 1 + np.sum(np.hstack(_terms(theta, sites)) ** 2, axis=1)

    def linearised(self, theta: Floats, sites: Sites) -> tuple[Floats, Pullback]:
        curved, pullback = self._curved.linearised(theta[:-2], sites)
        plane, squares = (terms @ terms.T for terms in _terms(theta, sites))
        return (
            curved + plane + squares,
            lambda weights: np.r_[
                pullback(weights), np.sum(weights * plane), np.sum(weights * squares)
            ],
        )


def _terms(theta: Floats, sites: Sites) -> tuple[Floats, Floats]:
    x, (plane, squares) = sites.standard, np.exp(theta[-2:] / 2)
    return plane * np.column_stack([np.ones(len(x)), x]), squares * x**2
