"""Yields and rates out of spec as text: in percent, or in parts per million if they are small."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from lejagrid.report.notation import NO_INTERVAL, UNKNOWN, Printed

SMALLEST_RATE = 1e-10  # a smaller one is shown as none
_RARE = 1e-3
_INTERVALS = {"0 to 100": NO_INTERVAL, "0 to 0": "", "100 to 100": ""}
_MOST_DECIMALS, _MOST_PPM_DECIMALS = 6, 4


def share(value: float | None, interval: Sequence[float | None]) -> Printed:
    """Return a probability in percent. Its interval is rounded outwards.

    >>> print(share(0.84127, [0.8301, 0.8523]), share(0.4, [0, 1]), share(1, [0.9931, 1]))
    84.1% (83.0 to 85.3) 40.0% (no interval) 100% (99.3 to 100)
    """
    if value is None or math.isnan(value):
        return Printed(UNKNOWN)
    lower, upper = interval[0] or 0, 1 if interval[1] is None else interval[1]
    decimals = 2 if upper - lower < 0.002 else 1
    if SMALLEST_RATE <= 1 - lower < _RARE:  # show two digits of what is missing
        decimals = min(_decimals_to_show(1 - lower) + 1, _MOST_DECIMALS)
    shown = value if SMALLEST_RATE <= value <= 1 - SMALLEST_RATE else round(value)
    # A share that is nearly none or nearly all must not read as none or all.
    own = max(decimals, _decimals_to_show(min(shown, 1 - shown)))
    ends = f"{_percent(lower, decimals, math.floor)} to {_percent(upper, decimals, math.ceil)}"
    return Printed(f"{_percent(shown, own, round)}%", _INTERVALS.get(ends, ends))


def _decimals_to_show(small: float) -> int:
    return -2 - math.floor(math.log10(small)) if small else 0


def _percent(value: float, decimals: int, whole: Callable[[float], int]) -> str:
    percent = whole(round(value * 10 ** (2 + decimals), 3)) / 10**decimals
    return f"{percent:.{0 if percent in (0, 100) else decimals}f}"


def has_interval(entry: dict[str, Any]) -> bool:
    """Tell whether anything is known of the yield of one output, or of a summary's."""
    return yield_of(entry).interval != NO_INTERVAL


def fails(entry: dict[str, Any]) -> bool:
    return bool((entry.get("out_of_spec") or 0) >= SMALLEST_RATE)


def is_rare(entry: dict[str, Any]) -> bool:
    value, upper = entry["out_of_spec"], entry["intervals"]["out_of_spec"][1]
    return None not in (value, upper) and value < _RARE and upper < 10 * _RARE


def yield_of(entry: dict[str, Any]) -> Printed:
    return share(entry["yield"], entry["intervals"]["yield"])


def out_of_spec(entry: dict[str, Any]) -> Printed:
    """Return the rate. Its interval is rounded outwards, and is in the same unit."""
    value, (lower, upper) = entry["out_of_spec"], entry["intervals"]["out_of_spec"]
    if not is_rare(entry):
        return share(value, [lower, upper])
    ends = f"{_ppm(lower, math.floor)} to {_ppm(upper, math.ceil)}"
    return Printed(f"{_ppm(value * fails(entry), round)} ppm", "" if ends == "0 to 0" else ends)


def _ppm(rate: float, whole: Callable[[float], int]) -> str:
    """Return two digits, but none beyond the smallest rate that can be told."""
    decimals = min(-5 - math.floor(math.log10(rate)), _MOST_PPM_DECIMALS) if rate > 0 else 0
    ppm = whole(round(rate * 10 ** (6 + decimals), 6)) / 10**decimals
    return f"{ppm:,.{max(decimals, 0) if ppm else 0}f}"
