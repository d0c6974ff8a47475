"""The short table with which a command ends."""

from collections.abc import Sequence
from typing import Any

from lejagrid.report import design_wording, wording

_ROWS = 12
_HEADER = "output", "mean", "std", "measured error", "yield", "leading inputs"
_DATASHEET = "spec", "limit", "minimum", "typical", "maximum", "worst condition", "yield"


def format_summary(summary: dict[str, Any]) -> str:
    outputs = summary["outputs"]
    listed = {name: outputs[name] for name in wording.by_urgency(outputs, _ROWS)}
    lines = _table(_HEADER, [_statistics(*own, summary["groups"]) for own in listed.items()])
    if len(outputs) > _ROWS:
        lines.append(f"and {len(outputs) - _ROWS:,} more outputs")
    if not summary["converged"]:
        lines.append("! has not converged")
    if "conditions" in summary:
        lines.append(f"These statistics pool the conditions: {wording.conditions(summary)}.")
    if rows := [_datasheet(name, entry) for name, entry in listed.items() if "minimum" in entry]:
        lines += ["", *_table(_DATASHEET, rows), "A part counts if it passes at every condition."]
    if "yield" in summary:
        lines.append(f"Yield of all specs: {wording.yield_of(summary)}")
        if wording.is_rare(summary):
            lines.append(f"Out of spec: {wording.out_of_spec(summary)}")
    sentences = wording.with_failures, wording.shares, wording.likeliest_failure, wording.tightening
    lines += filter(None, (sentence(summary) for sentence in (*sentences, wording.moves)))
    lines += filter(None, [wording.losses(summary)])
    return "\n".join(lines + (_before_and_after(summary) if "design" in summary else []))


def _before_and_after(summary: dict[str, Any]) -> list[str]:
    design = summary["design"]
    values = _table(
        [word.lower() for word in design_wording.VALUES_HEADER], design_wording.values(design)
    )
    results = [list(map(str, row)) for row in design_wording.results(summary)]
    lines = ["", *values, "", *_table(("", "before", "after"), results), ""]
    lines.append(f"The aim was {design['aim']}. {design_wording.verdict(design)}")
    return lines + list(filter(None, [design_wording.bounds(design)]))


def _statistics(name: str, entry: dict[str, Any], groups: list[list[str]]) -> Sequence[str]:
    return (
        wording.label(name, entry),
        wording.estimate(entry, "mean").value,
        wording.estimate(entry, "std").value,
        wording.error(entry) + " !" * (not entry["converged"]),
        "" if "minimum" in entry else str(wording.yield_of(entry)),
        wording.leading(entry, groups),
    )


def _datasheet(name: str, entry: dict[str, Any]) -> Sequence[str]:
    return (
        wording.label(name, entry),
        wording.spec(entry),
        wording.extreme(entry, "minimum").value,
        wording.estimate(entry, "typical").value,
        wording.extreme(entry, "maximum").value,
        wording.setting(entry["worst_condition"]),
        str(wording.yield_of(entry)),
    )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Leave out the columns that are empty."""
    used, rows = [k for k in range(len(header)) if any(row[k] for row in rows)], [header, *rows]
    widths = {k: max(len(row[k]) for row in rows) for k in used}
    return ["  ".join(row[k].ljust(widths[k]) for k in used).rstrip() for row in rows]
