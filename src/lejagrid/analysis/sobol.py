"""Sobol indices from shares of the variance, however those were estimated."""

import warnings
from dataclasses import dataclass

import numpy as np

from lejagrid.arrays import CONSTANT_WITHIN, Floats, Values


@dataclass(frozen=True)
class SobolIndices:
    """Each is (d, ...): a row for each input. Those of a constant output are NaN."""

    first_order: Floats  # V[E[q | y_k]] / V[q]
    total_order: Floats  # E[V[q | all but y_k]] / V[q]

    @classmethod
    def from_variances(
        cls, first: Floats, total: Floats, variance: Floats, values: Values
    ) -> "SobolIndices":
        """Divide by the variance, unless the model's `values` vary only by round-off."""
        constant = is_constant(values)
        if constant.any():
            warnings.warn(
                "an output is constant up to round-off, so its Sobol indices are undefined (NaN)",
                stacklevel=3,
            )
        divisor = np.where(constant, np.nan, variance)
        return cls(first / divisor, total / divisor)


def is_constant(values: Values) -> np.typing.NDArray[np.bool_]:
    """Tell for each output whether its (n, ...) values differ by round-off at most."""
    return np.abs(values - values[0]).max(axis=0) <= CONSTANT_WITHIN * np.abs(values[0])
