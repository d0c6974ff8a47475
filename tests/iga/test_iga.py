import struct
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lejagrid.iga import Patch, read_petiga, write_petiga
from lejagrid.iga.laplace import LaplaceSolver
from lejagrid.iga.newton import NewtonSolver
from lejagrid.iga.space import FoldedPatchError

W = np.sqrt(0.5)
ARC = np.array([[1, 0, 0, 1], [W, W, 0, W], [0, 1, 0, 1]])
ANNULUS = Patch([[0, 0, 0, 1, 1, 1], [0, 0, 1, 1]], np.stack([ARC, ARC * [2, 2, 1, 1]], axis=1))


def solve_manufactured(degree, elements):
    """With ν = r³, A = r cos 2θ + r⁻³ solves div(ν grad A) = 0, and ∂A/∂n = 0 on both axes."""
    clockwise = Patch(ANNULUS.knots, ANNULUS.control[::-1])
    breaks = np.linspace(0, 1, elements + 1)
    solver = LaplaceSolver(clockwise, breaks, breaks, degree)

    def exact(v):
        x, y, _ = clockwise(solver.u.points, v).T
        r = np.hypot(x, y)
        return (x**2 - y**2) / r + r**-3.0, r

    values, r = exact(solver.v.points)
    bottom, top = (solver.u.project(exact(v)[0]) for v in (0.0, 1.0))
    solution = solver.solve(clockwise.control, r**3, bottom, top)
    found = solver.v.at(solver.v.points) @ solution.coefficients @ solver.u.at(solver.u.points).T
    error = np.sqrt(solver.v.weights @ (found - values) ** 2 @ solver.u.weights)
    return error, abs(solution.top_flux + 1.5 * np.pi)


@pytest.mark.parametrize("degree", [2, 3, 4])
def test_the_solver_converges_at_its_rate(degree):
    (coarse, _), (fine, flux_error) = (solve_manufactured(degree, n) for n in (16, 32))
    assert np.log2(coarse / fine) == pytest.approx(degree + 1, abs=0.3)
    assert flux_error < 1e-5


def solve_saturating(elements):
    """With ν = 1 + |grad A|², A = sin π(r − 1) needs the source below."""
    clockwise = Patch(ANNULUS.knots, ANNULUS.control[::-1])
    breaks = np.linspace(0, 1, elements + 1)
    solver = NewtonSolver(clockwise, breaks, breaks, 2)
    r = np.linalg.norm(clockwise(solver.u.points, solver.v.points), axis=2).T
    slope = np.pi * np.cos(np.pi * (r - 1))
    curvature = -(np.pi**2) * np.sin(np.pi * (r - 1))
    source = -(1 + 3 * slope**2) * curvature - (slope + slope**3) / r
    found = solver.solve(clockwise.control, lambda g: (1 + g**2, 1 + 3 * g**2), source)
    values = solver.v.at(solver.v.points) @ found @ solver.u.at(solver.u.points).T
    assert solver.areas(clockwise.control).sum() == pytest.approx(0.75 * np.pi)
    return np.sqrt(np.mean((values - np.sin(np.pi * (r - 1))) ** 2))


def test_newtons_solver_converges_at_its_rate():
    assert np.log2(solve_saturating(16) / solve_saturating(32)) == pytest.approx(3, abs=0.3)


def test_a_folded_patch_is_refused():
    solver = LaplaceSolver(ANNULUS, np.linspace(0, 1, 3), np.linspace(0, 1, 3), 2)
    with pytest.raises(FoldedPatchError):
        solver.metric(ANNULUS.control, np.ones((6, 6)))


def test_exchange_with_igakits_objects():
    nurbs = SimpleNamespace(**dict(zip(("knots", "control"), ANNULUS.to_igakit(), strict=True)))
    assert nurbs.control.shape == (3, 2, 4)
    assert_allclose(Patch.from_igakit(nurbs)(0.3, 0.6), [1.4358010399925962, 0.7060278844041352, 0])


def test_petiga_files_have_the_specified_bytes():
    values = [x for v in range(2) for u in range(3) for x in ANNULUS.control[u, v, [0, 1, 3]]]
    header = 1211299, 1, 2, 2, 6, *ANNULUS.knots[0], 1, 4, *ANNULUS.knots[1], 2, 1211214, 18
    write_petiga("annulus.dat", ANNULUS)
    assert Path("annulus.dat").read_bytes() == struct.pack(">5i6d2i4d3i18d", *header, *values)


def test_a_volume_survives_the_round_trip():
    control = np.random.default_rng(0).uniform(1, 2, (2, 3, 4, 4))
    write_petiga("volume.dat", Patch([[0, 0, 1, 1], [0, 0, 1, 2, 2], [0] * 4 + [1] * 4], control))
    assert_array_equal(read_petiga("volume.dat").control, control)
