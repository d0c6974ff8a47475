"""Which figures the page has, and their captions."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.outputs.mask import CurveMask
from lejagrid.report import figures, order, rates, tables, wording
from lejagrid.report.figures import Label
from lejagrid.report.notation import UNKNOWN
from lejagrid.report.omissions import Omissions
from lejagrid.result import Result

_LEADING, _MOST_LEADING = 4, 48  # on the first screen: if nothing fails, and if many specs do
_DETAILED, _MOST_DETAILED = 8, 24  # likewise, for the outputs that get a section of their own
_DRAWN_INPUTS, _NOTEWORTHY = 4, 0.01
_AT_WORST_CONDITION = (
    "Each part is drawn at its own worst condition, so a spec with two limits can show a hump "
    "near each. "
)


class Picture(NamedTuple):
    source: str
    caption: str
    title: str = ""


class Gallery(NamedTuple):
    heading: str
    pictures: list[Picture]
    note: str = ""


class Pictures:
    """One that cannot be drawn costs no other, and adds a warning to `missing`."""

    def __init__(self, summary: dict[str, Any], result: Result, before: Result | None) -> None:
        self._summary, self._outputs = summary, summary["outputs"]
        self._result, self._before = result, before
        self._sample: Callable[[Result], Values] = cache(Result.sample)
        self.missing = Omissions()

    def leading(self) -> Gallery:
        """Return each failing spec against its limit; failing that, the most urgent outputs."""
        specs, failing = order.specs(self._outputs), order.failing(self._outputs)
        if not specs:
            names = order.most_urgent(self._outputs, _LEADING)
            return Gallery("The spread of the outputs", self._each(names, self._unlimited))
        failed_before = [name for name in specs if rates.fails(self._rate_before(name))]
        names = list(dict.fromkeys(failing + failed_before)) or specs[:_LEADING]
        heading = "What fails" if failing else "The tightest specs"
        note = _AT_WORST_CONDITION * ("conditions" in self._summary)
        if self._before is not None:
            heading = "The specs before and after"
            note += "Grey is the design that was given, and blue the chosen one. "
        if "audit" in self._summary:
            note += "The surrogate's error widens the pictures, so go by the verified shares. "
        if len(names) > _MOST_LEADING:
            note += f"These are the worst {_MOST_LEADING}; the table below has all."
        return Gallery(heading, self._each(names[:_MOST_LEADING], self._against_limits), note)

    def details(self) -> dict[str, list[Picture]]:
        names = order.most_urgent(self._outputs, _DETAILED)[:_MOST_DETAILED]
        return {name: self._each([name], self._in_detail) for name in names}

    def failures(self) -> str | None:
        if not len(self._result.failed):
            return None
        draw = partial(figures.failures, self._result)
        return self.missing.attempt("The picture of the failed runs", draw)

    def _each(self, names: list[str], draw: Callable[[str], list[Picture]]) -> list[Picture]:
        found = (self.missing.attempt(f"The picture of {n}", partial(draw, n)) for n in names)
        return [picture for pictures in found for picture in pictures or ()]

    def _against_limits(self, name: str) -> list[Picture]:
        entry, limits = self._outputs[name], self._result.outputs.limits([name])
        label, levels = self._label(name), limits[:, 0]
        if not _is_level(limits):
            label, levels = Label(f"Least margin of {name}", label.unit), np.array([0, np.inf])
        earlier = None if self._before is None else self._worst_values(self._before, name)
        source = figures.histogram(self._worst_values(self._result, name), label, levels, earlier)

        title = (
            f"{name}: {rates.out_of_spec(entry).value} out of spec" if "yield" in entry else name
        )
        caption = f"Limit {wording.limit(entry)}"
        if before := self._rate_before(name):
            caption += f"; {rates.out_of_spec(before).value} before"
        elif (margin := wording.margin(entry).value) != UNKNOWN:
            caption += f"; margin {margin}"
        pictures = [Picture(source, caption, title)]
        if isinstance(mask := self._result.outputs[name].function, CurveMask):
            pictures.append(self._against_mask(mask.curve)._replace(title=mask.curve))
        return pictures

    def _rate_before(self, name: str) -> dict[str, Any]:
        """Return it in the form of an output's entry; nothing if there was no earlier design."""
        before = self._summary.get("design", {}).get("before") or {"yields": {}}
        if None in (found := before["yields"].get(name, [None])):
            return {}
        value, upper, lower = (1 - own for own in found)
        return {"out_of_spec": value, "intervals": {"out_of_spec": [lower, upper]}}

    def _worst_values(self, result: Result, name: str) -> Floats:
        """Return each part's worst value; or its least margin, if the limits vary along a curve."""
        limits = result.outputs.limits([name])
        if (sheet := result.datasheet) is not None:
            columns = result.outputs.columns(result.outputs.limited)[name]
            lowest, highest = sheet.lowest[:, columns], sheet.highest[:, columns]
        else:
            view = result.view(name, real=True)
            lowest = highest = self._sample(view.result)[:, view.columns].real
        margins = np.c_[lowest - limits[0], limits[1] - highest]
        values = np.c_[lowest, highest] if _is_level(limits) else margins
        return values[np.arange(len(values)), margins.argmin(axis=1)]

    def _unlimited(self, name: str) -> list[Picture]:
        return [self._distribution(name)._replace(title=name)] if self._varies(name) else []

    def _distribution(self, name: str) -> Picture:
        entry, label, view = self._outputs[name], self._label(name), self._result.view(name, True)
        sample, limits = self._sample(view.result)[:, view.own].real, self._limits(name)
        if sample.ndim == 1:
            source = figures.histogram(sample, label, limits[:, 0])
            return Picture(source, f"Its distribution{self._pooled}.")
        source = figures.band(entry, sample.mean(axis=0), label, limits)
        return Picture(source, f"Its mean and range{self._pooled}.")

    def _against_mask(self, name: str) -> Picture:
        source = figures.against_mask(self._outputs[name], name, self._label(name))
        return Picture(source, f"Its range at each point, against the mask{self._pooled}.")

    def _in_detail(self, name: str) -> list[Picture]:
        if not self._varies(name):
            return []
        entry, label, view = self._outputs[name], self._label(name), self._result.view(name, True)
        ranked = list(wording.influence(entry).items())[:_DRAWN_INPUTS]
        leading = [own for own, index in ranked if index > _NOTEWORTHY * ranked[0][1]]
        pictures = [self._against_mask(name)] if "mask" in entry else []
        pictures.append(self._distribution(name))
        if isinstance(entry["std"], list):
            mean = self._sample(view.result)[:, view.own].real.mean(axis=0)
            pictures += [
                Picture(
                    figures.band(entry, mean, label, centred=True), "The range about the mean."
                ),
                Picture(figures.indices_along(entry, leading), "Which input matters where."),
                Picture(figures.spread(entry, label), "Its spread, and the surrogate's error."),
            ]
        else:
            inputs = view.result.validated.described.tables
            if ordered := [own for own in leading if not inputs[own].words]:
                source = figures.effects(view, ordered, label)
                pictures.append(Picture(source, "The effect of each leading input."))
        if len(view.result.checks[0]) and not view.result.validated.enumeration:
            caption = "The surrogate, at runs that it had not seen."
            pictures.append(Picture(figures.agreement(view, label), caption))
        return pictures

    def _varies(self, name: str) -> bool:
        entry = self._outputs[name]
        return bool(np.any(entry["std"]) and any(wording.influence(entry).values()))

    def _limits(self, name: str) -> Floats:
        return self._result.outputs.limits([name])

    def _label(self, name: str) -> Label:
        return Label(tables.label(name, self._outputs[name]), self._outputs[name].get("unit", ""))

    @property
    def _pooled(self) -> str:
        return ", with all conditions pooled" * ("conditions" in self._summary)


def _is_level(limits: Floats) -> bool:
    return bool((limits == limits[:, :1]).all())
