"""The values in which parts are sold: the E series of IEC 60063."""

import math
from decimal import Decimal

import numpy as np

from lejagrid.arrays import Floats

_E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30]
_E24 += [33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
# The finer series follow the formula, except that the standard has 920 for 919.
_E192 = [round(100 * 10 ** (k / 192)) + (k == 185) for k in range(192)]

# Each series within one decade, from 100 on.
SERIES = {f"E{n}": [10 * value for value in _E24[:: 24 // n]] for n in (3, 6, 12, 24)}
SERIES |= {f"E{n}": _E192[:: 192 // n] for n in (48, 96, 192)}


def series_values(name: str, lower: float, upper: float) -> Floats:
    """Return those from one positive number to another.

    >>> series_values("E6", 4000, 20000)
    array([ 4700.,  6800., 10000., 15000.])
    """
    decades = range(math.floor(math.log10(lower)) - 3, math.ceil(math.log10(upper)) - 1)
    values = np.array([float(Decimal(v).scaleb(k)) for k in decades for v in SERIES[name]])
    return values[(values >= lower) & (values <= upper)]
