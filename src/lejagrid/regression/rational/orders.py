"""Find the scales and orders at which single runs of a curve are rational."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import optimize

from lejagrid.arrays import Floats, Ints, Values
from lejagrid.regression.rational.curve import COMPLEX, DECIBELS, MAGNITUDE, Scale
from lejagrid.regression.rational.ratios import Order, Ratios, fit_ratios

REFERENCE_RUNS = 3  # that suggest the orders
MOST_POLES = 12
_FEWEST_POINTS, _MOST_POINTS = 9, 1024  # of the axis, to which a ratio is fitted
_EXACT = 1e-7  # a misfit below which no regression can follow
GAIN = 2  # by which further coefficients must reduce the misfit, or they fit noise
_SHORTEST_DELAY = 3  # a numerator takes up less


class Fits:
    """The ratios of one scale and order. Each run is fitted when first needed, and on its own."""

    def __init__(self, scale: Scale, order: Order, values: Values) -> None:
        self.scale, self.order, self._values = scale, order, values
        self._found: dict[int, tuple[Values, Values]] = {}

    def of(self, rows: Ints) -> Ratios:
        if new := [row for row in rows.tolist() if row not in self._found]:
            ratios = _fit(self.scale, self.order, self._values[new])
            self._found.update(zip(new, zip(*ratios, strict=True), strict=True))
        return Ratios(*map(np.array, zip(*map(self._found.get, rows.tolist()), strict=True)))


class Option(NamedTuple):
    fits: Fits
    misfit: float  # the RMS one of the reference runs, in the values' units


def options(axis: Floats, values: Values, reference: Ints) -> list[Option]:
    """Return each order that fits the `reference` rows clearly better than all simpler ones do."""
    found: list[Option] = []
    if len(axis) < _FEWEST_POINTS:
        return found
    own = values[reference]
    exact = _EXACT * rms(own - own.mean())
    for order, scale in product(_orders(len(axis)), list(_scales(axis, own))):
        simpler = (misfit for fits, misfit in found if _is_simpler(fits.order, order))
        to_beat = min(simpler, default=np.inf) / GAIN
        if to_beat > exact and (misfit := _misfit(scale, order, own)) < to_beat:
            found.append(Option(Fits(scale, order, values), misfit))
    return found


def _is_simpler(order: Order, other: Order) -> bool:
    return order.poles <= other.poles and sum(order) <= sum(other)


def rms(differences: Values) -> float:
    size = float(np.sqrt(np.mean(np.abs(differences) ** 2)))
    return size if np.isfinite(size) else np.inf


def _orders(points: int) -> Iterator[Order]:
    """A higher numerator stands for poles beyond the sweep, and for what is not rational."""
    for poles in range(1, MOST_POLES + 1):
        for zeros in sorted({0, poles // 2, poles, poles + 2, poles + 5}):
            if 3 * (poles + zeros + 1) <= points:
                yield Order(poles, zeros)


def _scales(axis: Floats, values: Values) -> Iterator[Scale]:
    if not (size := rms(values)):
        return
    if np.iscomplexobj(values):
        yield (plain := Scale(COMPLEX, axis, size))
        if abs(delay := _delay(plain, values)) > _SHORTEST_DELAY:
            yield plain._replace(delay=delay)
        return
    if values.min() >= 0:
        yield Scale(MAGNITUDE, axis, size)
    if 1 < np.ptp(values) < 300:
        yield Scale(DECIBELS, axis, float(values.max()))


def _delay(scale: Scale, values: Values) -> float:
    """Return the one, near the phase's median slope, that leaves the least to a low order."""

    def misfit(delay: float) -> float:
        return _misfit(scale._replace(delay=delay), Order(2, 2), values)

    turns, steps = np.angle(values[:, 1:] * values[:, :-1].conj()), np.diff(scale.x)
    trials = np.linspace(-4, 4, 17) - np.median(turns / steps)
    best = min(trials.tolist(), key=misfit)
    return float(optimize.minimize_scalar(misfit, bounds=(best - 0.5, best + 0.5)).x)


def _fit(scale: Scale, order: Order, values: Values) -> Ratios:
    used = slice(None, None, -(-len(scale.axis) // _MOST_POINTS))
    rational = scale.forward(values)[:, used]
    return fit_ratios(scale.x[used], rational, order, scale.slope(rational))


def _misfit(scale: Scale, order: Order, values: Values) -> float:
    return rms(scale.backward(_fit(scale, order, values)(scale.x)) - values)
