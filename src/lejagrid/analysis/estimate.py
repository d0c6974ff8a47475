"""A number with its 95% interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lejagrid.arrays import Floats


class Estimate(NamedTuple):
    """A statistic's `value` and its 95% interval [`lower`, `upper`]: arrays of one shape.

    The interval includes the surrogate's measured error. If that could not be measured, it is as
    wide as the statistic's range. That of a complex mean holds for each part. It unpacks as a
    tuple does, but arithmetic on it raises `TypeError`.

    Parameters
    ----------
    value
        The best estimate.
    lower, upper
        The ends of its interval.

    Examples
    --------
    >>> print(Estimate(0.84127, 0.8301, 0.8523))
    0.841 (0.830 to 0.852)
    >>> f"{Estimate(0.84127, 0.8301, 0.8523):.1%}"
    '84.1% (83.0% to 85.2%)'
    """

    value: Any
    lower: Any
    upper: Any

    def __str__(self) -> str:
        if not isinstance(self.value, float):
            return f"{self.value} (from {self.lower} to {self.upper})"
        value, lower, upper = rounded(*self)
        return f"{value} ({lower} to {upper})"

    def __format__(self, form: str) -> str:
        if not form or form[-1] not in "eEfFgG%":
            return format(str(self), form)
        with np.printoptions(formatter={"all": lambda number: format(number, form)}):
            value, lower, upper = (str(own) if np.ndim(own) else format(own, form) for own in self)
        return f"{value} ({lower} to {upper})"

    def __add__(self, other: Any) -> Any:
        return _refuse_arithmetic(other)

    def __radd__(self, other: Any) -> Any:
        return _refuse_arithmetic(other)

    def __mul__(self, other: Any) -> Any:
        return _refuse_arithmetic(other)

    def __rmul__(self, other: Any) -> Any:
        return _refuse_arithmetic(other)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))  # for IPython


def _refuse_arithmetic(other: Any) -> Any:
    """A tuple would be joined or repeated, and its maximum would look like an answer."""
    if isinstance(other, np.ndarray | np.floating):
        return NotImplemented  # NumPy then takes the three numbers one by one
    raise TypeError(
        "an Estimate is a value with its interval, and takes no arithmetic; use its .value, "
        ".lower or .upper"
    )


@dataclass(frozen=True)
class SobolEstimates:
    """Shares of the variance. Those of a constant output are NaN.

    `groups` lists the inputs that are correlated. They cannot be told apart, so each of them
    shows the index of its whole group.
    """

    first_order: Estimate  # (d, ...)
    total_order: Estimate  # (d, ...)
    groups: tuple[tuple[str, ...], ...]
    _second_order: Callable[[], Estimate] = field(repr=False)

    @cached_property
    def second_order(self) -> Estimate:
        """(d, d, ...): what two inputs explain only together. The diagonal is zero."""
        return self._second_order()

    def of_share(self, share: Floats) -> "SobolEstimates":
        """Return them for outputs of whose variance the inputs cause only this share."""

        def scaled(index: Estimate) -> Estimate:
            value = index.value * share
            return Estimate(value, np.minimum(index.lower, value), index.upper)

        first, total = scaled(self.first_order), scaled(self.total_order)
        return SobolEstimates(first, total, self.groups, lambda: scaled(self.second_order))


def complement(probability: Estimate) -> Estimate:
    return Estimate(1 - probability.value, 1 - probability.upper, 1 - probability.lower)


def rounded(value: float, lower: float, upper: float) -> tuple[str, str, str]:
    """Return the three numbers with the digits that the interval's width warrants."""
    size, width = max(abs(value), abs(lower), abs(upper)), upper - lower
    if not (math.isfinite(width) and math.isfinite(value) and size):
        return f"{value:.4g}", f"{lower:.4g}", f"{upper:.4g}"
    magnitude = math.floor(math.log10(size))
    digits = min(max(magnitude - math.floor(math.log10(max(width, size * 1e-9))) + 2, 2), 7)
    form = f".{max(digits - 1 - magnitude, 0)}f" if -4 < magnitude < 6 else f".{digits - 1}e"
    shown = format(value, form)
    if lower >= 0 and value > 0 and not float(shown):  # a small rate must not read as none
        shown = f"{value:.1e}"
    return shown, format(lower, form), format(upper, form)
