"""Limits on a model's outputs, as the user gives them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.arrays import Floats, Mask, Values, as_values


@dataclass(frozen=True, eq=False)
class Spec:
    """Limits on outputs q. A point is in spec if lower ≤ q ≤ upper for all of them at once.

    A complex output keeps to its limits with its magnitude.

    Parameters
    ----------
    lower, upper
        Numbers, or arrays that broadcast over the outputs. An infinite entry is no limit.
    of
        Maps the model's (n, ...) values, or its dict, to the (n, ...) values that are limited.
        Return each margin as a column of its own: the least of several hides those that seldom
        bind.

    Examples
    --------
    >>> Spec(lower=[1, -np.inf], upper=5).margins(np.array([[2.0, 7.0]]))
    array([[ 1.,  3., -2.]])
    """

    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    of: Callable[[Values], Any] | None = None

    def __post_init__(self) -> None:
        if self.of is not None and not callable(self.of):
            raise TypeError(f"of must be a function of the model's values, not {self.of!r:.80}")
        lower, upper = as_limits(self.lower, self.upper)
        if not (np.isfinite(lower).any() or np.isfinite(upper).any()):
            raise ValueError("give a lower limit, an upper limit or both")
        if np.isposinf(lower).any() or np.isneginf(upper).any():
            raise ValueError("no value can lie above a lower limit of inf, or below one of -inf")

    def margins(self, values: Values) -> Floats:
        """Return how far (n, ...) values lie inside each finite limit, the lower ones first."""
        limited = values if self.of is None else as_values(self.of(values.copy()), len(values))
        limits = as_limits(self.lower, self.upper, limited.shape[1:])
        return margins_within(limits, magnitudes(limited).reshape(len(values), -1))


Specs: TypeAlias = Spec | Mapping[str, Spec]


def as_specs(given: Any) -> Specs | None:
    if given is None or isinstance(given, Spec):
        return given
    is_dict = isinstance(given, Mapping) and len(given) > 0
    if is_dict and all(isinstance(n, str) and isinstance(s, Spec) for n, s in given.items()):
        return dict(given)
    raise TypeError(
        "spec must be a Spec, such as lg.Spec(lower=0), or a dict of them by name, "
        f"not {given!r:.80}"
    )


def as_limits(
    lower: ArrayLike | None, upper: ArrayLike | None, shape: tuple[int, ...] | None = None
) -> Floats:
    """Return the (2, k) lower and upper limits of values of this shape; infinite where none."""
    if lower is None and upper is None:
        raise ValueError("give a lower limit, an upper limit or both")
    low, high = _as_limit("lower", lower, -np.inf), _as_limit("upper", upper, np.inf)
    try:
        low, high = np.broadcast_arrays(low, high)
    except ValueError:
        raise ValueError(f"lower has the shape {low.shape}, and upper {high.shape}") from None
    if (low > high).any():
        raise ValueError(f"lower ({lower!r}) must not be above upper ({upper!r})")
    shape = low.shape if shape is None else shape
    try:
        return np.array([np.broadcast_to(side, shape).ravel() for side in (low, high)])
    except ValueError:
        raise ValueError(
            f"the limits have the shape {low.shape}, which does not fit the outputs' shape {shape}"
        ) from None


def no_limits(size: int) -> Floats:
    return np.array([np.full(size, -np.inf), np.full(size, np.inf)])


def is_outside(limits: Floats, values: Floats) -> Mask:
    """Tell which of (n, k) real values break their (2, k) limits."""
    return (values < limits[0]) | (values > limits[1])


def margins_within(limits: Floats, values: Floats) -> Floats:
    """Return how far (n, k) real values lie inside each finite limit, the lower ones first."""
    lower, upper = limits
    return np.c_[values - lower, upper - values][:, np.isfinite(limits).ravel()]


def magnitudes(values: Values) -> Floats:
    return np.abs(values) if np.iscomplexobj(values) else values


def _as_limit(name: str, given: ArrayLike | None, missing: float) -> Floats:
    array = np.asarray(missing if given is None else given)
    if array.dtype.kind not in "biuf" or np.isnan(array).any():
        raise ValueError(f"{name} must be a real number, or an array of them, not {given!r:.80}")
    return array.astype(float)
