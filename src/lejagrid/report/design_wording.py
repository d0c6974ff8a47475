"""A summary's `design` in words, for the terminal and the page alike."""

from typing import Any

from lejagrid.formats.quantities import format_quantity
from lejagrid.report.wording import Printed, cell, label, number, share

VALUES_HEADER = "Input", "Before", "After", "Range", ""


def values(design: dict[str, Any]) -> list[tuple[str, ...]]:
    rows = []
    for name, own in design["inputs"].items():
        kind = " (std)" * own["is_std"]
        states = [text + kind for text in map(_part, own["nominal"], own["tolerance"])]
        allowed = " to ".join(map(format_quantity, own["range"] or ()))
        bound = f"at its {own['at_bound']} bound" if own["at_bound"] else ""
        rows.append((name, *states, allowed, bound))
    return rows


def results(summary: dict[str, Any]) -> list[tuple[str, Printed, Printed]]:
    """Return the objective and the yields, before and after."""
    design = summary["design"]
    before, after = design["before"] or {"yields": {}}, design["after"]
    rows = []
    if "price" in after:
        rows.append(("Price", Printed(cell(before.get("price"))), Printed(cell(after["price"]))))
    if "mean" in after:
        name = label(design["objective"], summary["outputs"][design["objective"]])
        text = f"Mean of {name}" + " at its worst condition" * ("conditions" in summary)
        rows.append((text, number(*before.get("mean", [None] * 3)), number(*after["mean"])))
    rows.append(("Yield of all specs", _yield(before.get("yield")), _yield(after["yield"])))
    for name, own in after["yields"].items() if len(after["yields"]) > 1 else ():
        rows.append((f"Yield of {name}", _yield(before["yields"].get(name)), _yield(own)))
    return rows


def verdict(design: dict[str, Any]) -> str:
    """Answer whether the aim is met."""
    before, after = design["before"], design["after"]["yield"]
    if design["meets_min_yield"]:
        return "The required yield is met."
    if design["min_yield"] is not None:
        return f"The required yield is not {'shown' if after[2] >= design['min_yield'] else 'met'}."
    if before is not None and after[1] > before["yield"][2]:
        return "The yield has risen."
    return "No gain in yield is shown."


def bounds(design: dict[str, Any]) -> str:
    names = ", ".join(name for name, own in design["inputs"].items() if own["at_bound"])
    return f"At a bound: {names}. A wider range may give a better design." if names else ""


def chosen(keys: dict[str, Any]) -> str:
    """Describe the keys that a design sets for one input."""
    nominal, tolerance = keys.get("nominal", keys.get("mean")), keys.get("tolerance")
    return _part(nominal, None if tolerance is None else str(tolerance)).strip()


def _part(nominal: float | None, tolerance: str | None) -> str:
    spread = "" if tolerance is None else f" ± {tolerance.removeprefix('+/-').lstrip('±+- ')}"
    return ("" if nominal is None else format_quantity(nominal)) + spread


def _yield(numbers: list[Any] | None) -> Printed:
    return Printed("–") if numbers is None or None in numbers else share(numbers[0], numbers[1:])
