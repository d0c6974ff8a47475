"""What a command prints at its end: the yield, what fails, the statistics, and the advice."""

from collections.abc import Collection
from typing import Any

from lejagrid.formats.prose import count_of, enumerated
from lejagrid.report import design_wording, order, rates, tables, wording
from lejagrid.report.tables import Cell, Table

_ROWS = 12  # more are listed if more fail
_SHORTER = {"Std. deviation": "std", "Cpk": "Cpk"}


def format_summary(summary: dict[str, Any]) -> str:
    listed = order.most_urgent(summary["outputs"], _ROWS)
    paragraphs = [
        [summary.get("title", ""), _changes(summary), *_yield(summary)],
        _specs(summary, [name for name in listed if "spec" in summary["outputs"][name]]),
        _outputs(summary, listed),
        _advice(summary),
        *(_before_and_after(summary) if "design" in summary else []),
    ]
    texts = ("\n".join(filter(None, lines)) for lines in paragraphs)
    return "\n\n".join(filter(None, texts))


def _changes(summary: dict[str, Any]) -> str:
    names = summary.get("changed")
    return f"With the new {enumerated(names, _ROWS)}:" if names else ""


def _yield(summary: dict[str, Any]) -> list[str]:
    if "yield" not in summary:
        return []
    lines = [f"Yield of all specs: {rates.yield_of(summary)}"]
    if not rates.has_interval(summary):
        lines.append("That is only the surrogate's guess.")
    if rates.is_rare(summary):
        lines.append(f"Out of spec: {rates.out_of_spec(summary)}")
    if "conditions" in summary:
        lines.append(f"A part must pass at every condition: {wording.conditions(summary)}.")
    return [*lines, wording.with_failures(summary), wording.shares(summary)]


def _specs(summary: dict[str, Any], names: list[str]) -> list[str]:
    lines = _lines(tables.of_specs(summary, names), with_intervals=["Out of spec"])
    if more := len(order.specs(summary["outputs"])) - len(names):
        lines.append(f"and {count_of(more, 'more spec')}, with no failure predicted")
    return lines


def _outputs(summary: dict[str, Any], names: list[str]) -> list[str]:
    table, outputs = tables.of_outputs(summary, names), summary["outputs"]
    marked = [[Cell(cell.text + " !" * cell.is_bad) for cell in row] for row in table.rows]
    lines = _lines(Table(table.header, marked))
    if more := len(outputs) - len(names):
        lines.append(f"and {count_of(more, 'more output')}")
    if not wording.is_validated(summary):
        lines.append("The surrogate's error could not be measured, so these have no intervals.")
    elif not all(outputs[name]["converged"] for name in names):
        lines.append("! has not converged")
    if "conditions" in summary:
        lines.append("These statistics pool all conditions equally.")
    return lines


def _advice(summary: dict[str, Any]) -> list[str]:
    sentences = wording.likeliest_failure, wording.moves, wording.tightening, wording.losses
    return [sentence(summary) for sentence in sentences]


def _before_and_after(summary: dict[str, Any]) -> list[list[str]]:
    design = summary["design"]
    verdict = f"The aim was {design['aim']}. {design_wording.verdict(design)}"
    return [
        _lines(design_wording.values(design)),
        _lines(design_wording.results(summary), with_intervals=["Before", "After"]),
        [verdict, design_wording.bounds(summary)],
    ]


def _lines(table: Table, with_intervals: Collection[str] = ()) -> list[str]:
    columns = []
    for k, title in enumerate(table.header):
        cells = [row[k] for row in table.rows]
        texts = [_SHORTER.get(title, title.lower())] + [
            f"{cell.text} ({cell.small})" if cell.small and title in with_intervals else cell.text
            for cell in cells
        ]
        width = max(map(len, texts))
        columns.append([text.ljust(width) for text in texts])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
