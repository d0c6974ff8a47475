"""Ways to write a ratio as real parameters that depend smoothly on the inputs.

The parameters come in groups, each of which gets a regression of its own.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from lejagrid.arrays import Floats, Values, real_columns
from lejagrid.regression.rational.ratios import (
    Order,
    Ratios,
    from_roots,
    has_roots_above,
    roots_of,
    shifted,
)

NARROW = 0.25  # a pole this near to the sweep, which is 2 long, is a resonance


class Form(ABC):
    name: str

    @abstractmethod
    def encode(self, ratios: Ratios, like: Ratios) -> list[Floats]:
        """Return the (n, size) groups. What they have in common rests on the ratios `like`."""

    @abstractmethod
    def sizes(self, order: Order, is_power: bool) -> list[int]: ...

    @abstractmethod
    def _parts(self, groups: Sequence[Floats], is_power: bool) -> Ratios: ...

    def decode(self, groups: Sequence[Floats], is_power: bool, damping: float = 0.0) -> Ratios:
        """Return the ratios, with no resonance nearer to the axis than `damping`, or beyond it."""
        numerator, denominator = self._parts(groups, is_power)
        if damping:
            upright = denominator if damping > 0 else denominator.conj()
            rows = ~has_roots_above(upright, abs(damping))
            poles = _damped(roots_of(denominator[rows]), damping)
            denominator[rows] = denominator[rows, -1:] * from_roots(poles)
        return Ratios(numerator, denominator)


class Centred(Form):
    """The poles' mean frequency, and N and D about it. A common drift then moves that alone."""

    name = "centred"

    def encode(self, ratios: Ratios, like: Ratios) -> list[Floats]:
        centres = roots_of(ratios.denominator).real.mean(axis=1)
        above, below = (shifted(polynomials, centres) for polynomials in ratios)
        return [centres[:, None], real_columns(above), real_columns(below[:, :-1])]

    def sizes(self, order: Order, is_power: bool) -> list[int]:
        return [1, _numerator_size(order, is_power), 2 * order.poles]

    def _parts(self, groups: Sequence[Floats], is_power: bool) -> Ratios:
        centres, above, below = groups
        monic = np.column_stack([_complex(below), np.ones(len(below))])
        back = -centres[:, 0]
        return Ratios(shifted(above if is_power else _complex(above), back), shifted(monic, back))


class Projected(Form):
    """N and D, scaled so that D is like the typical one. A pole may then pass through infinity."""

    name = "projected"

    def encode(self, ratios: Ratios, like: Ratios) -> list[Floats]:
        unit = like.denominator / np.linalg.norm(like.denominator, axis=1, keepdims=True)
        typical = np.linalg.svd(np.nan_to_num(unit), full_matrices=False).Vh[0]
        lengths = (ratios.denominator @ typical.conj())[:, None]
        is_power = np.isrealobj(ratios.numerator)
        above = ratios.numerator / (np.abs(lengths) ** 2 if is_power else lengths)
        return [real_columns(above), real_columns(ratios.denominator / lengths)]

    def sizes(self, order: Order, is_power: bool) -> list[int]:
        return [_numerator_size(order, is_power), 2 * (order.poles + 1)]

    def _parts(self, groups: Sequence[Floats], is_power: bool) -> Ratios:
        above, below = groups
        return Ratios(above if is_power else _complex(above), _complex(below))


class Poles(Form):
    """N about the poles' mean, and each pole, by frequency. This suits narrow lines that veer."""

    name = "poles"

    def encode(self, ratios: Ratios, like: Ratios) -> list[Floats]:
        poles = np.sort(roots_of(ratios.denominator), axis=1)
        above = shifted(ratios.numerator, poles.real.mean(axis=1))
        return [real_columns(above), *map(real_columns, poles.T)]

    def sizes(self, order: Order, is_power: bool) -> list[int]:
        return [_numerator_size(order, is_power)] + [2] * order.poles

    def _parts(self, groups: Sequence[Floats], is_power: bool) -> Ratios:
        above, poles = groups[0], _complex(np.hstack(groups[1:]))
        back = -poles.real.mean(axis=1)
        return Ratios(shifted(above if is_power else _complex(above), back), from_roots(poles))


FORMS: dict[str, Form] = {form.name: form for form in (Centred(), Projected(), Poles())}


def distance_to_sweep(poles: Values) -> Floats:
    return np.abs(poles - poles.real.clip(-1, 1))


def least_damping(ratios: Ratios) -> float:
    """Return half the narrowest resonance's imaginary part; 0 unless all lie on one side."""
    poles = roots_of(ratios.denominator)
    widths = poles.imag[distance_to_sweep(poles) < NARROW]
    if len(np.unique(np.sign(widths))) != 1:
        return 0.0
    return float(widths[np.abs(widths).argmin()] / 2)


def _damped(poles: Values, damping: float) -> Values:
    widths = np.sign(damping) * np.maximum(np.abs(poles.imag), abs(damping))
    return np.where(distance_to_sweep(poles) < NARROW, poles.real + 1j * widths, poles)


def _numerator_size(order: Order, is_power: bool) -> int:
    return 2 * order.zeros + (1 if is_power else 2)


def _complex(columns: Floats) -> Values:
    return columns[:, 0::2] + 1j * columns[:, 1::2]
