"""Read the keys that say how an input may change: adjust, series and prices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.formats.quantities import parse_quantity
from lejagrid.inputs.keys import DESIGN_KEYS, BadKeyError, parse_spread
from lejagrid.inputs.series import SERIES, series_values

_POSITIVE_FAMILIES = ("lognormal", "gamma")


class Spread(NamedTuple):
    """A tolerance or a standard deviation. One in percent follows its nominal value."""

    written: Any
    absolute: float
    relative: float

    @classmethod
    def of(cls, written: Any) -> Self:
        size = parse_spread(written, centre=1.0)
        if size <= 0:
            raise ValueError(f"{written} is not positive")
        is_relative = str(written).strip().endswith("%")
        return cls(written, 0.0, size) if is_relative else cls(written, size, 0.0)

    def at(self, nominal: float) -> float:
        return self.absolute + self.relative * abs(nominal)


@dataclass(frozen=True, eq=False)
class Adjustable:
    """An input whose nominal value, or whose tolerance, is the designer's to choose."""

    key: str  # that holds its nominal value: "nominal" or "mean"
    nominal: float
    spread: Spread  # zero if it is exact
    bounds: tuple[float, float] | None  # of the nominal value, if that may move
    series: Floats | None  # the nominal values to choose from
    prices: dict[Spread, float]  # the tolerances to choose from, the tightest first
    support: tuple[float, float]  # the keys lower and upper, which cut off its distribution

    @property
    def price(self) -> float:
        """That of its present tolerance; NaN if that is not among the prices."""
        same = (price for grade, price in self.prices.items() if grade[1:] == self.spread[1:])
        return next(same, np.nan)


def is_adjustable(entry: Any) -> bool:
    return isinstance(entry, Mapping) and any(entry.get(key) is not None for key in DESIGN_KEYS)


def may_move(entry: Any) -> bool:
    """Tell whether its nominal value is the designer's to choose."""
    return is_adjustable(entry) and not entry.keys().isdisjoint({"adjust", "series"})


def read_adjustable(entry: Mapping[str, Any]) -> Adjustable:
    """The other keys of the entry have been checked already."""
    keys = {key: value for key, value in entry.items() if value is not None}
    if not keys.keys() & {"nominal", "mean"}:
        raise BadKeyError(
            min(keys.keys() & DESIGN_KEYS),
            "this needs an input with a nominal value, such as {nominal: 10k, tolerance: 1%}",
        )
    key = "nominal" if "nominal" in keys else "mean"
    nominal, written = parse_quantity(keys[key]), keys.get("tolerance", keys.get("std"))
    spread = Spread(None, 0.0, 0.0) if written is None else Spread.of(written)
    bounds = _bounds(keys["adjust"]) if "adjust" in keys else None
    series = _series(keys["series"], bounds) if "series" in keys else None
    if series is not None:
        bounds = float(series[0]), float(series[-1])
    prices = _prices(keys, nominal) if "prices" in keys else {}
    lower, upper = (
        parse_quantity(keys[end]) if end in keys else None for end in ("lower", "upper")
    )
    support = -np.inf if lower is None else lower, np.inf if upper is None else upper
    found = Adjustable(key, nominal, spread, bounds, series, prices, support)
    _check_range(found, str(keys.get("distribution", "")).strip().lower().replace("-", ""))
    return found


def _numbers(key: str, given: Any) -> list[float]:
    try:
        return [parse_quantity(value) for value in given]
    except ValueError as error:
        raise BadKeyError(key, error) from None


def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple | range | np.ndarray)


def _bounds(given: Any) -> tuple[float, float]:
    if not (_is_list(given) and len(given) == 2):
        raise BadKeyError(
            "adjust", f"give the lowest and the highest value, such as [5k, 20k], not {given!r:.60}"
        )
    lower, upper = _numbers("adjust", given)
    if not lower < upper:
        raise BadKeyError("adjust", f"the first value ({lower:g}) must be below the second")
    return lower, upper


def _series(given: Any, bounds: tuple[float, float] | None) -> Floats:
    if _is_list(given):
        values = np.unique(_numbers("series", given))
        values = values[(values >= bounds[0]) & (values <= bounds[1])] if bounds else values
    elif (name := str(given).strip().upper()) not in SERIES:
        raise BadKeyError(
            "series", f"{given!r:.60} is none of {', '.join(SERIES)}, nor a list of values"
        )
    elif bounds is None or bounds[0] <= 0:
        raise BadKeyError("series", f"{name} needs a positive range, such as adjust: [5k, 20k]")
    else:
        values = series_values(name, *bounds)
    if len(values) < 2:
        raise BadKeyError("series", "it leaves fewer than two values to choose from")
    return values


def _prices(keys: Mapping[str, Any], nominal: float) -> dict[Spread, float]:
    if not (isinstance(given := keys["prices"], Mapping) and given):
        raise BadKeyError("prices", "give a price for each tolerance, such as {1%: 1.0, 5%: 0.2}")
    if "tolerance" not in keys:
        raise BadKeyError("prices", "the input needs a tolerance to start from")
    try:
        prices = {Spread.of(grade): parse_quantity(price) for grade, price in given.items()}
    except ValueError as error:
        raise BadKeyError("prices", error) from None
    if len({grade[1:] for grade in prices}) < len(given):
        raise BadKeyError("prices", "one tolerance is listed twice")
    if Spread.of(keys["tolerance"]).relative and not any(grade.relative for grade in prices):
        raise BadKeyError(
            "prices", "the tolerance is in percent, so write these in percent too, as in 1%"
        )
    if min(prices.values()) < 0:
        raise BadKeyError("prices", "a price must not be negative")
    return dict(sorted(prices.items(), key=lambda item: item[0].at(nominal)))


def _check_range(own: Adjustable, family: str) -> None:
    """Every nominal value in the range must give a distribution of the same shape."""
    lower, upper = own.bounds or (own.nominal, own.nominal)
    key = "adjust" if own.bounds else "prices"
    if lower <= 0 <= upper and any(spread.relative for spread in own.prices or [own.spread]):
        raise BadKeyError(
            key, "the nominal value may be zero, so give the tolerance in the input's own units"
        )
    if lower < own.support[0] or upper > own.support[1]:
        raise BadKeyError(key, "the range must lie between the input's lower and upper")
    if family in _POSITIVE_FAMILIES and not (own.spread.relative and lower > 0):
        raise BadKeyError(key, f"a {family} input needs a positive range, and its std in percent")
