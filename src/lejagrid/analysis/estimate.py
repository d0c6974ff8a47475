"""A number with its 95% interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple


class Estimate(NamedTuple):
    """A statistic's `value` and its 95% interval [`lower`, `upper`]: arrays of one shape.

    The interval includes the surrogate's measured error. If that could not be measured, it is as
    wide as the statistic's range. That of a complex mean holds for each part.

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
    """

    value: Any
    lower: Any
    upper: Any

    def __str__(self) -> str:
        if not isinstance(self.value, float):
            return f"{self.value} (from {self.lower} to {self.upper})"
        value, lower, upper = rounded(*self)
        return f"{value} ({lower} to {upper})"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))  # for IPython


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


def rounded(value: float, lower: float, upper: float) -> tuple[str, str, str]:
    """Return the three numbers with the digits that the interval's width warrants."""
    size, width = max(abs(value), abs(lower), abs(upper)), upper - lower
    if not (math.isfinite(width) and math.isfinite(value) and size):
        return f"{value:.4g}", f"{lower:.4g}", f"{upper:.4g}"
    magnitude = math.floor(math.log10(size))
    digits = min(max(magnitude - math.floor(math.log10(max(width, size * 1e-9))) + 2, 2), 7)
    form = f".{max(digits - 1 - magnitude, 0)}f" if -4 < magnitude < 6 else f".{digits - 1}e"
    return format(value, form), format(lower, form), format(upper, form)
