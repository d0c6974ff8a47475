"""The saturating magnet, as a function that a study file can name."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from lejagrid.models.magnet import Magnet

_magnet = cache(Magnet)


def beam(offsets: NDArray[np.float64]) -> NDArray[np.float64]:
    """Map (n, 14) offsets to (n, 2): the gradient's strength in T/m, and its inhomogeneity."""
    return np.abs(_magnet().nonlinear_outputs(offsets))
