from itertools import product

import numpy as np
import pytest
from numpy.polynomial import polynomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import lejagrid as lg
from lejagrid.models.magnet import PARAMETERS, Magnet, outline
from lejagrid.models.magnet.poles import PoleRegion
from lejagrid.models.magnet.saturating import SaturatingMagnet
from lejagrid.models.magnet.whole import solve_whole

from helpers import REFERENCE

INPUTS = {name: stats.uniform(0, 1) if "w" in name else stats.uniform(-1, 2) for name in PARAMETERS}
pytestmark = pytest.mark.xdist_group("magnet")


@pytest.fixture(scope="module")
def field():
    return solve_whole(None, ampere_turns=2600, refinement=1)


@pytest.fixture(scope="module")
def magnet(field):
    return Magnet(field=field)


@pytest.fixture(scope="module")
def poles(field):
    return PoleRegion(field, degree=3, refinement=1)


@pytest.fixture(scope="module")
def saturating():
    return SaturatingMagnet(ampere_turns=2600, refinement=1)


def test_the_exact_arcs_are_circles():
    along = np.linspace(0, outline.ARC_END, 30)
    for curve, centre, radius in zip(outline.curves(None), (-6, -3), (4, 5), strict=True):
        assert_allclose(np.linalg.norm(curve(along) - [centre, 0, 0], axis=1), radius, rtol=1e-14)


def test_stage_1_agrees_with_the_originals_femm_run(field, poles):
    potential, _ = field.sample(np.array([[-26, 20], [-5, 20], [26, 20.0]]))
    assert_allclose(potential, [12.603e-3, 11.395e-3, 12.923e-3], rtol=5e-4)
    assert poles.nominal_flux == pytest.approx(2.5264e-3, rel=5e-4)
    assert poles.reluctance == pytest.approx(13_500, rel=0.03)


def test_gradients_agree_with_a_separate_implementation(magnet):
    table = np.loadtxt(REFERENCE / "magnet_gradients.csv", delimiter=",", skiprows=1)
    gradients = magnet.average_gradient(table[:, :14])
    assert_allclose(gradients, table[:, 14], rtol=0.002)
    assert_array_equal(magnet.average_gradient(table[3:5, :14]), gradients[3:5])


def test_the_cauchy_integral_recovers_a_known_field(poles):
    ring, region = poles.ring, outline.pole_region(np.full(14, 0.7))
    x, y, _ = region(ring.u, ring.v).transpose(2, 0, 1)
    field = 4 / (x + 1j * y + 6)  # of a line pole at (−6, 0)
    found = ring.from_samples(region.control, np.stack([field.real, -field.imag], axis=-1))
    mean = 4e3 * (np.arcsinh(3 / 5) - np.arcsinh(3 / 4.5)) / 1.5
    assert found.gradient() == pytest.approx(mean, rel=2e-5)

    def deviation(y, x):
        return (-4e3 * (x + 6) / np.hypot(x + 6, y) ** 3 / mean - 1) ** 2

    square = integrate.dblquad(deviation, -1.5, -1, 0, 3)[0] / 1.5
    assert found.inhomogeneity() == pytest.approx(np.sqrt(square), rel=1e-3)


def test_the_inhomogeneity_agrees_with_a_fit_to_fine_triangles(magnet):
    shape = lg.sample(INPUTS, 1, seed=3)
    field = solve_whole(shape[0], ampere_turns=2600, refinement=3)
    x, y = np.reshape(np.meshgrid(*[np.linspace(0.01, 0.99, 50)] * 2), (2, -1))
    magnitude = np.linalg.norm(field.sample(np.c_[x / 2 - 1.5, 3 * y])[1], axis=-1)
    fit = np.linalg.lstsq(polynomial.polyvander2d(x, y, (2, 5)), magnitude)[0].reshape(3, 6)
    slopes = polynomial.polyval2d(x, y, polynomial.polyder(fit)) / 0.5e-3
    expected = slopes.mean(), slopes.std() / -slopes.mean()
    assert_allclose(magnet.nonlinear_outputs(shape)[0], expected, rtol=0.03)
    assert_allclose(magnet.linearised_outputs(shape)[0], expected, rtol=0.1)
    assert magnet.nonlinear_outputs(shape)[0, 0] == magnet.nonlinear_gradient(shape)[0]


def test_freezing_the_iron_changes_only_other_shapes_than_the_central_one(saturating):
    shape, nowhere = lg.sample(INPUTS, 1, seed=4)[0], np.zeros_like(saturating.tip)
    thawed = saturating.partly_frozen(shape, nowhere).gradient()
    assert thawed == pytest.approx(saturating.beam_field(shape).gradient(), abs=1e-3)

    centre = np.r_[np.zeros(10), np.full(4, 0.5)]
    frozen = saturating.partly_frozen(centre, ~nowhere).gradient()
    assert frozen == pytest.approx(saturating.beam_field(centre).gradient(), abs=1e-3)
    assert abs(saturating.partly_frozen(shape, ~nowhere).gradient() - thawed) > 0.1


def test_the_gradient_is_smooth_and_has_the_published_statistics(magnet):
    s = lg.adapt(magnet.average_gradient, INPUTS, 1000, strategy="paper")
    points = lg.sample(INPUTS, 1000, seed=0)
    assert lg.cross_validate(s, points, magnet.average_gradient(points)).rms < 0.03
    assert s.mean() == pytest.approx(-238.1529, rel=0.005)
    assert s.variance() == pytest.approx(21.7974, rel=0.08)
    published = {"w1": 0.23, "w2": 0.27, "w3": 0.05, "w4": 0.16, "x1": 0.06, "x2": 0.21}
    assert_allclose(
        s.sobol().first_order, [published.get(name, 0) for name in PARAMETERS], atol=0.03
    )


def test_no_patch_folds_at_the_corners_of_the_inputs(magnet, saturating):
    rng = np.random.default_rng(0)
    corners = [
        [*moved, *rng.choice([-1, 1], 6), *rng.choice([0, 1], 4)]
        for moved in product([-1, 0, 1], repeat=4)
        for _ in range(4)
    ]
    assert (np.abs(magnet.average_gradient(corners) + 238) < 30).all()
    assert all(saturating.can_follow(np.array(corner)) for corner in corners)


def test_a_crossing_outline_is_an_error(magnet):
    for method in (magnet.average_gradient, magnet.nonlinear_gradient, magnet.remeshed_gradient):
        with pytest.raises(ValueError, match="crosses itself"):
            method([-9.0 * (np.array(PARAMETERS) == "x2")])


def test_near_the_nominal_shape_the_linearisation_costs_nothing(magnet):
    assert magnet.nonlinear_gradient(np.zeros((1, 14)))[0] == pytest.approx(-239.03, rel=0.003)


def test_the_moving_mesh_agrees_with_a_new_one(magnet):
    thinnest_tip = [1, -1, 1, -1, 1, -1, -1, 1, 1, -1, 1, 0, 0, 1]
    shapes = np.r_[[thinnest_tip], lg.sample(INPUTS, 1, seed=0)]
    remeshed = Magnet(whole_refinement=1.5).remeshed_gradient(shapes)
    assert_allclose(magnet.nonlinear_gradient(shapes), remeshed, rtol=0, atol=0.1)


def test_they_agree_where_the_yoke_saturates_too():
    driven_hard, shape = Magnet(ampere_turns=15_000), lg.sample(INPUTS, 1, seed=1)
    assert driven_hard.nonlinear_gradient(shape) == pytest.approx(
        driven_hard.remeshed_gradient(shape), rel=0.003
    )


def test_the_nonlinear_gradient_is_smooth(magnet):
    along = np.linspace(0, 1, 12)
    start, end = lg.sample(INPUTS, 2, seed=2)
    gradients = magnet.nonlinear_gradient(start + 0.1 * along[:, None] * (end - start))
    quartic = np.polynomial.Polynomial.fit(along, gradients, 4)
    assert np.abs(gradients - quartic(along)).max() < 3e-4  # a new mesh adds 0.01


def test_a_shape_that_folds_the_moving_mesh_is_meshed_anew(magnet, saturating):
    shape = np.zeros((1, 14))
    shape[0, PARAMETERS.index("w2")] = 3
    assert not saturating.can_follow(shape[0])
    assert magnet.nonlinear_gradient(shape) == magnet.remeshed_gradient(shape)
