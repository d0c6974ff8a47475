"""A covariance plus a linear one, k + e^θ x·y, for what is nearly linear in the inputs."""

from collections.abc import Callable

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.regression.covariance import Covariance, Pullback, Sites


class Sloped(Covariance):
    def __init__(self, curved: Covariance) -> None:
        self.name, self._curved = f"{curved.name}, sloped", curved

    def size(self, dimension: int) -> int:
        return self._curved.size(dimension) + 1

    def start(self, sites: Sites, values: Floats) -> Floats:
        return np.r_[self._curved.start(sites, values), 0.0]

    def penalty(self, theta: Floats, dimension: int) -> tuple[float, Floats]:
        value, gradient = self._curved.penalty(theta[:-1], dimension)
        return value, np.r_[gradient, 0.0]

    def against(self, theta: Floats, columns: Sites) -> Callable[[Sites], Floats]:
        curved = self._curved.against(theta[:-1], columns)
        slopes = np.exp(theta[-1]) * columns.standard.T
        return lambda rows: curved(rows) + rows.standard @ slopes

    def linearised(self, theta: Floats, sites: Sites) -> tuple[Floats, Pullback]:
        curved, pullback = self._curved.linearised(theta[:-1], sites)
        linear = np.exp(theta[-1]) * sites.standard @ sites.standard.T
        return curved + linear, lambda weights: np.r_[pullback(weights), np.sum(weights * linear)]
