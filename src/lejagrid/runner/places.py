"""Where each output was found in a study's first run. Every later run must have it there too.

Otherwise a run that lacks its result would be searched on, until something else is found.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from lejagrid.errors import ModelError
from lejagrid.formats.atomic import write_once


class Place(NamedTuple):
    form: str  # the kind of place, in words that are the same in every run
    where: str
    quotes: tuple[str, ...] = ()
    is_terminated: bool = True  # whether anything follows the last number
    tables: int = 0  # in the text, if the output is a column of one
    unit: str = ""  # of the value that is kept, if the solver states one


class Located(NamedTuple):
    value: str  # as it is shown
    place: Place


def read_findings(path: Path) -> dict[str, Located] | None:
    """Return what the first run left, if there has been one."""
    return _parse(path.read_text("utf-8")) if path.exists() else None


def agree_on_places(findings: Mapping[str, Located], path: Path) -> None:
    """Leave these in `path` if no other run was first; raise ModelError if they differ from its."""
    first = _parse(write_once(path, json.dumps(findings)))
    for name, (_, place) in findings.items():
        expected, shown = first[name].place, "".join(f"\n  | {line}" for line in place.quotes[-1:])
        if place.form != expected.form:
            raise ModelError(
                f"{name} is not where the first run had it, {expected.form}, but only "
                f"{place.form}. If both are right, give it a pattern that fits both.{shown}"
            )
        if expected.is_terminated and not place.is_terminated:
            raise ModelError(f"{name}: the text breaks off in its last line{shown}")


def _parse(text: str) -> dict[str, Located]:
    return {
        name: Located(value, Place(*place)) for name, (value, place) in json.loads(text).items()
    }
