"""The built-in waveguide over a band of frequencies."""

import numpy as np
from numpy.typing import NDArray

from lejagrid.models import waveguide

FREQUENCIES = np.linspace(6, 8, 21)  # GHz


def s11(points: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Map (n, 6) points to (n, 21) reflection coefficients."""
    return waveguide.s11(points, FREQUENCIES)
