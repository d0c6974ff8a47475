"""The short table with which a command ends."""

from collections.abc import Sequence
from typing import Any

from lejagrid.report import wording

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
    lines += filter(None, (sentence(summary) for sentence in sentences))
    return "\n".join(lines)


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


def _table(header: Sequence[str], rows: list[Sequence[str]]) -> list[str]:
    """Leave out the columns that are empty."""
    used, rows = [k for k in range(len(header)) if any(row[k] for row in rows)], [header, *rows]
    widths = {k: max(len(row[k]) for row in rows) for k in used}
    return ["  ".join(row[k].ljust(widths[k]) for k in used).rstrip() for row in rows]
