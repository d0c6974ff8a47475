"""Gauss rules for any density."""

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from lejagrid.arrays import Floats
from lejagrid.rules.newton import leja_order
from lejagrid.rules.rule import Rule


class Gauss(Rule):
    """The Gauss rule of a continuous distribution: exact up to degree 2n − 1, but not nested.

    The nodes come in ascending order. They are the eigenvalues of the Jacobi matrix, after Golub
    and Welsch (1969).

    Parameters
    ----------
    distribution
        As for `Leja`.

    Examples
    --------
    >>> from scipy import stats
    >>> nodes, weights = Gauss(stats.norm()).quadrature(2)
    >>> nodes.round(12), weights.round(12)
    (array([-1.,  1.]), array([0.5, 0.5]))
    """

    name = "gauss"
    nested = False

    def _sequence(self, n: int) -> Floats:
        density = self.marginal.density
        # n nodes rest on the moments up to 2n − 1, which the next coefficient vouches for.
        a, b = density.recurrence(n + 1)
        nodes = eigvalsh_tridiagonal(a[:-1], b[1:-1])
        return nodes[leja_order(nodes, np.maximum(0.5 * density.log_pdf(nodes), -1e6))]

    def _standard_quadrature(self, n: int) -> tuple[Floats, Floats]:
        basis = self.basis(n)
        nodes, a, b = np.sort(basis.nodes), basis.a, basis.b
        # 1/w = Σ p_k² keeps the tiny weights of a tail accurate, as eigenvectors do not.
        previous, current, total = np.zeros(n), np.ones(n), np.ones(n)
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(n - 1):
                previous, current = current, ((nodes - a[k]) * current - b[k] * previous) / b[k + 1]
                total += current**2
        weights = np.where(np.isfinite(total), 1 / total, 0.0)
        return nodes, weights / weights.sum()
