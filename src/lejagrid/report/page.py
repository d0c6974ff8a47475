"""The report: one HTML file with no scripts and no outside resources."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.plots import style
from lejagrid.report import figures, headline, templates, wording
from lejagrid.report.omissions import Omissions
from lejagrid.result import Result, View

_DETAILED_OUTPUTS = 8
_DRAWN_INPUTS, _NOTEWORTHY = 4, 0.01


@dataclass(frozen=True)
class Setting:
    """What a study file adds to the page."""

    title: str = "Uncertainty report"
    model: str = ""
    method: str = ""
    inputs: Mapping[str, str] = field(default_factory=dict)  # each one's distribution, in words
    causes: Sequence[tuple[int, str]] = ()  # of the failures, each with its count


class Picture(NamedTuple):
    source: str
    caption: str


def render(setting: Setting, summary: dict[str, Any], result: Result) -> str:
    outputs = summary["outputs"]
    sample, missing = cache(Result.sample), Omissions()

    def draw(name: str) -> list[Picture]:
        view = result.view(name, real=True)
        return _of_worst_conditions(name, outputs[name], result) + _pictures(
            name, outputs[name], view, sample(view.result), "conditions" in summary
        )

    with style.applied(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's own text has the name
        details = {
            name: missing.attempt(f"The picture of {name}", partial(draw, name)) or []
            for name in wording.by_urgency(outputs, _DETAILED_OUTPUTS)
        }
        failures = None
        if len(result.failed):
            failures = missing.attempt("The picture of failures", partial(figures.failures, result))
    joint = result.validated.described
    return templates.render(
        "page.html.jinja",
        summary | {"warnings": [*summary["warnings"], *missing]},
        setting=setting,
        details=details,
        failures=failures,
        inputs={name: _landmarks(table) for name, table in joint.tables.items()},
        correlation=joint.pairs,
        derivations={o.name: o.function.description for o in result.outputs if o.function},
        culprits=headline.culprits(summary, joint.tables),
    )


def _landmarks(table: QuantileTable) -> tuple[float | str, ...]:
    """Return an input's lowest value, its median and its highest value."""
    if table.words:
        return "", ", ".join(table.words), ""
    lower, upper = table.practical_range
    return lower, float(table.from_normal(np.zeros(1))[0]), upper


def _label(name: str, entry: dict[str, Any]) -> str:
    is_complex = isinstance(np.ravel(entry["mean"])[0], dict)
    return wording.label(f"|{name}|" if is_complex else name, entry)


def _of_worst_conditions(name: str, entry: dict[str, Any], result: Result) -> list[Picture]:
    if "minimum" not in entry or result.datasheet is None or result.outputs[name].size > 1:
        return []
    sheet, column = result.datasheet, result.outputs.columns(result.outputs.limited)[name].start
    sides = ("lower", "lowest", sheet.lowest), ("upper", "highest", sheet.highest)
    return [
        Picture(
            figures.histogram(sample[:, column], [entry["spec"][side]], _label(name, entry)),
            f"Each part's {word} value at any condition.",
        )
        for side, word, sample in sides
        if entry["spec"][side] is not None
    ]


def _pictures(
    name: str, entry: dict[str, Any], view: View, sample: Any, is_pooled: bool
) -> list[Picture]:
    if not np.any(entry["std"]) or not any(wording.influence(entry).values()):
        return []
    label, pooled = _label(name, entry), ", with all conditions pooled" * is_pooled
    limits = [limit for limit in entry.get("spec", {}).values() if limit is not None]
    ranked = list(wording.influence(entry).items())[:_DRAWN_INPUTS]
    leading = [input_name for input_name, index in ranked if index > _NOTEWORTHY * ranked[0][1]]
    own = sample[:, view.own]
    if own.ndim == 1:
        pictures = [Picture(figures.histogram(own, limits, label), f"Its distribution{pooled}.")]
        tables = view.result.validated.described.tables
        if ordered := [input_name for input_name in leading if not tables[input_name].words]:
            caption = "The effect of each leading input."
            pictures.append(Picture(figures.effects(view, ordered, label), caption))
    else:
        mean = own.mean(axis=0)
        pictures = [
            Picture(figures.band(entry, mean, limits, label), f"Its mean and range{pooled}."),
            Picture(
                figures.band(entry, mean, [], label, centred=True), "The range about the mean."
            ),
            Picture(figures.indices_along(entry, leading), "Which input matters where."),
            Picture(figures.spread(entry, label), "Its scatter, and the surrogate's error."),
        ]
        if "mask" in entry:
            caption = f"Its range at each point of the axis, against the mask{pooled}."
            pictures.insert(0, Picture(figures.against_mask(entry, name, label), caption))
    if len(view.result.checks[0]) and not view.result.validated.enumeration:
        caption = "Runs that the surrogate had not seen."
        pictures.append(Picture(figures.agreement(view, label), caption))
    return pictures
