"""Stage 2: the linearised pole region, coupled to a magnetic circuit for the rest."""

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.iga.laplace import LaplaceSolver
from lejagrid.models.magnet import iron, outline
from lejagrid.models.magnet.beam import RING_U, RING_V, BeamGradient
from lejagrid.models.magnet.cross_section import Region
from lejagrid.models.magnet.whole import WholeField

DEPTH = 0.2  # m


def _breaks(refinement: float) -> tuple[Floats, Floats]:
    """Return the mesh in u and v, graded towards the pole faces and their corners."""

    def graded(first: float, last: float, count: int, start: float = 1, end: float = 1) -> Floats:
        s = np.linspace(0, 1, max(round(count * refinement), 1), endpoint=False)
        return first + (last - first) * s**start / (s**start + (1 - s) ** end)

    a, b = outline.ARC_END, outline.CORNER
    u = [
        graded(0, 1, 5, 1, 3),
        graded(RING_U[0], RING_U[1], 1),
        graded(RING_U[1], RING_U[2], 4, 1.2),
        graded(RING_U[2], RING_U[3], 1),
        graded(RING_U[3], 2, 2, 1, 1.5),
        graded(2, 3, 6, 3),
    ]
    v = [
        graded(0, a / 2, 6),
        graded(a / 2, RING_V[0], 3),
        graded(RING_V[0], RING_V[1], 2),
        graded(RING_V[1], a, 2, 1, 1.5),
        graded(a, b, 5, 1.6, 1.6),
        graded(b, (1 + b) / 2, 4, 2),
        graded((1 + b) / 2, 1, 3, 1, 1.5),
    ]
    return np.r_[*u, 3], np.r_[*v, 1]


class PoleRegion:
    """The iron keeps the reluctivity, and the top the potential, of the nominal whole magnet.

    Both are sampled on the nominal patches and carried along as the shape changes.
    """

    def __init__(self, field: WholeField, degree: int, refinement: float) -> None:
        nominal = outline.pole_region(None)
        self.solver = solver = LaplaceSolver(nominal, *_breaks(refinement), degree)
        self.beam = BeamGradient(nominal, solver)

        u, v = solver.u.points, solver.v.points
        in_iron = (u < 1) | (u > 2)
        _, flux_density = field.sample(nominal(u[in_iron], v)[..., :2], Region.IRON)
        self.reluctivity = np.full((len(v), len(u)), 1 / iron.MU0)
        self.reluctivity[:, in_iron] = iron.reluctivity(np.hypot(*flux_density.T))
        self.top = solver.u.project(field.sample(nominal(u, 1.0)[:, :2])[0])
        self._bottom = np.zeros_like(self.top)

        # The yoke's reluctance R_m is the one with which the exact arcs carry the flux Φ0.
        self._ampere_turns = field.ampere_turns
        self.nominal_flux = DEPTH * float(field.sample(nominal(0.0, 1.0)[:2])[0])
        drop = solver.solve(nominal.control, self.reluctivity, self._bottom, self.top).top_flux
        self.reluctance = (field.ampere_turns - drop) / self.nominal_flux

    def potential(self, control: Floats) -> Floats:
        """Return the B-spline coefficients of A_z, as (v, u), for a control net."""
        unit = self.solver.solve(control, self.reluctivity, self._bottom, self.top)
        return self.flux_ratio(unit.top_flux) * unit.coefficients

    def flux_ratio(self, drop: float) -> float:
        """Return Φ/Φ0 from F(A) + R_m Φ = N I, given the magnetomotive drop F at Φ = Φ0."""
        return self._ampere_turns / (drop + self.reluctance * self.nominal_flux)

    def gradient(self, control: Floats, potential: Floats) -> float:
        """Return the beam's mean field gradient in T/m."""
        return self.beam.from_splines(control, potential)
