"""One direction of a tensor-product spline space, with its Gauss points."""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import linalg
from scipy.interpolate import BSpline

from lejagrid.arrays import Floats


def basis_matrix(knots: Floats, degree: int, points: Floats, derivative: int = 0) -> Floats:
    """Return every B-spline, or its derivative, at `points`: (points, functions)."""
    return BSpline(knots, np.eye(len(knots) - degree - 1), degree)(points, derivative)


class SplineSpace:
    """Splines of `degree` on the elements between `breaks`.

    They are as smooth as they can be, except at the geometry's own knots, where they are no
    smoother than the geometry.
    """

    def __init__(
        self, breaks: Floats, degree: int, geometry_knots: Floats, geometry_degree: int
    ) -> None:
        repeats = np.isclose(breaks[:, None], geometry_knots, rtol=0, atol=1e-12).sum(axis=1)
        if repeats.sum() != len(geometry_knots):
            raise ValueError("every knot of the geometry must be a break of the mesh")
        repeats = np.where(repeats > 0, np.maximum(repeats + degree - geometry_degree, 1), 1)
        self.degree, self.knots = degree, np.repeat(breaks, repeats)
        self.size = len(self.knots) - degree - 1
        self.first = np.cumsum(repeats)[:-1] - degree - 1  # each element's first B-spline

        nodes, weights = leggauss(degree + 1)
        widths = np.diff(breaks)[:, None]
        self.points = (breaks[:-1, None] + widths * (nodes + 1) / 2).ravel()
        self.weights = (widths * weights / 2).ravel()

    def at(self, points: Floats, derivative: int = 0) -> Floats:
        return basis_matrix(self.knots, self.degree, points, derivative)

    def local(self) -> Floats:
        """Return values and slopes as [derivative, element, Gauss point, local B-spline]."""
        order = self.degree + 1
        rows = np.arange(len(self.points)).reshape(-1, order, 1)
        columns = self.first[:, None, None] + np.arange(order)
        return np.stack([self.at(self.points, derivative)[rows, columns] for derivative in (0, 1)])

    def project(self, values: Floats) -> Floats:
        """Return the coefficients of the L2 projection of values given at the Gauss points."""
        basis = self.at(self.points)
        weighted = basis.T * self.weights
        return linalg.solve(weighted @ basis, weighted @ values, assume_a="positive definite")
