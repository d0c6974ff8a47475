"""The parts of the rational surrogate, against closed forms, NumPy and SciPy."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from scipy import interpolate

from lejagrid.regression.covariance import Sites
from lejagrid.regression.rational.curve import COMPLEX
from lejagrid.regression.rational.forms import FORMS, least_damping
from lejagrid.regression.rational.orders import options
from lejagrid.regression.rational.ratios import (
    Order,
    Ratios,
    fit_ratios,
    from_roots,
    has_roots_above,
    roots_of,
)
from lejagrid.regression.rational.resonances import resonant_poles
from lejagrid.regression.rational.search import Crossfitted, Search

X = np.linspace(-1, 1, 81)
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def lines(count, runs=5, seed=0):
    """Return random poles, the lowest first, and the curves that are sums of their fractions."""
    rng = np.random.default_rng(seed)
    places = np.linspace(-0.6, 0.6, count) + rng.uniform(-0.1, 0.1, (runs, count))
    poles = places + 1j * rng.uniform(0.03, 0.1, (runs, count))
    residues = rng.uniform(0.05, 0.1, (runs, 1, count))
    return poles, np.sum(residues / (X[:, None] - poles[:, None]), axis=2)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_fit_finds_the_poles_from_the_curve_or_from_its_power(count):
    poles, curves = lines(count)
    for given in (curves, np.abs(curves) ** 2):
        ratios = fit_ratios(X, given, Order(count, count - 1), np.ones(given.shape))
        assert ratios(X) == pytest.approx(given, abs=1e-8)
        assert np.sort(roots_of(ratios.denominator)) == pytest.approx(poles, abs=1e-7)


def test_the_poles_of_a_curve_that_is_not_rational_agree_with_aaa():
    curve = 1 / (1 - 0.8 * np.exp(-4j * X))
    (ours,) = resonant_poles(X + 10, curve[None])
    theirs = interpolate.AAA(X + 10, curve).poles()
    assert ours == pytest.approx([theirs[np.abs(theirs - 10).argmin()]], abs=1e-4)
    assert ours == pytest.approx([10 - 0.25j * np.log(0.8)], abs=1e-4)


def test_what_has_no_narrow_pole_has_no_resonance():
    noise = np.random.default_rng(0).normal(size=(5, len(X)))
    for curves in (np.exp(-X * np.arange(1, 4)[:, None]), noise, 0 * noise, 1 / (X + 3j)[None]):
        assert resonant_poles(X + 10, curves).size == 0


def test_a_delay_is_taken_out():
    _, curves = lines(1)
    found = options(X, curves * np.exp(-25j * X), np.arange(3))
    exact = next(fits for fits, misfit in found if misfit < 1e-4)
    assert exact.order.poles == 1 and exact.scale.kind == COMPLEX
    assert exact.scale.delay == pytest.approx(25, abs=0.1)


@pytest.mark.parametrize("degree", [1, 2, 3, 7])
def test_roots_and_the_test_of_their_side(degree):
    rng = np.random.default_rng(degree)
    roots = rng.uniform(-1, 1, (300, degree)) + 1j * rng.uniform(-0.03, 0.3, (300, degree))
    polynomials = from_roots(roots)
    assert np.sort(chebyshev.chebroots(polynomials[0])) == pytest.approx(np.sort(roots[0]))
    assert np.sort(roots_of(polynomials)) == pytest.approx(np.sort(roots))
    expected = (roots.imag > 0.01).all(axis=1)
    assert 0 < expected.mean() < 1
    assert (has_roots_above(polynomials, 0.01) == expected).all()


@each_form
@pytest.mark.parametrize("is_power", [False, True])
def test_a_form_gives_the_curve_back(form, is_power):
    _, curves = lines(3)
    given, order = np.abs(curves) ** 2 if is_power else curves, Order(3, 2)
    ratios = fit_ratios(X, given, order, np.ones(given.shape))
    groups = form.encode(ratios, ratios)
    assert [group.shape[1] for group in groups] == form.sizes(order, is_power)
    assert form.decode(groups, is_power, least_damping(ratios))(X) == pytest.approx(given, abs=1e-8)


@each_form
@pytest.mark.parametrize("side", [1, -1])
def test_a_predicted_pole_stays_on_the_side_of_the_runs(form, side):
    def ratios(*widths):
        poles = np.array([[-0.3 + 0.1j * side, 0.4 + 1j * side * width] for width in widths])
        return Ratios(np.ones((len(poles), 1), complex), from_roots(poles))

    runs = ratios(0.02, 0.04)
    decoded = form.decode(form.encode(ratios(-0.03, 1e-5, 0.015), runs), False, least_damping(runs))
    widths = side * np.sort(roots_of(decoded.denominator)).imag
    assert widths == pytest.approx(np.array([[0.1, 0.03], [0.1, 0.01], [0.1, 0.015]]))
    assert least_damping(ratios(0.02, -0.02)) == 0


@pytest.mark.parametrize("check", [0, 13])  # the first is one of those that suggest the orders
def test_a_check_has_no_say_in_its_own_prediction(check):
    y = np.random.default_rng(0).normal(size=(16, 2))
    sites, columns = Sites(y, y), np.arange(2 * len(X))
    curves = np.exp(-9j * X) / (X - 0.1 * np.sin(y[:, :1]) - 0.05j * np.exp(0.1 * y[:, 1:]))
    changed = curves.copy()
    changed[check] = 30 * lines(4)[1][0]  # of another order, with no delay
    with np.errstate(all="ignore"):
        before, after = (
            Search(X, sites, values, len(y)).crossfit(FORMS["centred"], columns).by_folds
            for values in (curves, changed)
        )
    assert after[check] == pytest.approx(before[check], abs=1e-4)
    assert np.abs(after[check - 1] - before[check - 1]).max() > 0.1


def test_folds_do_not_vouch_for_a_worse_fit_than_their_own():
    by_folds = np.array([[1.1, 1.0], [1.0, 3.0], [np.inf, np.inf]])
    left_out = np.array([[1.0, 0.5], [0.0, 1.0], [1.0, 1.0]])
    predicted = Crossfitted(None, by_folds, left_out, 0.0).predicted(truth=np.ones((3, 2)))
    assert np.array_equal(predicted, [left_out[0], by_folds[1], by_folds[2]])
