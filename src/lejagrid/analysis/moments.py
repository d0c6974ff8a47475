"""Moments by quadrature, as the paper estimates them."""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values


class Moments(NamedTuple):
    """Each has the output's shape. With negative weights the variance can be negative."""

    mean: Values
    variance: Values
    skewness: Values  # NaN unless the variance is positive and the output real


def quadrature_moments(weights: Floats, values: Values) -> Moments:
    """Apply (n,) weights to the powers of (n, ...) values."""

    def integrate(integrand: Values) -> Values:
        return np.einsum("n,n...->...", weights, integrand)[()]

    mean = integrate(values)
    deviation = values - mean
    variance = integrate(np.abs(deviation) ** 2)
    defined = (variance > 0) & np.isrealobj(values)
    standardised = deviation.real / np.sqrt(np.where(defined, variance, np.nan))
    return Moments(mean, variance, integrate(standardised**3))
