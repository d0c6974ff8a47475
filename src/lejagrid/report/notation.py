"""Numbers as an engineer writes them, such as 150 µA, with the digits that they deserve."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lejagrid.formats.quantities import format_quantity
from lejagrid.formats.units import customary_powers

UNKNOWN, NO_INTERVAL = "–", "no interval"
_PREFIXES = dict(zip(range(-15, 15, 3), [*"fpnµm", "", *"kMGT"], strict=True))
_FEWEST_DIGITS, _MOST_DIGITS, _OF_AN_INPUT, _OF_A_CONSTANT = 3, 10, 5, 6
_PLAIN_WITH_UNIT, _PLAIN_WITHOUT = range(-3, 6), range(-3, 4)  # decades that need no power of ten


class Printed(NamedTuple):
    """A value, and its interval if it has one; both as text."""

    value: str
    interval: str = ""

    def __str__(self) -> str:
        return f"{self.value} ({self.interval})" if self.interval else self.value


class Scale(NamedTuple):
    """A power of ten, and how it is written: in the unit, or as a mark after each number."""

    power: int
    unit: str = ""
    mark: str = ""

    def number(self, value: float) -> str:
        """Return all its digits but those of round-off, without the unit."""
        return f"{value / 10.0**self.power + 0.0:.{_MOST_DIGITS}g}{self.mark * bool(value)}"

    def with_unit(self, numbers: str) -> str:
        return numbers + self.unit if self.unit in ("", "%", "°") else f"{numbers} {self.unit}"


def scale_for(size: float, unit: str = "") -> Scale:
    """Return the scale for numbers of about this size.

    >>> scale_for(1.5e-4, "A").unit, scale_for(2e6).mark, scale_for(1.5e-4, "mm^2").mark
    ('µA', 'M', 'e-6')
    """
    if not (size and math.isfinite(size)):
        return Scale(0, unit)
    decade = _decade(size)
    power, powers = 3 * (decade // 3), customary_powers(unit)
    nearest = min(max(power, powers[0]), powers[-1])
    if decade - nearest in (_PLAIN_WITH_UNIT if unit else _PLAIN_WITHOUT):
        return Scale(nearest, _PREFIXES[nearest] + unit)
    # Without a unit no number gets this far with "m", which could be read as metres.
    return Scale(power, unit, f"e{power}" if unit else _PREFIXES.get(power, f"e{power}"))


def exact(value: float, unit: str = "", digits: int = _MOST_DIGITS) -> str:
    """Return a number that has no interval, such as a limit, without trailing zeros.

    >>> exact(0.00023, "A"), exact(6.5e6, "Hz"), exact(79.5, "dB"), exact(0.002)
    ('230 µA', '6.5 MHz', '79.5 dB', '0.002')
    """
    value = float(f"{value:.{digits}g}")
    scale = scale_for(abs(value), unit)
    return scale.with_unit(scale.number(value))


def quantity(
    value: float | None,
    unit: str = "",
    interval: Sequence[float | None] | None = None,
    std: float = 0,
) -> Printed:
    """Return a statistic of an output, with the digits to show a tenth of that output's `std`.

    The interval is rounded outwards. It is left out if it lies within the value's last digit.

    >>> print(quantity(1.500743e-4, "A", (1.50071e-4, 1.50078e-4), std=1.03e-5))
    150 µA
    >>> print(quantity(9.6382e6, "Hz", (9.601e6, 9.675e6), std=586813))
    9.64 MHz (9.60 to 9.68)
    """
    if value is None or not math.isfinite(value):
        return Printed(UNKNOWN)
    lower, upper = (_finite(end) for end in interval or (value, value))
    resolution = max(std, 0 if lower is None or upper is None else upper - lower)
    if not (resolution and (value or std)):  # nothing but the interval's own ends gives a scale
        interval_text = ends(lambda end, _=None: exact(end, unit, _OF_A_CONSTANT), lower, upper)
        return Printed(exact(value, unit, _OF_A_CONSTANT), interval_text)

    size = max(abs(value), std)
    scale = scale_for(float(f"{size:.{_FEWEST_DIGITS}g}"), unit)  # 999.7 mV is 1.00 V
    digits = _decade(size) - _decade(resolution) + 2
    digits = min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS if std else _OF_A_CONSTANT)
    decimals = max(scale.power - _decade(size) + digits - 1, 0)

    def text(number: float, whole: Callable[[float], int] = round) -> str:
        steps = whole(round(number / 10.0 ** (scale.power - decimals), 3))
        return f"{steps / 10**decimals:.{decimals}f}{scale.mark}"

    return Printed(scale.with_unit(text(value)), ends(text, lower, upper))


def ends(text: Callable[..., str], lower: float | None, upper: float | None) -> str:
    """Return an interval. `text` writes a number, and takes a function that rounds it."""
    if lower is None:
        return NO_INTERVAL if upper is None else f"at most {text(upper, math.ceil)}"
    if upper is None:
        return f"at least {text(lower, math.floor)}"
    if text(lower) == text(upper):
        return ""
    return f"{text(lower, math.floor)} to {text(upper, math.ceil)}"


def complex_quantity(value: complex, unit: str, half_width: float) -> Printed:
    """Return a complex mean, each part of which is known to within the `half_width`.

    >>> print(complex_quantity(-2.681e-3 + 2.9704e-3j, "V", 1.2e-5))
    (-2.68+2.97j) mV (± 12 µV)
    """
    if not math.isfinite(abs(value)):
        return Printed(UNKNOWN)
    scale = scale_for(abs(value), unit)
    parts = value / 10.0**scale.power
    decimals = max(_FEWEST_DIGITS - 1 - _decade(abs(parts) or 1), 0)
    printed = scale.with_unit(f"({parts:z.{decimals}f}){scale.mark}")
    if not math.isfinite(half_width):
        return Printed(printed, NO_INTERVAL)
    is_shown = half_width >= 10.0 ** (scale.power - decimals) / 2
    return Printed(printed, f"± {exact(half_width, unit, digits=2)}" if is_shown else "")


def input_value(value: float | str | None) -> str:
    """Return an input's value as a study file and a netlist take it, so with "meg" for mega.

    >>> input_value(2.9731416e-12), input_value(1.2e6), input_value("fast")
    ('2.9731p', '1.2meg', 'fast')
    """
    if value is None or isinstance(value, str):
        return UNKNOWN if value is None else value
    return format_quantity(float(f"{value:.{_OF_AN_INPUT}g}"))


def _decade(size: float) -> int:
    return math.floor(math.log10(size) + 1e-12)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
