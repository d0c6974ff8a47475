"""The Newton basis on a sequence of nodes z_0, z_1, ..., scaled so that φ_j(z_j) = 1:

    φ_0 = 1,    φ_{j+1}(t) = r_j (t − z_j) φ_j(t).

On nodes in Leja order it stays well scaled at any degree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from lejagrid.arrays import Floats, Ints


@dataclass(frozen=True)
class NewtonBasis:
    """n nodes, and the first n recurrence coefficients of the input's density."""

    nodes: Floats
    a: Floats
    b: Floats

    @cached_property
    def _factors_and_values(self) -> tuple[Floats, Floats]:
        n = len(self.nodes)
        factors, values = np.empty(n - 1), np.zeros((n, n))
        values[0] = 1
        for j in range(n - 1):
            unscaled = (self.nodes[j + 1 :] - self.nodes[j]) * values[j, j + 1 :]
            factors[j] = 1 / unscaled[0]
            values[j + 1, j + 1 :] = unscaled / unscaled[0]
        return factors, values.T

    @property
    def factors(self) -> Floats:
        """r_j, of shape (n − 1,)."""
        return self._factors_and_values[0]

    @property
    def vandermonde(self) -> Floats:
        """The unit lower triangular matrix V[i, j] = φ_j(z_i)."""
        return self._factors_and_values[1]

    @cached_property
    def connection(self) -> Floats:
        """The upper triangular matrix C with φ_j = Σ_m C[m, j] p_m; its first row is E[φ_j]."""
        n = len(self.nodes)
        rows = np.zeros((n, n))
        rows[0, 0] = 1
        for j in range(n - 1):
            current, following = rows[j, : j + 1], rows[j + 1]
            following[: j + 1] = (self.a[: j + 1] - self.nodes[j]) * current
            following[1 : j + 2] += self.b[1 : j + 2] * current
            following[:j] += self.b[1 : j + 1] * current[1:]
            following *= self.factors[j]
        return rows.T

    def weights(self) -> Floats:
        """Return the interpolatory weights w_i = E[l_i], which solve Vᵀ w = E[φ]."""
        return solve_triangular(self.vandermonde.T, self.connection[0], unit_diagonal=True)


def leja_order(candidates: Floats, log_score: Floats) -> Ints:
    """Order `candidates` so that each maximises its score times its distances to those before."""
    log_score = log_score.copy()
    order = np.empty(len(candidates), dtype=np.int64)
    with np.errstate(divide="ignore"):
        for k in range(len(candidates)):
            order[k] = np.argmax(log_score >= log_score.max() - 1e-9)
            log_score += np.log(np.abs(candidates - candidates[order[k]]))
    return order
