"""Stage 1: the nonlinear field of the whole magnet, on quadratic triangles."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from skfem.helpers import dot, grad

from lejagrid.arrays import Floats
from lejagrid.models.magnet import iron
from lejagrid.models.magnet.cross_section import (
    COIL_AREA,
    RADIUS,
    Region,
    Triangulation,
    triangulate,
)

PER_MM = 1e3  # turns a derivative per mm into one per m
_MAX_STEPS = 60


@dataclass(frozen=True)
class WholeField:
    """The potential A_z on a mesh of the cross-section, driven by `ampere_turns`."""

    mesh: Triangulation
    potential: Floats
    ampere_turns: float

    @cached_property
    def basis(self) -> skfem.Basis:
        return _quadratic_basis(self.mesh)

    def sample(self, points: Floats, region: Region | None = None) -> tuple[Floats, Floats]:
        """Return A_z and (B_x, B_y) at (..., 2) points, from the nearest triangle of `region`."""
        x = points.reshape(-1, 2).T
        allowed = np.flatnonzero((self.mesh.regions == region) | (region is None))
        corners = self.basis.mesh.p[:, self.basis.mesh.t[:, allowed]]
        nearby = allowed[KDTree(corners.mean(axis=1).T).query(x.T, k=12)[1]]
        local = np.stack([self.basis.mapping.invF(x[..., None], tind=t) for t in nearby.T])
        depth = np.minimum(local.min(axis=1), 1 - local.sum(axis=1))[..., 0]
        best, rows = depth.argmax(axis=0), np.arange(x.shape[1])
        triangles, reference = nearby[rows, best], local[best, :, rows].transpose(1, 0, 2)

        value, gradient = np.zeros(len(rows)), np.zeros((2, len(rows)))
        for k, dofs in enumerate(self.basis.element_dofs[:, triangles]):
            (shape,) = self.basis.elem.gbasis(self.basis.mapping, reference, k, tind=triangles)
            value += self.potential[dofs] * np.asarray(shape)[:, 0]
            gradient += self.potential[dofs] * shape.grad[..., 0]
        grid = points.shape[:-1]
        flux_density = PER_MM * np.c_[gradient[1], -gradient[0]]
        return value.reshape(grid), flux_density.reshape(*grid, 2)

    def save(self, path: str | os.PathLike[str]) -> None:
        mesh = self.mesh._asdict()
        np.savez_compressed(path, potential=self.potential, ampere_turns=self.ampere_turns, **mesh)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "WholeField":
        with np.load(path) as file:
            mesh = Triangulation(*(file[name] for name in Triangulation._fields))
            return cls(mesh, file["potential"], float(file["ampere_turns"]))


def _quadratic_basis(mesh: Triangulation) -> skfem.Basis:
    return skfem.Basis(skfem.MeshTri(mesh.vertices, mesh.triangles), skfem.ElementTriP2())


@skfem.LinearForm
def _residual(v: Any, w: Any) -> Any:
    return w.nu * dot(grad(w.a), grad(v)) - w.current * v


@skfem.BilinearForm
def _tangent(u: Any, v: Any, w: Any) -> Any:
    along_field = dot(w.direction, grad(u)) * dot(w.direction, grad(v))
    return w.nu * dot(grad(u), grad(v)) + (w.differential - w.nu) * along_field


@skfem.BilinearForm
def _far_field(u: Any, v: Any, _: Any) -> Any:
    return u * v / (iron.MU0 * RADIUS)  # ∂A/∂n + A/R = 0


class _Equations:
    """−div(ν(|B|) grad A) = J, with A = 0 on y = 0."""

    def __init__(self, mesh: Triangulation, ampere_turns: float) -> None:
        self.basis = _quadratic_basis(mesh)
        self.free = self.basis.complement_dofs(self.basis.get_dofs(lambda x: x[1] < 1e-9))
        arc = self.basis.mesh.facets_satisfying(lambda x: x[1] > 1e-9, boundaries_only=True)
        self._far_field = _far_field.assemble(self.basis.boundary(arc))
        regions = np.broadcast_to(mesh.regions[:, None], self.basis.dx.shape)
        self._in_iron = regions == Region.IRON
        sign = 1.0 * (regions == Region.INNER_COIL) - (regions == Region.OUTER_COIL)
        self._current = sign * ampere_turns / COIL_AREA

    def _state(self, potential: Floats) -> tuple[Any, Floats, Floats]:
        a = self.basis.interpolate(potential)
        b = PER_MM * np.hypot(*a.grad)
        return a, b, np.where(self._in_iron, iron.reluctivity(b), 1 / iron.MU0)

    def residual(self, potential: Floats) -> Floats:
        a, _, nu = self._state(potential)
        inside = _residual.assemble(self.basis, a=a, nu=nu, current=self._current)
        return (inside + self._far_field @ potential)[self.free]

    def newton_step(self, potential: Floats, residual: Floats) -> Floats:
        a, b, nu = self._state(potential)
        differential = np.where(self._in_iron, iron.differential_reluctivity(b), nu)
        direction = PER_MM * a.grad / np.maximum(b, 1e-12)
        matrix = _tangent.assemble(
            self.basis, nu=nu, differential=differential, direction=direction
        )
        matrix = (matrix + self._far_field)[self.free][:, self.free].tocsc()
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        step = np.zeros_like(potential)
        step[self.free] = -factors.solve(residual)
        return step


def solve_whole(
    offsets: Floats | None, ampere_turns: float, refinement: float, guess: WholeField | None = None
) -> WholeField:
    """Solve by damped Newton steps, from zero or from the field of a similar outline."""
    mesh = triangulate(offsets, refinement)
    equations = _Equations(mesh, ampere_turns)
    potential = equations.basis.zeros()
    if guess is not None:
        potential[equations.free] = guess.sample(equations.basis.doflocs.T[equations.free])[0]
    residual = equations.residual(potential)
    for _ in range(_MAX_STEPS):
        step = equations.newton_step(potential, residual)
        if np.abs(step).max() < 1e-8 * np.abs(potential).max():
            return WholeField(mesh, potential + step, ampere_turns)
        # The energy is convex, and step · residual is its slope: do not go far past its minimum.
        descent = -step[equations.free] @ residual
        for damping in 0.7 ** np.arange(40):
            residual = equations.residual(potential + damping * step)
            if step[equations.free] @ residual < 0.5 * descent:
                break
        potential = potential + damping * step
    raise RuntimeError(f"the magnet's Newton iteration did not converge in {_MAX_STEPS} steps")
