"""A series RLC circuit."""

import numpy as np
from numpy.typing import NDArray


def resonance(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Map (n, 3) values of R, L and C to (n, 2): the frequency in Hz, and the quality factor."""
    resistance, inductance, capacitance = points.T
    frequency = 1 / (2 * np.pi * np.sqrt(inductance * capacitance))
    return np.column_stack([frequency, np.sqrt(inductance / capacitance) / resistance])
