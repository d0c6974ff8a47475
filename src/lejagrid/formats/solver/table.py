"""A table of numbers, whichever kind of file it was found in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lejagrid.arrays import Values
from lejagrid.formats.number_type import NumberType
from lejagrid.formats.text import split_unit
from lejagrid.formats.units import exponent_of, parse_unit

Header = tuple[str, ...]
_GLUED_UNIT = re.compile(r"([^(/]+?)(?:\((.+)\)| ?/ ?(.+))")
_PROBE = re.compile(r"[vi](db|[mpri])?|db|mag|c?ph|abs|real|imag", re.IGNORECASE)


@dataclass(frozen=True)
class SolverTable:
    columns: Sequence[Values | str]  # in place of a column that has no numbers, the reason
    rows: int
    headers: Sequence[Header]  # each has a name for every column; the nearest comes first
    heading: Sequence[str]  # the lines of text between the table before and this one
    caption: str  # the one of them that says what it holds
    where: str
    quotes: Sequence[str] = ()  # the rows as they are written
    has_axis: bool = False  # whether the first column is that of a sweep
    may_continue: bool = False  # whether it could be the rest of the table before
    is_terminated: bool = True  # whether anything follows its last number
    damage: str = ""
    types: Sequence[NumberType] = ()  # of each column, if they are all stored as complex
    has_prefixes: bool = False  # whether some of its numbers have one, as in 998.2p
    impedance: float | None = None  # to which its scattering parameter refers

    def unit(self, k: int) -> str:
        """Return what a column's name or a row of units states."""
        stated = [_unit_in(header[k]) for header in self.headers if k < len(header)]
        for header in self.headers[:-1]:  # the top one has the names
            units = [cell.strip("[]()") for cell in header]
            if k < len(units) and all(unit in ("", "-") or parse_unit(unit) for unit in units):
                stated.append(units[k])
        return next(filter(None, stated), "")

    def find(self, column: str | int) -> list[int]:
        """Return the places of the columns that have this name, or this number from 1."""
        if isinstance(column, int):
            return [column - 1] if column <= len(self.columns) else []
        for fold in (str, str.casefold, _without_unit):
            for names in self.headers:
                if places := [k for k, name in enumerate(names) if fold(name) == fold(column)]:
                    return places
        return []


def _unit_in(name: str) -> str:
    """Of f(GHz) and f/GHz too; but in v(pm), pm is a node."""
    if match := _GLUED_UNIT.fullmatch(name):
        unit = match[2] or match[3]
        is_node = _PROBE.fullmatch(match[1]) and match[2] and not unit.endswith(("V", "A"))
        if exponent_of(unit) and not is_node:
            return unit
    return split_unit(name)[1]


def _without_unit(name: str) -> str:
    return split_unit(name)[0].casefold()
