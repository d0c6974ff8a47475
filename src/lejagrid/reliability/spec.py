"""Limits on a model's outputs, and the margins by which they are kept."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.arrays import Floats, Values, as_values


@dataclass(frozen=True, eq=False)
class Spec:
    """Limits on outputs q. A point is in spec if lower ≤ q ≤ upper for all of them at once.

    Parameters
    ----------
    lower, upper
        Numbers, or arrays that broadcast over the outputs. An infinite entry is no limit.
    of
        Maps the model's (n, ...) values, or its dict, to the real (n, ...) values that are limited.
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
        lower, upper = self.bounds
        if not (np.isfinite(lower).any() or np.isfinite(upper).any()):
            raise ValueError("give a lower limit, an upper limit or both")
        if (lower > upper).any() or np.isposinf(lower).any() or np.isneginf(upper).any():
            raise ValueError(f"lower ({self.lower!r}) must not be above upper ({self.upper!r})")

    def limits(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """Return the lower and the upper limit of each output, given the outputs' shape."""
        try:
            lower, upper = (np.broadcast_to(bound, shape).ravel() for bound in self.bounds)
        except ValueError:
            raise ValueError(
                f"the limits have the shape {self.bounds[0].shape}, which does not fit the "
                f"outputs' shape {shape}"
            ) from None
        return lower, upper

    def margins(self, values: Values) -> Floats:
        """Return how far (n, ...) values lie inside each finite limit, the lower ones first."""
        limited = values if self.of is None else as_values(self.of(values.copy()), len(values))
        if np.iscomplexobj(limited):
            raise ValueError("complex values have no order; give the spec of=np.abs, for example")
        if not np.isfinite(limited).all():
            raise ValueError("the output that the spec limits is not finite for some runs")
        (lower, upper), columns = self.limits(limited.shape[1:]), limited.reshape(len(values), -1)
        return np.c_[columns - lower, upper - columns][:, np.isfinite(np.r_[lower, upper])]

    @property
    def is_uniform(self) -> bool:
        """Whether all outputs have the same limits."""
        return all((bound == bound.flat[0]).all() for bound in self.bounds)

    @property
    def bounds(self) -> tuple[Floats, ...]:
        """The lower and the upper limits, as arrays of one shape."""
        lower, upper = _bound("lower", self.lower, -np.inf), _bound("upper", self.upper, np.inf)
        try:
            return np.broadcast_arrays(lower, upper)
        except ValueError:
            raise ValueError(
                f"lower has the shape {lower.shape}, and upper {upper.shape}"
            ) from None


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


def _bound(name: str, given: ArrayLike | None, missing: float) -> Floats:
    array = np.asarray(missing if given is None else given)
    if array.dtype.kind not in "biuf" or np.isnan(array).any():
        raise ValueError(f"{name} must be a real number, or an array of them, not {given!r:.80}")
    return array.astype(float)


def checksums(margins: Floats) -> Floats:
    """Return k numbers that tell limits apart by their (n, k) margins at the same runs.

    A spec may hold a function, so it cannot be stored. The margins' units do not count.
    """
    sizes = np.abs(margins).max(axis=0)
    rows = np.expm1(margins / np.where(sizes > 0, sizes, 1))
    return np.sqrt(np.linspace(1, 2, len(rows))) @ rows  # no two runs count the same


def checksum(margins: Floats) -> float:
    """Return one for the whole spec, whatever the order of its limits."""
    return float(checksums(margins).sum())


def is_same_checksum(first: float, second: float) -> bool:
    return abs(first - second) < 1e-7  # another machine may round a derived output differently
