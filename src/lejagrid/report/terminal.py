"""The short table with which a command ends."""

from typing import Any

from lejagrid.report import wording

_ROWS = 12
_HEADER = ("output", "mean", "std", "measured error", "yield", "leading inputs")


def format_summary(summary: dict[str, Any]) -> str:
    outputs, rows = summary["outputs"], [_HEADER]
    for name in wording.by_urgency(outputs, _ROWS):
        entry = outputs[name]
        rows.append(
            (
                f"{name} ({entry['unit']})" if "unit" in entry else name,
                wording.estimate(entry, "mean").value,
                wording.estimate(entry, "std").value,
                wording.error(entry) + " !" * (not entry["converged"]),
                str(wording.yield_of(entry)),
                wording.leading(entry, summary["groups"]),
            )
        )
    used = [k for k in range(len(_HEADER)) if any(row[k] for row in rows[1:])]
    widths = {k: max(len(row[k]) for row in rows) for k in used}
    lines = ["  ".join(row[k].ljust(widths[k]) for k in used).rstrip() for row in rows]
    if len(outputs) > _ROWS:
        lines.append(f"and {len(outputs) - _ROWS:,} more outputs")
    if not summary["converged"]:
        lines.append("! has not converged")
    if "yield" in summary:
        lines.append(f"Yield of all specs: {wording.yield_of(summary)}")
        if wording.is_rare(summary):
            lines.append(f"Out of spec: {wording.out_of_spec(summary)}")
    sentences = wording.with_failures, wording.shares, wording.likeliest_failure, wording.tightening
    lines += filter(None, (sentence(summary) for sentence in sentences))
    return "\n".join(lines)
