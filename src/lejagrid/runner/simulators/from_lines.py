"""Read an output that stands after its name, or that a pattern matches."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.formats.solver.json_values import find_in_json
from lejagrid.formats.solver.named_values import (
    INSIDE_LINE,
    OWN_LINE,
    Statement,
    failed_measurement,
    find_labelled,
    find_statements,
)
from lejagrid.formats.solver.pairs import POLAR_FORMS, from_pairs
from lejagrid.formats.solver.stated import parse_stated
from lejagrid.formats.text import suggestion
from lejagrid.runner.places import Place
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.source import OpenChoiceError, Source, counted
from lejagrid.runner.simulators.texts import Text

_MOST_LISTED = 12
_ANY_NAME = re.compile(r"^[ \t]*(\w+)[ \t]*=", re.MULTILINE)
_SUFFIX = re.compile(r" ?[^\W\d_][^\s,;=:]*+(?![ \t]*[=:])")


class _Hit(NamedTuple):
    text: Text
    start: int
    value: str
    form: str
    suffix: str = ""  # a prefix or a unit that follows a pattern's match

    def __str__(self) -> str:
        return f"{self.text.where(self.start)}: {self.text.quote(self.start)}"


class _Choice(NamedTuple):
    hit: _Hit
    among: int  # hits of its own form
    has_rivals: bool  # whether a hit of another form has another value


def read_from_lines(source: Source, texts: Sequence[Text]) -> Reading:
    hit, count, has_rivals = _choose(source, texts)
    where, last_of = hit.text.where(hit.start), count if source.row is None else 1
    if last_of > 1:
        where += f", the last of {count} (row: 1 would take the first)"
    is_terminated = hit.start + len(hit.value) < len(hit.text.content)
    place = Place(hit.form, where, (hit.text.quote(hit.start),), is_terminated)
    is_polar = source.complex in POLAR_FORMS
    is_complex = None if source.complex is None else bool(source.complex) and not is_polar
    stated = parse_stated(hit.value + hit.suffix, is_complex, source.unit)
    values, axis = np.array(stated.numbers), None
    if is_polar:
        if len(values) % 2 or np.iscomplexobj(values):
            raise ValueError(f"{hit.value!r:.80} does not hold pairs of a level and an angle")
        values = from_pairs(values[::2], values[1::2], str(source.complex))
    if source.axis is not None:
        of_axis = _choose(Source(str(source.axis), after=source.after), texts).hit
        axis = np.array(parse_stated(of_axis.value, is_complex=False).numbers).real
    unit = "" if is_polar else stated.unit
    reading = Reading(
        values, axis, place=place, unit=unit, is_scaled=stated.has_prefix, last_of=last_of
    )
    if has_rivals:
        return reading.assuming(
            f"Other lines give the name another value. It was read where it stands {hit.form}."
        )
    return reading


def _other_statements(name: str, text: Text) -> list[_Hit]:
    """Return those that count only where no `name = value` does: in JSON, or as Dakota has them."""
    in_json = find_in_json(name, text.content)
    if len(paths := list(dict.fromkeys(found.path for found in in_json))) > 1:
        raise OpenChoiceError(f"call the output {' or '.join(paths[:_MOST_LISTED])}")
    hits = [_Hit(text, found.start, found.value, f"as {found.path} in JSON") for found in in_json]
    labelled = find_labelled(name, text.content)
    return hits or [_Hit(text, found.start, found.value, _form(found)) for found in labelled]


def _choose(source: Source, texts: Sequence[Text]) -> _Choice:
    """Return the hit that counts."""
    if source.pattern is not None:
        hits = [hit for text in texts for hit in _matches(source.pattern, text)]
        missing = f"nothing matches the pattern {source.pattern!r}"
    else:
        hits = [
            _Hit(text, found.start, found.value, _form(found))
            for text in texts
            for found in find_statements(source.name, text.content)
        ]
        hits = hits or [hit for text in texts for hit in _other_statements(source.name, text)]
        missing = f"there is no line '{source.name} = ...'"
        for text in texts:
            missing += ", and no valid JSON that has it" * text.content.lstrip().startswith("{")
            if report := failed_measurement(source.name, text.content):
                raise ValueError(f"the solver could not measure it ({report:.160})")
        if not hits:
            printed = {name for text in texts for name in _ANY_NAME.findall(text.content)}
            missing += suggestion(source.name, sorted(printed - {source.name}))
    if source.marker is not None:
        hits = [hit for text in texts for hit in _after(source.marker, text, hits)]
        missing += f" after {source.after!r}"
    if not hits:
        raise ValueError(missing)
    values = {hit.value for hit in hits}
    hits = _of_one_form(source.name, hits)
    has_rivals = values != {hit.value for hit in hits}
    if source.row is not None:
        return _Choice(hits[counted(source.row, len(hits), "such line")], len(hits), has_rivals)
    if source.after is not None and len({hit.value for hit in hits}) > 1:
        listed = [f"row: {k}  {hit}" for k, hit in enumerate(hits[:_MOST_LISTED], start=1)]
        raise OpenChoiceError(
            "\n  ".join(
                [f"{source.after!r} occurs {len(hits)} times; add one of these keys:", *listed]
            )
        )
    return _Choice(hits[-1], len(hits), has_rivals)


def _matches(pattern: str, text: Text) -> list[_Hit]:
    hits = []
    for match in re.finditer(pattern, text.content, re.MULTILINE):
        group = min(match.re.groups, 1)
        # What the pattern itself passes over after its number is left out on purpose.
        is_open = match.end(group) == match.end() and (match[group] or "")[-1:].isdigit()
        suffix = _SUFFIX.match(text.content, match.end()) if is_open else None
        start, value = max(match.start(group), match.start()), match[group] or ""
        hits.append(_Hit(text, start, value, "by its pattern", suffix[0] if suffix else ""))
    return hits


def _form(statement: Statement) -> str:
    return f"as '{statement.spelling}' {statement.position}"


def _after(marker: re.Pattern[str], text: Text, hits: list[_Hit]) -> list[_Hit]:
    """Return the first hit that follows each mark, before the next mark."""
    marks = [match.start() for match in marker.finditer(text.content)]
    firsts: dict[int, _Hit] = {}
    for hit in hits:
        if hit.text is text and (passed := int(np.searchsorted(marks, hit.start))):
            firsts.setdefault(passed, hit)
    return list(firsts.values())


def _of_one_form(name: str, hits: list[_Hit]) -> list[_Hit]:
    """A line of its own outranks a mention, and the name as it is spelt another letter case.

    Where those two rules disagree, the study file must decide.
    """
    forms: dict[str, list[_Hit]] = {}
    for hit in hits:
        forms.setdefault(hit.form, []).append(hit)
    own_lines = [form for form in forms if not form.endswith(INSIDE_LINE)]
    exact = [form for form in forms if form.startswith(f"as '{name}' ")]
    best = [form for form in exact if form.endswith(OWN_LINE)]
    rivals = [forms[form] for form in best or dict.fromkeys(own_lines + exact) or forms]
    if len({own[-1].value for own in rivals}) > 1:
        listed = [str(own[-1]) for own in rivals]
        raise OpenChoiceError(
            "\n  ".join(["several lines could be meant; pick one with after or pattern:", *listed])
        )
    return rivals[0]
