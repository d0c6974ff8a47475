"""A summary's `design` in words, for the terminal and the page alike."""

from typing import Any

from lejagrid.formats.prose import enumerated
from lejagrid.formats.quantities import format_quantity
from lejagrid.report import order, rates, wording
from lejagrid.report.notation import UNKNOWN, Printed, quantity
from lejagrid.report.tables import Cell, Table


def values(design: dict[str, Any]) -> Table:
    rows: list[dict[str, Cell | Printed | str]] = []
    for name, own in design["inputs"].items():
        kind = " (std)" * own["is_std"]
        before, after = (text + kind for text in map(_part, own["nominal"], own["tolerance"]))
        allowed = " to ".join(map(format_quantity, own["range"] or ()))
        bound = Cell(f"at its {own['at_bound']} bound" if own["at_bound"] else "", is_bad=True)
        rows.append({"Input": name, "Before": before, "After": after, "Range": allowed, "": bound})
    return Table.of(rows)


def results(summary: dict[str, Any]) -> Table:
    """Return the objective and the yields, before and after."""
    design, outputs = summary["design"], summary["outputs"]
    states = design["before"] or {"yields": {}}, design["after"]
    rows: dict[str, list[Printed]] = {}
    if "price" in design["after"]:
        rows["Price"] = [quantity(state.get("price")) for state in states]
    if "mean" in design["after"]:
        name, where = design["objective"], " at its worst condition" * ("conditions" in summary)
        means = [state.get("mean", [None] * 3) for state in states]
        rows[f"Mean of {name}{where}"] = [
            wording.value_of(outputs[name], value, interval) for value, *interval in means
        ]
    rows["Yield of all specs"] = [_yield(state.get("yield")) for state in states]
    if len(names := order.specs(outputs)) > 1:
        for name in names:
            rows[f"Yield of {name}"] = [_yield(state["yields"].get(name)) for state in states]
    return Table.of([{"": key, "Before": own[0], "After": own[1]} for key, own in rows.items()])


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


def bounds(summary: dict[str, Any]) -> str:
    design = summary["design"]
    names = [name for name, own in design["inputs"].items() if own["at_bound"]]
    if not names:
        return ""
    can_improve = design["objective"] is not None or rates.fails(summary)
    advice = " A wider range may give a better design." * can_improve
    return f"The search stopped at a bound for {enumerated(names)}.{advice}"


def chosen(keys: dict[str, Any]) -> str:
    """Describe the keys that a design sets for one input."""
    nominal, tolerance = keys.get("nominal", keys.get("mean")), keys.get("tolerance")
    return _part(nominal, None if tolerance is None else str(tolerance)).strip()


def _part(nominal: float | None, tolerance: str | None) -> str:
    spread = "" if tolerance is None else f" ± {tolerance.removeprefix('+/-').lstrip('±+- ')}"
    return ("" if nominal is None else format_quantity(nominal)) + spread


def _yield(numbers: list[Any] | None) -> Printed:
    return Printed(UNKNOWN) if numbers is None else rates.share(numbers[0], numbers[1:])
