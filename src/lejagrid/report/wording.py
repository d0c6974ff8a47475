"""A summary's numbers in words, for the terminal and the page alike."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.analysis.estimate import rounded

_LEADING, _NOTEWORTHY = 3, 0.05  # inputs that are named, and the least total index of one
_WELL_EXPLAINED = 0.75  # of the variance, by the surrogate, whose indices these are
_RARE = 1e-3  # a smaller rate is given in ppm
_MOST_DIGITS, _MOST_PPM_DIGITS = 8, 4  # after the point
_NAMED_SPECS, _NAMED_INPUTS, _NAMED_VALUES = 6, 20, 8


class Printed(NamedTuple):
    """A value, and its interval if it has one; both as text."""

    value: str
    interval: str = ""

    def __str__(self) -> str:
        return f"{self.value} ({self.interval})" if self.interval else self.value


def estimate(entry: dict[str, Any], key: str) -> Printed:
    """Return an output's statistic with the digits that its interval warrants."""
    value, (lower, upper) = entry[key], entry["intervals"][key]
    numbers = [_as_number(part) for part in (value if isinstance(value, list) else [value])]
    if not np.isfinite(numbers).all():
        return Printed("–")
    if isinstance(value, list):
        sizes = np.abs(numbers) if np.iscomplexobj(numbers) else np.array(numbers)
        return Printed(f"{sizes.min():.4g} to {sizes.max():.4g}")
    if isinstance(value, dict):
        return Printed(f"{numbers[0]:.5g}")
    return number(value, lower, upper)


def _as_number(value: Any) -> Any:
    if isinstance(value, dict):
        return complex(_as_number(value["real"]), _as_number(value["imag"]))
    return math.nan if value is None else value


def number(value: float | None, lower: float | None, upper: float | None) -> Printed:
    if value is None or lower is None or upper is None:
        return Printed("–" if value is None else f"{value:.5g}")
    shown, low, high = rounded(value, lower, upper)
    return Printed(shown, f"{low} to {high}" if low != high else "")


def cell(value: float | str | None) -> str:
    return value if isinstance(value, str) else number(value, None, None).value


def share(value: float, interval: list[float]) -> Printed:
    """Return a probability in percent. Its interval is rounded outwards."""
    digits = 2 if interval[1] - interval[0] < 0.002 else 1
    if 0 < (missing := 1 - interval[0]) < _RARE:  # show two digits of it
        digits = min(-1 - math.floor(math.log10(missing)), _MOST_DIGITS)
    lower = math.floor(interval[0] * 10 ** (digits + 2)) / 10**digits
    upper = math.ceil(interval[1] * 10 ** (digits + 2)) / 10**digits
    return Printed(f"{100 * value:.{digits}f}%", f"{lower:.{digits}f} to {upper:.{digits}f}")


def yield_of(entry: dict[str, Any]) -> Printed:
    return share(entry["yield"], entry["intervals"]["yield"]) if "yield" in entry else Printed("")


def is_rare(entry: dict[str, Any]) -> bool:
    return entry["out_of_spec"] < _RARE and entry["intervals"]["out_of_spec"][1] < 10 * _RARE


def has_rare_rates(summary: dict[str, Any]) -> bool:
    """Tell whether a table is to give the rates out of spec, and not the yields."""
    judged = [entry for entry in (summary, *summary["outputs"].values()) if "yield" in entry]
    if "yield" not in summary:
        judged.sort(key=lambda entry: -entry["out_of_spec"])
    return bool(judged) and is_rare(judged[0])


def out_of_spec(entry: dict[str, Any]) -> Printed:
    """Return the rate; a small one in parts per million. Its interval is rounded outwards."""
    value, (lower, upper) = entry["out_of_spec"], entry["intervals"]["out_of_spec"]
    if not is_rare(entry):
        return share(value, [lower, upper])
    ends = f"{_ppm(lower, math.floor)} to {_ppm(upper, math.ceil)}"
    return Printed(f"{_ppm(value, round)} ppm", ends)


def _ppm(rate: float, whole: Callable[[float], int]) -> str:
    """Return two digits, but none beyond the smallest rate that can be told."""
    digits = min(-5 - math.floor(math.log10(rate)), _MOST_PPM_DIGITS) if rate > 0 else 0
    return f"{whole(round(rate * 10 ** (6 + digits), 6)) / 10**digits:.{max(digits, 0)}f}"


def shares(summary: dict[str, Any]) -> str:
    """Say which specs the failures break. One failure can break several."""
    ranked = sorted(summary.get("shares", {}).items(), key=lambda item: -item[1])
    named = ", ".join(f"{name} {part:.0%}" for name, part in ranked[:_NAMED_SPECS])
    return f"Each spec's share of the failures: {named}." if len(ranked) > 1 else ""


def label(name: str, entry: dict[str, Any]) -> str:
    return f"{name} ({entry['unit']})" if "unit" in entry else name


def setting(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={cell(value)}" for name, value in values.items())


def conditions(summary: dict[str, Any]) -> str:
    def listed(values: list[Any] | dict[str, float]) -> str:
        if isinstance(values, dict):
            return f"anywhere from {cell(values['lower'])} to {cell(values['upper'])}"
        if len(values) > _NAMED_VALUES:
            return f"at {len(values)} values from {cell(values[0])} to {cell(values[-1])}"
        return f"at {', '.join(map(cell, values))}"

    return "; ".join(f"{name} {listed(own)}" for name, own in summary["conditions"].items())


def extreme(entry: dict[str, Any], key: str) -> Printed:
    """Return an output's "minimum" or "maximum"; of a curve, that of all its values."""
    if not isinstance(entry[key], list):
        return estimate(entry, key)
    parts = np.array([entry[key], *entry["intervals"][key]], dtype=float)
    return number(*(parts.min(axis=1) if key == "minimum" else parts.max(axis=1)))


def likeliest_failure(summary: dict[str, Any]) -> str:
    point = summary.get("likeliest_failure", {})
    if not 0 < len(point) <= _NAMED_INPUTS:
        return ""
    return f"The likeliest failure: {setting(point)}"


def losses(summary: dict[str, Any]) -> str:
    if not (lost := summary.get("lost")):
        return ""
    runs = "1 run was" if lost == 1 else f"{lost:,} runs were"
    return f"{runs} ended from outside. Such lost runs cost no budget and enter no result."


def with_failures(summary: dict[str, Any]) -> str:
    if (key := "yield_with_failures") not in summary:
        return ""
    found = share(summary[key], summary["intervals"][key])
    if not summary["failure_share"][0]:  # no random run failed, so the value leaves them all out
        found = Printed(f"at least {found.interval.split()[0]}%")
    return f"With the failed runs counted as out of spec, it is {found}."


def first_to_tighten(summary: dict[str, Any]) -> str:
    """Say which tolerance to halve first; name a second one if the intervals cannot tell."""
    rows = [row for row in summary.get("tighten", []) if row["yield"] > summary["yield"]]
    if not rows or rows[0]["yield"] <= summary["intervals"]["yield"][1]:
        return ""
    if rows[0]["interval"][0] < summary["intervals"]["yield"][0]:  # as when only that was audited
        return ""
    return " or ".join(row["input"] for row in rows[:2] if row["yield"] >= rows[0]["interval"][0])


def tightening(summary: dict[str, Any]) -> str:
    if not (names := first_to_tighten(summary)):
        return ""
    halved = share(summary["tighten"][0]["yield"], summary["tighten"][0]["interval"])
    return f"Tighten {names} first: half the tolerance gives {halved}."


def moves(summary: dict[str, Any]) -> str:
    if "move" not in summary:
        return ""
    listed = ", ".join(f"{name} {direction}" for name, direction in summary["move"].items())
    return (
        f"Moving nominal values promises more than tightening: {listed}. Use lejagrid optimize, "
        "with ranges under adjust."
    )


def error(entry: dict[str, Any]) -> str:
    """Return the measured error; of a curve, the largest."""
    worst = _largest_error(entry)
    return percent(worst) if math.isfinite(worst) else "unknown"


def _largest_error(entry: dict[str, Any]) -> float:
    return float(np.nan_to_num(np.array(entry["error"], float), nan=np.inf, posinf=np.inf).max())


def spec(entry: dict[str, Any]) -> str:
    if "spec" not in entry:
        return ""
    lower, upper = entry["spec"]["lower"], entry["spec"]["upper"]
    if isinstance(lower, list) or isinstance(upper, list):
        return "varies"
    if lower is None or upper is None:
        return f"≤ {upper:g}" if lower is None else f"≥ {lower:g}"
    return f"{lower:g} to {upper:g}"


def influence(entry: dict[str, Any], order: str = "total") -> dict[str, float]:
    """Return the Sobol indices, the largest first."""
    indices = {name: _pooled(entry, own) for name, own in entry[f"sobol_{order}_order"].items()}
    return dict(sorted(indices.items(), key=lambda item: -round(item[1], 9)))


def _pooled(entry: dict[str, Any], shares: Any) -> float:
    """Return a share of the variance; along a curve, weighted by the variance."""
    weights = np.nan_to_num(np.array(entry["std"], float, ndmin=1) ** 2) + np.finfo(float).tiny
    return float(np.average(np.nan_to_num(np.array(shares, float, ndmin=1)), weights=weights))


def leading(entry: dict[str, Any], groups: Sequence[Sequence[str]]) -> str:
    """Name the inputs that matter most. Correlated ones have one index together."""
    together = {name: " and ".join(group) for group in groups for name in group}
    indices = [*{together.get(name, name): own for name, own in influence(entry).items()}.items()]
    if "noise_share" in entry:
        indices.append(("the solver's noise", _pooled(entry, entry["noise_share"])))
    top = sorted(indices, key=lambda item: -round(item[1], 9))[:_LEADING]
    named = [(name, index) for k, (name, index) in enumerate(top) if index > _NOTEWORTHY * (k > 0)]
    text = ", ".join(f"{name} {index:.0%}" for name, index in named)
    explained = 1 - _pooled(entry, np.minimum(np.array(entry["error"], float), 1) ** 2)
    if text and "noise_share" not in entry and explained < _WELL_EXPLAINED:
        return f"{text} (of the {explained:.0%} that is explained)" * (explained > _NOTEWORTHY)
    return text


def by_urgency(outputs: dict[str, Any], count: int) -> list[str]:
    """Return at most `count` names, in their order: those with a spec or unconverged come first."""

    def calmness(name: str) -> tuple[bool, float]:
        entry = outputs[name]
        is_specified = "spec" in entry or "mask" in entry
        return not is_specified, 0 if entry["converged"] else -_largest_error(entry)

    ranked = sorted(outputs, key=calmness)
    chosen = set(ranked[:count])
    return [name for name in outputs if name in chosen]
