"""The argument `axis`: the outputs' last dimension is a curve over these values."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.arrays import Values
from lejagrid.design.problem import no_curves
from lejagrid.regression.rational.curve import Curve, is_sweep


def curves_along(axis: ArrayLike | None) -> Callable[[Values], Sequence[Curve]]:
    """Check the axis, and return the function that finds the curves in one run's value."""
    if axis is None:
        return no_curves
    array = np.array(axis)
    if array.dtype.kind not in "iuf" or array.ndim != 1 or not is_sweep(array):
        raise ValueError(
            "axis must list the real values at which a curve is given, such as its frequencies, "
            f"rising or falling; it is {axis!r:.80}"
        )

    def curves(value: Values) -> list[Curve]:
        if np.shape(value)[-1:] != array.shape:
            raise ValueError(
                f"axis has {len(array)} values, so a point's values must have the shape "
                f"(..., {len(array)}), not {np.shape(value)}"
            )
        return [Curve(first, array.astype(float)) for first in range(0, value.size, len(array))]

    return curves
