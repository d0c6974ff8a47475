"""Read named columns of numbers from tables as people save them, and write CSV safely."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.formats.sheets import Row, Sheet, find_sheet
from lejagrid.formats.text import as_text, is_error_mark, parse_number, split_unit
from lejagrid.formats.workbook import UNCOMPUTED, Exact

Words: TypeAlias = Mapping[str, Sequence[str]]  # by the name of each input that is a choice of them

_NO_NUMBER = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "failed")
_SUMS = ("total", "totals", "subtotal", "grand total", "sum", "mean", "average", "median")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 could be either


class _Index(Exact):
    """A cell that held a word."""


class Table(NamedTuple):
    lines: list[int]  # where each row is in the file
    numbers: Floats  # (rows, columns); NaN in an optional column's empty cell
    units: Floats  # of each number's last digit
    cells: list[list[str]]  # as written
    stated_units: list[str]  # of each column, in its header or in a row of units


def read_columns(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), words: Words | None = None
) -> Table:
    """Read the columns of these names. Cells of the `optional` ones may be empty or NaN.

    A column that has `words` holds one of those in each cell, and gives its index.
    """
    names = [*required, *optional]
    with _naming(path):
        sheet = find_sheet(path, names)
        rows = _body(sheet, words or {})
        stated = [split_unit(sheet.header[k])[1] for k in sheet.columns]
        if words:
            _replace_words(rows, names, words)
        if len(rows) > 1 and _is_units(rows[0][1]):
            in_row = [cell.strip("[]()") for cell in rows.pop(0)[1]]
            stated = [a or b for a, b in zip(stated, in_row, strict=True)]
        if words:
            _check_words(rows, names, words)
        check_decimal_mark(rows, sheet.delimiter)
        parsed = np.array(
            [
                _parse_cell(cell, line, name, name in optional)
                for line, cells in rows
                for name, cell in zip(names, cells, strict=True)
            ]
        ).reshape(len(rows), len(names), 2)
    lines, cells = [line for line, _ in rows], [cells for _, cells in rows]
    return Table(lines, parsed[..., 0], parsed[..., 1], cells, stated)


def read_cells(path: Path, names: Sequence[str]) -> list[list[str]]:
    """Read the columns of these names as text, by row."""
    with _naming(path):
        return [cells for _, cells in _body(find_sheet(path, list(names)), {})]


def read_header(path: Path, required: Sequence[str]) -> list[str]:
    """Return the names of the columns other than the `required` ones."""
    with _naming(path):
        sheet = find_sheet(path, list(required))
    return [name.removeprefix("'") for k, name in enumerate(sheet.header) if k not in sheet.columns]


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, csv.Error) as error:
        is_named = str(error).startswith(f"{path} ")
        raise ValueError(str(error) if is_named else f"{path}: {error}") from None


def _body(sheet: Sheet, words: Words) -> list[Row]:
    """Return the line and the wanted cells of each row below the header."""
    sums = set(_SUMS) - {word.lower() for own in words.values() for word in own}
    rows, width = [], len(sheet.header)
    for line, cells in sheet.rows:
        is_marked = any(cells) and cells[0].startswith("#") and not is_error_mark(cells[0])
        if not any(cells) or (is_marked and (sheet.delimiter == " " or not any(cells[1:]))):
            continue
        # Between spaces, a missing cell would shift the others. A sheet may have notes beside it.
        if (
            len(cells) != width
            if sheet.delimiter == " "
            else sheet.delimiter and any(cells[width:])
        ):
            hint = "; decimal commas need quotes, or semicolons between the cells"
            raise ValueError(
                f"line {line} has {len(cells)} cells, but the header has {width}"
                + hint * (sheet.delimiter != " ")
            )
        if label := next((c for c in cells[:width] if c.lower().rstrip(":") in sums), None):
            raise ValueError(f"line {line} sums up the others ({label!r}); remove it")
        if any(cells[:width]):
            rows.append((line, [cells[k] if k < len(cells) else "" for k in sheet.columns]))
    return rows


def check_decimal_mark(rows: list[Row], delimiter: str) -> None:
    """Refuse a file in which a comma or a point could be a thousands separator."""
    commas = [(line, cell) for line, cells in rows for cell in cells if "," in cell]
    points = [(line, cell) for line, cells in rows for cell in cells if "." in cell]
    points = [(line, cell) for line, cell in points if not isinstance(cell, Exact)]
    if not commas:
        return
    suspects = [(line, cell) for line, cell in commas + points if _GROUPED.fullmatch(cell)]
    only_suspects = delimiter != ";" and len(suspects) == len(commas)
    if suspects and (points or only_suspects):
        line, cell = suspects[0]
        raise ValueError(
            f"line {line}: {cell!r} may have a decimal mark or a thousands separator; save the "
            "numbers with one kind of decimal mark, and no separators"
        )


def _replace_words(rows: list[Row], names: list[str], words: Words) -> None:
    """Replace each word by its index, with digits enough to be taken as exact."""
    for column, name in enumerate(names):
        own = enumerate(words.get(name, ()))
        indices = {as_text(word).casefold(): _Index(f"{k:.15e}") for k, word in own}
        for _, cells in rows if indices else ():
            cells[column] = indices.get(as_text(cells[column]).casefold(), cells[column])


def _check_words(rows: list[Row], names: list[str], words: Words) -> None:
    for line, cells in rows:
        for name, cell in zip(names, cells, strict=True):
            if name in words and not isinstance(cell, _Index):
                listed = ", ".join(words[name])
                raise ValueError(f"line {line}, column {name!r}: {cell!r:.60} is none of {listed}")


def _is_units(cells: list[str]) -> bool:
    """Tell whether a row holds units such as mm, [1/s] or -, and nothing like a number."""
    filled = [cell.lower() for cell in cells if cell not in ("", "-")]
    has_number = any(re.search(r"(?<![\w^*-])-?\d(?!/)|^[#=]|^-?inf", cell) for cell in filled)
    return any(cells) and not has_number and not set(filled) & set(_NO_NUMBER)


def _parse_cell(cell: str, line: int, name: str, optional: bool) -> tuple[float, float]:
    if optional and cell.lower() in _NO_NUMBER:
        return np.nan, np.nan
    try:
        return parse_number(cell.removeprefix("'").replace(",", "."))
    except ValueError:
        problem = f"{cell!r:.60} is not a finite number" if cell else "the cell is empty"
        if cell == UNCOMPUTED:
            problem = "its formula has no value; open the workbook and save it again"
        if re.search(r"\d[.,'\s]\d{3}[.,'\s]", cell):
            problem += "; save it without thousands separators"
        raise ValueError(f"line {line}, column {name!r}: {problem}") from None


def format_csv(
    header: Sequence[str], rows: Iterable[Sequence[Any]], for_spreadsheet: bool = True
) -> str:
    """Return CSV text; floats keep all their digits."""
    buffer = io.StringIO()
    for row in (header, *rows):
        cells = [
            as_text(cell) if for_spreadsheet and isinstance(cell, str) else cell for cell in row
        ]
        # A spreadsheet that splits at semicolons would otherwise start a cell inside a name.
        risky = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        quoting: Any = csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL
        csv.writer(buffer, lineterminator="\n", quoting=quoting).writerow(cells)
    return buffer.getvalue()
