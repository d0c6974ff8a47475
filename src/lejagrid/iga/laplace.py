"""Solve div(ν grad A) = 0 on a planar NURBS patch whose control points change often."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from lejagrid.arrays import Floats
from lejagrid.iga import assembly
from lejagrid.iga.patch import Patch
from lejagrid.iga.splines import SplineSpace, basis_matrix


class FoldedPatchError(ValueError):
    """The patch's Jacobian is not positive at some Gauss point."""


class Solution(NamedTuple):
    coefficients: Floats  # (v, u) of the B-splines
    top_flux: float  # ∫ ν ∂A/∂n over the side v = 1, from the reactions of its unknowns


class LaplaceSolver:
    """A is given on the sides v = 0 and v = 1; on the other two, ∂A/∂n = 0.

    Everything that depends only on the knots and the mesh is computed here, once. Patches that
    lie side by side are solved as one, joined by a repeated knot.
    """

    def __init__(self, patch: Patch, breaks_u: Floats, breaks_v: Floats, degree: int) -> None:
        self.u = SplineSpace(breaks_u, degree, patch.knots[0], patch.degrees[0])
        self.v = SplineSpace(breaks_v, degree, patch.knots[1], patch.degrees[1])
        self._local_u, self._local_v = self.u.local(), self.v.local()
        self._weights = np.outer(self.v.weights, self.u.weights)
        self._geometry_u, self._geometry_v = (
            [basis_matrix(knots, p, space.points, derivative) for derivative in (0, 1)]
            for knots, p, space in zip(patch.knots, patch.degrees, (self.u, self.v), strict=True)
        )
        self._spare: list[tuple[Floats, ...]] = []

    @property
    def unknowns(self) -> int:
        return self.u.size * (self.v.size - 2)

    def metric(self, control: Floats, reluctivity: Floats) -> Floats:
        """Return ν det J J⁻¹ J⁻ᵀ times the Gauss weights: (3, v points, u points)."""
        planar = control[..., [0, 1, 3]].T
        value, slope = (planar @ basis.T for basis in self._geometry_u)
        position, along_u = self._geometry_v[0] @ value, self._geometry_v[0] @ slope
        along_v = self._geometry_v[1] @ value
        weight = (reluctivity * self._weights).ravel()
        metric = assembly.pull_back(
            position.reshape(3, -1), along_u.reshape(3, -1), along_v.reshape(3, -1), weight
        )
        if not metric[0].min() > 0:
            raise FoldedPatchError("the patch folds over: its Jacobian is not positive everywhere")
        return metric.reshape(3, *self._weights.shape)

    def solve(self, control: Floats, reluctivity: Floats, bottom: Floats, top: Floats) -> Solution:
        """Solve on the patch with these control points.

        `reluctivity` is ν at the Gauss points, (v points, u points). `bottom` and `top` are the
        B-spline coefficients of A on the two sides.
        """
        n, order = self.u.size, self.u.degree + 1
        sums, transposed, stencil, band = work = self._workspace()
        assembly.integrate_v(self.metric(control, reluctivity), self._local_v, self.v.first, sums)
        transposed[:] = sums.transpose(0, 2, 1)
        assembly.integrate_u(transposed, self._local_u, self.u.first, stencil)
        assembly.fill_band(stencil, band)

        # Only the `order` rows of B-splines nearest to a side are coupled to it.
        near_bottom, near_top = slice(None, order * n), slice(-order * n, None)
        field, load = np.zeros(len(band)), np.zeros(len(band))
        field[:n], field[-n:] = bottom, top
        load[near_bottom] -= _multiply(band[near_bottom], np.r_[bottom, np.zeros(n * order - n)])
        load[near_top] -= _multiply(band[near_top], np.r_[np.zeros(n * order - n), top])
        reactions = _multiply(band[near_top], np.r_[np.zeros(n * order - n), np.ones(n)])

        _, field[n:-n], failed = lapack.dpbsv(band[n:-n].T, load[n:-n], lower=1, overwrite_ab=1)
        self._spare.append(work)
        if failed:
            raise np.linalg.LinAlgError("the stiffness matrix is not positive definite")
        return Solution(field.reshape(-1, n), float(reactions @ field[near_top]))

    def _workspace(self) -> tuple[Floats, ...]:
        """Reuse arrays, as mapping fresh pages costs as much as the assembly. Thread-safe."""
        try:
            return self._spare.pop()
        except IndexError:
            degree, points = self.u.degree, len(self.u.points)
            pairs = self.v.size * (degree + 1)
            return (
                np.empty((4, pairs, points)),
                np.empty((4, points, pairs)),
                np.empty((self.u.size, 2 * degree + 1, pairs)),
                np.empty((self.u.size * self.v.size, degree * (self.u.size + 1) + 1)),
            )


def _multiply(band: Floats, vector: Floats) -> Floats:
    return blas.dsbmv(band.shape[1] - 1, 1.0, band.T, vector, lower=1)
