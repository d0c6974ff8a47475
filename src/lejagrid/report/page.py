"""The report: one HTML file with no scripts and no outside resources."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lejagrid.formats.prose import enumerated
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.plots import style
from lejagrid.report import headline, templates
from lejagrid.report.pictures import Pictures
from lejagrid.result import Result


@dataclass(frozen=True)
class Setting:
    """What the page says beside the results. All but the title comes from a study file."""

    title: str = ""
    file: str = ""
    model: str = ""
    method: str = ""
    inputs: Mapping[str, str] = field(default_factory=dict)  # each one's distribution, in words
    places: Mapping[str, str] = field(default_factory=dict)  # where the first run had each output
    causes: Sequence[tuple[int, str]] = ()  # of the failed runs, each with its count


def render(
    setting: Setting, summary: dict[str, Any], result: Result, before: Result | None = None
) -> str:
    """If the summary is of a chosen design, `before` is the result of the one that was given."""
    pictures, joint = Pictures(summary, result, before), result.validated.described
    with style.applied(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's own text has the name
        gallery, details, failures = pictures.leading(), pictures.details(), pictures.failures()
    return templates.render(
        "page.html.jinja",
        summary | {"warnings": [*summary["warnings"], *pictures.missing]},
        title=setting.title or _default_title(summary),
        setting=setting,
        advice=headline.advice(summary, joint.tables),
        gallery=gallery,
        details=details,
        failures=failures,
        assumptions=_assumptions(summary["outputs"]),
        inputs={name: _landmarks(table) for name, table in joint.tables.items()},
        correlation=joint.pairs,
        derivations={o.name: o.function.description for o in result.outputs if o.function},
    )


def _default_title(summary: dict[str, Any]) -> str:
    if "design" in summary:
        return "Design report"
    return "Yield report" if "yield" in summary else "Uncertainty report"


def _assumptions(outputs: dict[str, Any]) -> list[tuple[str, str]]:
    """Return each assumption once, after the names of the outputs that it concerns."""
    names: dict[str, list[str]] = {}
    for name, entry in outputs.items():
        for sentence in entry.get("assumptions", ()):
            names.setdefault(sentence, []).append(name)
    return [
        ("All outputs" if len(own) == len(outputs) > 1 else enumerated(own), sentence)
        for sentence, own in names.items()
    ]


def _landmarks(table: QuantileTable) -> tuple[float | str, ...]:
    """Return an input's lowest value, its median and its highest value."""
    if table.words:
        return "", ", ".join(table.words), ""
    lower, upper = table.practical_range
    if table.is_condition:
        return lower, "", upper
    return lower, float(table.from_normal(np.zeros(1))[0]), upper
