"""Find the resonances of a curve in each run: the narrow poles in its sweep."""

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.regression.rational.forms import distance_to_sweep
from lejagrid.regression.rational.orders import GAIN, REFERENCE_RUNS, Fits, options, rms
from lejagrid.regression.rational.ratios import Order, roots_of

_GOOD_FIT, _POOREST_FIT = 1e-4, 0.03  # misfits, over the curves' deviation from their mean value
_WIDEST = 0.5  # an imaginary part at which a line is half as wide as the sweep
_STEADY = 0.1  # of its own width: an artefact of the fit moves by more when the order rises


def resonant_poles(axis: Floats, values: Values) -> Values:
    """Return the (n, resonances) complex frequencies of (n, k) curves, the lowest first.

    The first few curves should be typical ones.
    """
    rows, none = np.arange(len(values)), np.empty((len(values), 0), dtype=complex)
    with np.errstate(all="ignore"):
        fits = _simplest_good_fits(axis, values)
        if fits is None or axis.min() < 0:
            return none
        poles = roots_of(fits.of(rows).denominator)
        higher = Fits(fits.scale, Order(fits.order.poles, fits.order.zeros + 3), values)
        others = roots_of(higher.of(rows).denominator)

    def frequencies(x: Values) -> Values:
        return axis.min() + (x + 1) * np.ptp(axis) / 2

    # A real system has each pole again at the negative frequency.
    is_positive = frequencies(poles).real > 0
    inside = is_positive & (np.abs(poles.real) <= 1) & (np.abs(poles.imag) < _WIDEST)
    ranks = np.argsort(np.where(is_positive, distance_to_sweep(poles), np.inf), axis=1)
    count = int(np.median(inside.sum(axis=1)))
    nearest = np.sort(np.take_along_axis(poles, ranks[:, :count], axis=1), axis=1)
    moves = np.abs(nearest[:, :, None] - others[:, None]).min(axis=2)
    is_steady = np.mean(moves < _STEADY * np.abs(nearest.imag), axis=0) > 0.5
    return frequencies(nearest[:, is_steady])


def _simplest_good_fits(axis: Floats, values: Values) -> Fits | None:
    reference = np.arange(min(REFERENCE_RUNS, len(values)))
    found, size = options(axis, values, reference), rms(values - values.mean())
    least = min((option.misfit for option in found), default=np.inf)
    if least > _POOREST_FIT * size:
        return None
    return next(fits for fits, misfit in found if misfit <= max(GAIN * least, _GOOD_FIT * size))
