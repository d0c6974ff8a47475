"""The report: one HTML file with no scripts and no outside resources."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.plots import style
from lejagrid.report import figures, headline, templates, wording
from lejagrid.report.omissions import Omissions
from lejagrid.result import Result, View

_DETAILED_OUTPUTS, _COMPARED_OUTPUTS = 8, 24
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


def render(
    setting: Setting, summary: dict[str, Any], result: Result, before: Result | None = None
) -> str:
    """If the summary is of a chosen design, `before` is the result of the one that was given."""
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
        comparisons = [
            missing.attempt(f"The picture of {name}", partial(_compared, name, result, before))
            for name in _most_failing(summary)
        ]
        failures = None
        if len(result.failed):
            failures = missing.attempt("The picture of failures", partial(figures.failures, result))
    joint = result.validated.described
    return templates.render(
        "page.html.jinja",
        summary | {"warnings": [*summary["warnings"], *missing]},
        setting=setting,
        details=details,
        comparisons=list(filter(None, comparisons)),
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


def _most_failing(summary: dict[str, Any]) -> list[str]:
    """Return the specs to draw before and after: those that failed most, at either."""
    states = [summary.get("design", {}).get(key) for key in ("before", "after")]
    yields = [own for state in states if state for own in state["yields"].items()]
    ranked = dict.fromkeys(name for name, _ in sorted(yields, key=lambda own: own[1][0] or 0))
    chosen = list(ranked)[:_COMPARED_OUTPUTS]
    return [name for name in summary["outputs"] if name in chosen]


def _compared(name: str, after: Result, before: Result | None) -> Picture:
    """Draw each part's worst value; or if the limits vary along a curve, its least margin."""
    limits, unit = after.outputs.limits([name]), after.outputs[name].unit
    is_level = bool((limits == limits[:, :1]).all())

    def worst(result: Result) -> Floats:
        if (sheet := result.datasheet) is not None:
            columns = result.outputs.columns(result.outputs.limited)[name]
            lowest, highest = sheet.lowest[:, columns], sheet.highest[:, columns]
        else:
            lowest = highest = result.select([name]).sample()
        margins = np.c_[lowest - limits[0], limits[1] - highest]
        values = np.c_[lowest, highest] if is_level else margins
        return values[np.arange(len(values)), margins.argmin(axis=1)]

    results = {"Before": before, "After": after}
    samples = {key: worst(own) for key, own in results.items() if own is not None}
    levels = limits[np.isfinite(limits[:, 0]), 0].tolist() if is_level else [0.0]
    label = (name if is_level else f"Least margin of {name}") + f" ({unit})" * bool(unit)
    where = ", at each part's worst condition" * (after.datasheet is not None)
    return Picture(figures.histograms(samples, levels, label), f"{name} before and after{where}.")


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
