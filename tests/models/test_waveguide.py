import json

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import lejagrid as lg
from lejagrid.models import waveguide
from lejagrid_paper import configuration
from lejagrid_paper.waveguide import Setup

from helpers import REFERENCE, ROOT

NOMINAL = [30, 3, 7, 5, 2.0, 2.4]


def test_reference_values():
    table = np.loadtxt(REFERENCE / "waveguide_s11.csv", delimiter=",", skiprows=1)
    assert_allclose(waveguide.s11(table[:, :6]), table[:, 7] + 1j * table[:, 8], rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    ("eps_r", "mu_r"),
    [(2.0, 2.4), (0.3, 1.0), (2 - 0.2j, 2.4), (0.3 - 0.01j, 1), (9 - 4j, 2.4 - 1j)],
)
def test_a_band_agrees_with_scikit_rf(eps_r, mu_r):
    band = skrf.Frequency(6, 9, 7, "GHz")
    empty = skrf.media.RectangularWaveguide(band, a=30e-3, b=3e-3, rho=None)
    slab = skrf.media.RectangularWaveguide(band, a=30e-3, b=3e-3, ep_r=eps_r, mu_r=mu_r, rho=None)
    z, z0, angle = slab.z0, empty.z0, slab.gamma * 7e-3
    inside = z * (z0 + z * np.tanh(angle)) / (z + z0 * np.tanh(angle))
    theirs = (inside - z0) / (inside + z0) * np.exp(-2 * empty.gamma * 5e-3)
    assert_allclose(waveguide.s11([[30, 3, 7, 5, eps_r, mu_r]], band.f / 1e9)[0], theirs, atol=1e-9)


def test_a_thick_lossy_slab_reflects_as_its_face_alone():
    slabs = {"mu_r": [1, 1], "eps_r": [4 - 3j] * 2, "l": [1e3, 1e6], "w": [30] * 2}
    thick, thicker = waveguide.s11(slabs | {"h": [3, 3], "d": [0, 0]})
    band = skrf.Frequency(6, 6, 1, "GHz")
    z0, z = (
        skrf.media.RectangularWaveguide(band, a=0.03, ep_r=e, rho=None).z0 for e in (1, 4 - 3j)
    )
    assert_allclose([thick, thicker], ((z - z0) / (z + z0))[0], atol=1e-9)


def test_refusals():
    with pytest.raises(ValueError, match=r"mu_r = 2\.4\+0\.1j would amplify"):
        waveguide.s11([NOMINAL, [30, 3, 7, 5, 2, 2.4 + 0.1j]])
    with pytest.raises(TypeError, match="l must be real"):
        waveguide.s11([[30, 3, 7 - 1j, 5, 2, 2.4]])
    with pytest.raises(ValueError, match=r"cut-off.*4\.997 GHz"):
        waveguide.s11([NOMINAL], frequency=4)
    with pytest.raises(ValueError, match="eps_r must be positive"):
        waveguide.s11([[30, 3, 7, 5, -2, 2.4]])


@pytest.mark.parametrize(("density", "key"), [("uniform", "uniform"), ("beta", "beta_3_6")])
def test_statistics(density, key):
    expected = json.loads((REFERENCE / "waveguide_statistics.json").read_text())[key]
    problem = Setup(configuration.load(ROOT, {})["waveguide"], density)
    assert problem.gauss_moments(["w"], 30) == pytest.approx(
        expected["width_only_gauss30"], abs=1e-12
    )
    moments = problem.gauss_moments(waveguide.PARAMETERS, 11)
    s = lg.adapt(problem.model, problem.inputs, 1000)
    for name, value in expected["all_inputs_gauss11"].items():
        assert moments[name] == pytest.approx(value, abs=1e-14)
        assert getattr(s, name)() == pytest.approx(value, abs=1e-9)
    assert_allclose(s.sobol().first_order, list(expected["sobol_first_order"].values()), atol=1e-8)
    assert_allclose(s.sobol().total_order, list(expected["sobol_total_order"].values()), atol=1e-8)
