"""A study's report: one HTML file with no scripts and no outside resources."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.analysis.result import Result
from lejagrid.analysis.view import View
from lejagrid.plots import style
from lejagrid.report import figures, wording
from lejagrid.report.omissions import Omissions

_LISTED_OUTPUTS, _DETAILED_OUTPUTS = 20, 8
_DRAWN_INPUTS, _NOTEWORTHY = 4, 0.01


@dataclass(frozen=True)
class Setting:
    """What the page says of the study, beside its summary."""

    title: str
    model: str
    inputs: dict[str, str]
    correlation: dict[tuple[str, str], float]
    derivations: dict[str, str]  # the function of each derived output
    causes: list[tuple[int, str]]  # of the failures, each with its count


class Picture(NamedTuple):
    source: str
    caption: str


def render(setting: Setting, summary: dict[str, Any], views: Mapping[str, View]) -> str:
    """`views` holds each output as real numbers: a complex one by its magnitude."""
    outputs, result = summary["outputs"], next(iter(views.values())).result
    sample, missing = cache(Result.sample), Omissions()

    def draw(name: str) -> list[Picture]:
        return _pictures(name, outputs[name], views[name], sample(views[name].result))

    with style.applied(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's own text has the name
        details = {
            name: missing.attempt(f"The picture of {name}", partial(draw, name)) or []
            for name in wording.by_urgency(outputs, _DETAILED_OUTPUTS)
        }
        failures = None
        if len(result.failed):
            failures = missing.attempt("The picture of failures", partial(figures.failures, result))
    tables = result.assessment.joint.tables
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = Path(__file__).with_name("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        setting=setting,
        summary=summary,
        outputs=outputs,
        listed=wording.by_urgency(outputs, _LISTED_OUTPUTS),
        details=details,
        failures=failures,
        ranges={name: table.practical_range for name, table in tables.items() if not table.words},
        missing=missing,
        say=wording,
        percent=percent,
    )


def _pictures(name: str, entry: dict[str, Any], view: View, sample: Any) -> list[Picture]:
    if not np.any(entry["std"]) or not any(wording.influence(entry).values()):
        return []
    is_complex = isinstance(np.ravel(entry["mean"])[0], dict)
    label = f"|{name}|" if is_complex else name
    label += f" ({entry['unit']})" if "unit" in entry else ""
    limits = [limit for limit in entry.get("spec", {}).values() if limit is not None]
    ranked = list(wording.influence(entry).items())[:_DRAWN_INPUTS]
    leading = [input_name for input_name, index in ranked if index > _NOTEWORTHY * ranked[0][1]]
    own = sample[:, view.own]
    if own.ndim == 1:
        pictures = [Picture(figures.histogram(own, limits, label), "Its distribution.")]
        tables = view.result.assessment.joint.tables
        if ordered := [input_name for input_name in leading if not tables[input_name].words]:
            caption = "The effect of each leading input."
            pictures.append(Picture(figures.effects(view, ordered, label), caption))
    else:
        mean = own.mean(axis=0)
        pictures = [
            Picture(figures.band(entry, mean, limits, label), "Its mean and range."),
            Picture(
                figures.band(entry, mean, [], label, centred=True), "The range about the mean."
            ),
            Picture(figures.indices_along(entry, leading), "Which input matters where."),
            Picture(figures.spread(entry, label), "Its scatter, and the surrogate's error."),
        ]
        if "mask" in entry:
            caption = "Its range at each point of the axis, against the mask."
            pictures.insert(0, Picture(figures.against_mask(entry, name, label), caption))
    if len(view.result.checks[0]) and not view.result.assessment.census:
        caption = "Runs that the surrogate had not seen."
        pictures.append(Picture(figures.agreement(view, label), caption))
    return pictures
