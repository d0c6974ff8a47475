"""The magnetisation curve of the yoke and the poles."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from lejagrid.arrays import Floats

MU0 = 4e-7 * np.pi

# B in T, H in A/m.
_B, _H = np.array([
    (0, 0), (0.388, 79.58), (0.595, 126.1), (0.873, 199.9), (1.178, 316.8), (1.309, 398.8),
    (1.409, 502.1), (1.476, 632.1), (1.517, 795.8), (1.544, 1002), (1.592, 1588), (1.680, 3168),
    (1.769, 6321), (1.836, 10020), (1.922, 15880), (2.024, 25160), (2.114, 39880),
    (2.174, 63210), (2.227, 100200), (2.301, 158800), (2.418, 251600), (2.500, 316800),
]).T  # fmt: skip
_CURVE = PchipInterpolator(_B, _H)


def reluctivity(flux_density: Floats) -> Floats:
    """Return ν = H/B at |B|. Past the table, B grows with the slope μ0."""
    b = np.maximum(flux_density, 1e-12)
    return (_CURVE(np.minimum(b, _B[-1])) + np.maximum(b - _B[-1], 0) / MU0) / b


def differential_reluctivity(flux_density: Floats) -> Floats:
    """Return dH/dB at |B|."""
    return np.where(flux_density < _B[-1], _CURVE(np.minimum(flux_density, _B[-1]), 1), 1 / MU0)
