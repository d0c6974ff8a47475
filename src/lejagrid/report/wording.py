"""What a summary says of one output or one question, for the terminal and the page alike."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.formats.prose import count_of, enumerated
from lejagrid.report import rates
from lejagrid.report.notation import (
    UNKNOWN,
    Printed,
    complex_quantity,
    ends,
    exact,
    input_value,
    quantity,
)

_LEADING, _NOTEWORTHY = 3, 0.05  # inputs that are named, and the least total index of one
_WELL_EXPLAINED = 0.75  # of the variance, by the surrogate, whose indices these are
_NAMED_SPECS, _NAMED_INPUTS, _NAMED_VALUES = 6, 20, 8
_WORTH_A_CHANGE = 1e-6  # a smaller rate out of spec gets no advice
_LARGEST_MARGIN = 1000  # standard deviations; beyond it the output is as good as constant


def estimate(entry: dict[str, Any], key: str) -> Printed:
    """Return an output's statistic. Of a curve, return the range of its size along the axis."""
    if isinstance(entry[key], dict):
        lower, upper = map(_as_number, entry["intervals"][key])
        half_width = np.max([(upper - lower).real, (upper - lower).imag]) / 2
        return complex_quantity(_as_number(entry[key]), entry.get("unit", ""), half_width)
    if not isinstance(entry[key], list):
        return value_of(entry, entry[key], entry["intervals"][key])
    numbers = np.array([_as_number(part) for part in entry[key]])
    if not np.isfinite(numbers).all():
        return Printed(UNKNOWN)
    sizes = np.abs(numbers) if np.iscomplexobj(numbers) else numbers
    unit = entry.get("unit", "")
    both = (exact(end, unit, digits=4) for end in (sizes.min(), sizes.max()))
    return Printed(" to ".join(dict.fromkeys(both)))


def value_of(
    entry: dict[str, Any], value: float | None, interval: Sequence[Any] | None = None
) -> Printed:
    """Return any value that is in this output's unit."""
    std = float(np.nan_to_num(np.array(entry["std"], float)).max())
    return quantity(value, entry.get("unit", ""), interval, std)


def _as_number(value: Any) -> Any:
    if isinstance(value, dict):
        return complex(_as_number(value["real"]), _as_number(value["imag"]))
    return math.nan if value is None else value


def is_complex(entry: dict[str, Any]) -> bool:
    return isinstance(np.ravel(entry["mean"])[0], dict)


def extreme(entry: dict[str, Any], key: str) -> Printed:
    """Return an output's "minimum" or "maximum"; of a curve, that of all its values."""
    parts = np.array([entry[key], *entry["intervals"][key]], dtype=float).reshape(3, -1)
    value, *interval = (parts.min(axis=1) if key == "minimum" else parts.max(axis=1)).tolist()
    return value_of(entry, value, interval)


def limit(entry: dict[str, Any]) -> str:
    lower, upper, unit = entry["spec"]["lower"], entry["spec"]["upper"], entry.get("unit", "")
    if isinstance(lower, list) or isinstance(upper, list):
        return "varies along the curve"
    if lower is None:
        return "none" if upper is None else f"≤ {exact(upper, unit)}"
    if upper is None:
        return f"≥ {exact(lower, unit)}"
    return f"{exact(lower, unit)} to {exact(upper, unit)}"


def margin(entry: dict[str, Any]) -> Printed:
    """Return the margin in standard deviations."""
    value = entry.get("sigma_margin")
    if value is None:
        return Printed(UNKNOWN)
    if abs(value) > _LARGEST_MARGIN:
        return Printed(f"> {_LARGEST_MARGIN}σ" if value > 0 else f"< -{_LARGEST_MARGIN}σ")
    return _ratio(value, entry["intervals"]["sigma_margin"], 1, "σ")


def cpk(entry: dict[str, Any]) -> Printed:
    if entry.get("cpk") is None or abs(entry["sigma_margin"]) > _LARGEST_MARGIN:
        return Printed(UNKNOWN)
    return _ratio(entry["cpk"], entry["intervals"]["cpk"], 2)


def _ratio(value: float, interval: list[float | None], decimals: int, unit: str = "") -> Printed:
    def text(number: float, whole: Callable[[float], int] = round) -> str:
        return f"{whole(number * 10**decimals) / 10**decimals:.{decimals}f}"

    return Printed(text(value) + unit, ends(text, *interval))


def error(entry: dict[str, Any]) -> str:
    """Return the measured error; of a curve, the largest."""
    worst = largest_error(entry)
    if not math.isfinite(worst):
        return "unknown"
    return percent(worst) if worst >= 1e-4 else "< 0.01%"


def largest_error(entry: dict[str, Any]) -> float:
    return float(np.nan_to_num(np.array(entry["error"], float), nan=np.inf, posinf=np.inf).max())


def is_validated(summary: dict[str, Any]) -> bool:
    return any(math.isfinite(largest_error(entry)) for entry in summary["outputs"].values())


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


def setting(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={input_value(value)}" for name, value in values.items())


def conditions(summary: dict[str, Any]) -> str:
    def listed(values: list[Any] | dict[str, float]) -> str:
        if isinstance(values, dict):
            return f"anywhere from {input_value(values['lower'])} to {input_value(values['upper'])}"
        texts = list(map(input_value, values))
        if len(values) > _NAMED_VALUES:
            return f"at {len(values)} values from {texts[0]} to {texts[-1]}"
        return f"at {', '.join(texts)}"

    return "; ".join(f"{name} {listed(own)}" for name, own in summary["conditions"].items())


def shares(summary: dict[str, Any]) -> str:
    """Say which specs the failures break. One failure can break several."""
    found = summary.get("shares", {})
    if len(found) < 2 or not rates.fails(summary):
        return ""
    ranked = sorted(found, key=lambda name: -found[name])
    named = [f"{name} {found[name]:.0%}" for name in ranked if round(found[name], 2)]
    return f"Each spec's share of the failures: {enumerated(named, _NAMED_SPECS)}."


def with_failures(summary: dict[str, Any]) -> str:
    if (key := "yield_with_failures") not in summary:
        return ""
    found = rates.share(summary[key], summary["intervals"][key])
    if not summary["failure_share"][0] and " to " in found.interval:
        # No random run failed, so the value leaves them all out.
        found = Printed(f"at least {found.interval.split()[0]}%")
    return f"With the failed runs counted as out of spec, the yield is {found}."


def losses(summary: dict[str, Any]) -> str:
    if not (lost := summary.get("lost")):
        return ""
    runs = count_of(lost, "run was", "runs were")
    return f"{runs} ended from outside. Such lost runs cost no budget and enter no result."


def needs_no_change(summary: dict[str, Any]) -> bool:
    return bool("yield" in summary and summary["out_of_spec"] < _WORTH_A_CHANGE)


def likeliest_failure(summary: dict[str, Any]) -> str:
    point = summary.get("likeliest_failure", {})
    if not (0 < len(point) <= _NAMED_INPUTS and rates.fails(summary)):
        return ""
    return f"The likeliest failure: {setting(point)}"


def first_to_tighten(summary: dict[str, Any]) -> str:
    """Say which tolerance to halve first; name a second one if the intervals cannot tell."""
    rows = [row for row in summary.get("tighten", []) if row["yield"] > summary["yield"]]
    if not rows or needs_no_change(summary) or rows[0]["yield"] <= summary["intervals"]["yield"][1]:
        return ""
    if rows[0]["interval"][0] < summary["yield"]:  # no gain is shown
        return ""
    return " or ".join(row["input"] for row in rows[:2] if row["yield"] >= rows[0]["interval"][0])


def tightening(summary: dict[str, Any]) -> str:
    if not (names := first_to_tighten(summary)):
        return ""
    halved = rates.share(summary["tighten"][0]["yield"], summary["tighten"][0]["interval"])
    advice = "If the nominal values must stay, tighten" if moves(summary) else "Tighten"
    return f"{advice} {names} first: half the tolerance gives a yield of {halved}."


def moves(summary: dict[str, Any]) -> str:
    if "move" not in summary or needs_no_change(summary) or not is_validated(summary):
        return ""
    listed = enumerated([f"{name} {direction}" for name, direction in summary["move"].items()])
    together = " together" * (len(summary["move"]) > 1)
    return (
        f"Moving {listed}{together} promises more than halving any one tolerance. lejagrid "
        "optimize can find how far to move the values that you are free to choose."
    )
