"""Polynomials with fewer terms than the grid has, fitted to all points by least squares.

An interpolant amplifies noise more the further it grows. These fits average it out, at any level
down to round-off. The grid's terms are in order of importance, so each fit takes its first ones,
and one QR factorisation serves them all.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from lejagrid.arrays import Floats, Mask
from lejagrid.grids.interpolant import Interpolant

_MAX_TERMS = 1000
_SHARES = (1, 0.6, 0.35, 0.2)  # of the terms, in each fit


def refits(
    grid: Interpolant, points: Floats, values: Floats, unordered: Mask
) -> Iterator[tuple[Floats, Floats]]:
    """Yield each fit's values on the grid, and its leave-one-out predictions at `points`.

    The (n, d) points must include the grid's own; `values` are (n, columns). No fit ends
    amid the terms of an `unordered` input, as it would then take its words for numbers.
    """
    terms = min(len(grid.values), _MAX_TERMS)
    q, r = linalg.qr(grid.basis(points, terms), mode="economic", check_finite=False)
    projections, on_grid = q.T @ values, grid.basis(grid.points, terms)
    indices = grid.parts[1]
    amid = indices.owner[unordered[indices.axis] & (indices.degree > 1)]
    ends = np.setdiff1d(np.arange(terms + 1), amid)
    sizes = {int(ends[ends <= share * terms].max()) for share in _SHARES}
    for size in sorted(sizes - {0}, reverse=True):
        coefficients = linalg.solve_triangular(r[:size, :size], projections[:size])
        leverage = np.minimum(np.sum(q[:, :size] ** 2, axis=1), 1 - 1e-12)
        residuals = (values - q[:, :size] @ projections[:size]) / (1 - leverage)[:, None]
        yield on_grid[:, :size] @ coefficients, values - residuals
