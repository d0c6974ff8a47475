"""Read an output that is a column of a table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.prose import count_of
from lejagrid.formats.solver.pairs import CARTESIAN, check_names, from_pairs
from lejagrid.formats.solver.table import SolverTable
from lejagrid.formats.text import suggestion
from lejagrid.formats.units import exponent_of
from lejagrid.runner.places import Place
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.source import OpenChoiceError, Source, counted
from lejagrid.runner.simulators.texts import Text, shortened

_MOST_LISTED = 12
_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+,\d+([eE][-+]?\d+)?\s*")
_OWN_AXIS = ("1", "f", "freq", "frequency", "time")  # what a study may call a file's own axis


def read_from_tables(source: Source, texts: Sequence[Text]) -> Reading:
    found = [table for text in texts for table in text.tables(source)]
    tables = _choose(source, found)
    parts = [_read(source, table) for table in tables]
    values = np.concatenate([part.values for part in parts])
    axes = [part.axis for part in parts if part.axis is not None]
    axis, quotes = np.concatenate(axes) if axes else None, [q for t in tables for q in t.quotes]
    first, more = tables[0], f" and {count_of(len(tables) - 1, 'more table')}" * (len(tables) > 1)
    where = f"{first.where}{more}, column {source.column}"
    if source.row is not None:
        k = counted(source.row, len(values), "row")
        values, axis, quotes, where = values[[k]], None, quotes[k : k + 1], f"{where}, row {k + 1}"
    shown = [first.caption, " ".join(first.headers[0]) if first.headers else "", *quotes[:1]]
    place = Place(
        _form(source, first),
        where,
        tuple(dict.fromkeys(shortened(line) for line in shown if line)),
        tables[-1].is_terminated,
        len(found),
    )
    if len({exponent_of(part.unit) for part in parts}) > 1:
        raise ValueError(f"its tables are in {' and '.join(sorted({p.unit for p in parts}))}")
    is_scaled = any(table.has_prefixes for table in tables)
    return parts[0]._replace(values=values, axis=axis, place=place, is_scaled=is_scaled)


def _choose(source: Source, found: list[SolverTable]) -> list[SolverTable]:
    """Return the one table that the keys leave; with `table: all`, each that fits."""
    if not found:
        raise ValueError("it has no rows of numbers")
    tables = found if source.marker is None else _after(source, source.marker, found)
    if isinstance(source.table, int):
        return [tables[counted(source.table, len(tables), "table")]]
    fitting: list[SolverTable] = []
    for before, table in zip([None, *tables], tables, strict=False):
        is_rest = table.may_continue and bool(fitting) and fitting[-1] is before
        if _fits(source, table) or is_rest:
            fitting.append(table)
    if not fitting:
        raise ValueError(_missing(source, tables))
    if source.table == "all":
        return [replace(table, headers=[*table.headers, *fitting[0].headers]) for table in fitting]
    if len(fitting) > 1 and not all(table.damage for table in fitting) and _differ(source, fitting):
        raise OpenChoiceError(_candidates(source, tables, fitting))
    return fitting[:1]


def _after(source: Source, marker: re.Pattern[str], found: list[SolverTable]) -> list[SolverTable]:
    """Return the table that follows each mark; for a named column, the first one that has it."""
    tables, is_open = [], False
    for table in found:
        is_open |= any(map(marker.search, table.heading))
        if is_open and (isinstance(source.column, int) or _fits(source, table)):
            tables.append(table)
            is_open = False
    if not tables:
        problem = f"no table with the column {source.column!r} follows {source.after!r}"
        raise ValueError(problem + _listing(found, found))
    return tables


def _fits(source: Source, table: SolverTable) -> bool:
    return bool(source.column is not None and table.find(source.column))


def _differ(source: Source, tables: list[SolverTable]) -> bool:
    """There is no choice to make if a solver prints the same numbers twice."""
    if isinstance(source.column, int) and len({(t.caption, *t.headers) for t in tables}) > 1:
        return True  # even if they agree in this run, as zeros at the nominal point may
    try:
        first, *others = [_read(source, table) for table in tables]
    except ValueError:
        return True
    return not all(np.array_equal(first.values, other.values) for other in others)


def _read(source: Source, table: SolverTable) -> Reading:
    assert source.column is not None
    if table.damage:
        raise ValueError(table.damage)
    places = table.find(source.column)
    if not places:
        raise ValueError(_missing(source, [table]))
    is_halved = bool(table.quotes) and all(map(_DECIMAL_COMMA.fullmatch, table.quotes))
    if is_halved and source.column == 1 and not table.headers:
        raise OpenChoiceError(
            f"{table.where} may have two columns, or decimal commas; print a header, or points"
        )
    k = places[0]
    values, unit = _numbers(table, k), table.unit(k)
    if source.complex and not np.iscomplexobj(values):
        values, places = _paired(table, k, source.complex), [p for p in places if p != k + 1]
        unit = "" if str(source.complex).startswith("db") else unit
    if any(not np.array_equal(_numbers(table, k), _numbers(table, other)) for other in places[1:]):
        raise OpenChoiceError(
            f"{table.where} has {len(places)} columns named {source.column!r}; give the number "
            f"{' or '.join(str(p + 1) for p in places)}, or complex: true if they are the real "
            "and the imaginary part"
        )
    own = table.types[k] if table.types and not source.complex else None
    reading = Reading(values, type=own, unit=unit, impedance=table.impedance)
    if table.has_axis and (source.axis is None or str(source.axis).casefold() in _OWN_AXIS):
        axis = _numbers(table, 0).real if table.rows > 1 else None
        return reading._replace(axis=axis, axis_name=table.headers[0][0])
    return reading if source.axis is None else reading._replace(axis=_axis(source, table))


def _paired(table: SolverTable, k: int, form: str | bool) -> Values:
    """Return the complex numbers that a column and the next one make."""
    first, second = _numbers(table, k), _numbers(table, k + 1)
    for header in table.headers if form != CARTESIAN else ():
        try:
            check_names(header[k], header[k + 1], form)
        except ValueError as error:
            raise OpenChoiceError(error) from None
    return from_pairs(first, second, form)


def _axis(source: Source, table: SolverTable) -> Values:
    assert source.axis is not None
    axes = [_numbers(table, k).real for k in table.find(source.axis)]
    if not axes:
        raise ValueError(_missing(replace(source, column=source.axis), [table]))
    if any(not np.array_equal(axes[0], other) for other in axes[1:]):
        raise OpenChoiceError(f"it has {len(axes)} columns named {source.axis!r}; give a number")
    return axes[0]


def _numbers(table: SolverTable, k: int) -> Values:
    if k >= len(table.columns):
        raise ValueError(
            f"there is no column {k + 1}, as it has {count_of(len(table.columns), 'column')}"
        )
    if isinstance(column := table.columns[k], str):
        raise ValueError(f"the column {k + 1} {column}")
    return column


def _form(source: Source, table: SolverTable) -> str:
    """A table that is picked by its position must keep its title, but for the numbers in that."""
    has_labels = any(isinstance(column, str) for column in table.columns)
    form = "in lines with words" if has_labels and not table.headers else "in a table"
    if source.after is None and source.table is None:
        return form
    title = " ".join(table.headers[0]) if table.headers else table.caption
    words = re.findall(r"(?<![\w.])[^\W\d]\w*", title)
    return f"{form} headed {' '.join(words[:2])!r}"


def _missing(source: Source, tables: list[SolverTable]) -> str:
    if damaged := [table.damage for table in tables if table.damage]:
        return damaged[0]
    if isinstance(source.column, int):
        width = max(len(table.columns) for table in tables)
        return f"there is no column {source.column}, as it has {count_of(width, 'column')}"
    names = list(dict.fromkeys(n for table in tables for own in table.headers[:1] for n in own))
    known = [name for table in tables for header in table.headers for name in header]
    listed = f"; it has {shortened(', '.join(names))}" if names else ""
    hint = suggestion(str(source.column), known) or listed or "; give its number, counted from 1"
    return f"no table has the column {source.column!r}{hint}"


def _candidates(source: Source, tables: list[SolverTable], fitting: list[SolverTable]) -> str:
    return (
        f"{len(fitting)} tables have the column {source.column!r}. Pick one with table: N, or with "
        "after: TEXT for words that stand above it; table: all joins them."
    ) + _listing(tables, fitting)


def _listing(tables: list[SolverTable], shown: list[SolverTable]) -> str:
    numbers = {id(table): k for k, table in enumerate(tables, start=1)}
    lines = [
        f"\n  table: {numbers[id(table)]}  {table.where} ({table.rows} × {len(table.columns)})  "
        + shortened(table.caption)
        for table in shown[:_MOST_LISTED]
    ]
    return "".join(lines) + f"\n  and {len(shown) - len(lines)} more" * (len(shown) > len(lines))
