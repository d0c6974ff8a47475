"""Find the resonances of a curve in each run: the narrow poles in its sweep."""

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.regression.rational.forms import distance_to_sweep
from lejagrid.regression.rational.orders import GAIN, REFERENCE_RUNS, Fits, Option, options, rms
from lejagrid.regression.rational.ratios import Order, roots_of

_GOOD_FIT, _POOREST_FIT = 1e-4, 0.03  # misfits, over the curves' deviation from their mean value
_WIDEST = 0.5  # an imaginary part at which a line is half as wide as the sweep
_STEADY = 0.1  # of its own width: an artefact of the fit moves by more when the order rises


@np.errstate(all="ignore")
def resonant_poles(axis: Floats, values: Values) -> Values:
    """Return the (n, resonances) complex frequencies of (n, k) curves, the lowest first.

    The first few curves should be typical ones. The order is low, so as to have no stray poles.
    """
    found, size = _options(axis, values), rms(values - values.mean())
    least = min((option.misfit for option in found), default=np.inf)
    if least > _POOREST_FIT * size or axis.min() < 0:
        return np.empty((len(values), 0), dtype=complex)
    fits = next(fits for fits, misfit in found if misfit <= max(GAIN * least, _GOOD_FIT * size))
    poles = _poles(fits, values)

    # A real system has each pole again at the negative frequency.
    is_positive = _frequencies(axis, poles).real > 0
    inside = is_positive & (np.abs(poles.real) <= 1) & (np.abs(poles.imag) < _WIDEST)
    ranks = np.argsort(np.where(is_positive, distance_to_sweep(poles), np.inf), axis=1)
    count = int(np.median(inside.sum(axis=1)))
    poles = np.sort(np.take_along_axis(poles, ranks[:, :count], axis=1), axis=1)
    moves = np.abs(_nearest(_poles(_raised(fits, values), values), poles) - poles)
    is_steady = np.mean(moves < _STEADY * np.abs(poles.imag), axis=0) > 0.5
    return _frequencies(axis, poles[:, is_steady])


@np.errstate(all="ignore")
def refined_poles(axis: Floats, values: Values, poles: Values) -> list[Values]:
    """Return the same poles from the closest fit, and from a higher order, to compare with."""
    fits, _ = min(_options(axis, values), key=lambda option: option.misfit)
    both = fits, _raised(fits, values)
    return [_nearest(_frequencies(axis, _poles(own, values)), poles) for own in both]


def _options(axis: Floats, values: Values) -> list[Option]:
    return options(axis, values, np.arange(min(REFERENCE_RUNS, len(values))))


def _raised(fits: Fits, values: Values) -> Fits:
    return Fits(fits.scale, Order(fits.order.poles, fits.order.zeros + 3), values)


def _poles(fits: Fits, values: Values) -> Values:
    return roots_of(fits.of(np.arange(len(values))).denominator)


def _nearest(among: Values, poles: Values) -> Values:
    distances = np.abs(poles[:, :, None] - among[:, None])
    return np.take_along_axis(among, distances.argmin(axis=2), axis=1)


def _frequencies(axis: Floats, x: Values) -> Values:
    return axis.min() + (x + 1) * np.ptp(axis) / 2
