"""Read named columns of numbers from CSV as spreadsheets save it, and write CSV safely."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.formats.text import parse_number, read_text, suggestion
from lejagrid.limits import MAX_TEXT_BYTES

Words: TypeAlias = Mapping[str, Sequence[str]]  # by the name of each input that is a choice of them

# The comma comes late: in a file of one column it can only be a decimal comma.
_DELIMITERS = ";\t,|"
_TITLE_LINES = 50
_NO_NUMBER = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "failed")
_SUMS = ("total", "totals", "subtotal", "grand total", "sum", "mean", "average", "median")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 could be either


class _Index(str):
    """A cell that held a word."""


class Table(NamedTuple):
    lines: list[int]  # where each row is in the file
    numbers: Floats  # (rows, columns); NaN in an optional column's empty cell
    units: Floats  # of each number's last digit
    cells: list[list[str]]  # as written


def read_columns(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), words: Words | None = None
) -> Table:
    """Read the columns of these names. Cells of the `optional` ones may be empty or NaN.

    A column that has `words` holds one of those in each cell, and gives its index.
    """
    text, names = read_text(path, MAX_TEXT_BYTES), [*required, *optional]
    try:
        delimiter, rows = _body(text, names, words or {})
        if words:
            _replace_words(rows, names, words)
        if len(rows) > 1 and _is_units(rows[0][1]):
            del rows[0]
        if words:
            _check_words(rows, names, words)
        check_decimal_mark(rows, delimiter)
        parsed = np.array(
            [
                _parse_cell(cell, line, name, name in optional)
                for line, cells in rows
                for name, cell in zip(names, cells, strict=True)
            ]
        ).reshape(len(rows), len(names), 2)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None
    return Table(
        [line for line, _ in rows], parsed[..., 0], parsed[..., 1], [cells for _, cells in rows]
    )


def read_cells(path: Path, names: Sequence[str]) -> list[list[str]]:
    """Read the columns of these names as text, by row."""
    text = read_text(path, MAX_TEXT_BYTES)
    try:
        return [cells for _, cells in _body(text, list(names), {})[1]]
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None


def read_header(path: Path, required: Sequence[str]) -> list[str]:
    """Return the names of the columns other than the `required` ones."""
    try:
        _, _, header, columns = _find_header(read_text(path, MAX_TEXT_BYTES), list(required))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None
    return [name.removeprefix("'") for k, name in enumerate(header) if k not in columns]


def _body(text: str, names: list[str], words: Words) -> tuple[str, list[tuple[int, list[str]]]]:
    """Return the delimiter, and the line and the wanted cells of each row below the header."""
    delimiter, header_line, header, columns = _find_header(text, names)
    sums = set(_SUMS) - {word.lower() for own in words.values() for word in own}
    rows = []
    for line, cells in _rows(text, delimiter):
        if line <= header_line or not any(cells) or cells == header:
            continue
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if any(cells[len(header) :]):
            raise ValueError(
                f"line {line} has {len(cells)} cells, but the header has {len(header)}; "
                "decimal commas need quotes, or semicolons between the cells"
            )
        if label := next((cell for cell in cells if cell.lower().rstrip(":") in sums), None):
            raise ValueError(f"line {line} sums up the others ({label!r}); remove it")
        rows.append((line, [cells[k] if k < len(cells) else "" for k in columns]))
    return delimiter, rows


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    for cells in reader:
        yield reader.line_num, [cell.strip().strip("\ufeff") for cell in cells]


def _find_header(text: str, names: list[str]) -> tuple[str, int, list[str], list[int]]:
    """Return the delimiter, and the line, cells and wanted columns of the header."""
    candidates = [
        (delimiter, line, cells, _positions(cells, names))
        for delimiter in _DELIMITERS
        for line, cells in islice(_rows(text, delimiter), _TITLE_LINES)
    ]
    if not candidates:
        raise ValueError("the file is empty")
    delimiter, line, cells, found = max(candidates, key=lambda c: sum(map(bool, c[3])))
    for name, positions in zip(names, found, strict=True):
        if len(positions) > 1:
            raise ValueError(f"line {line}: there are {len(positions)} columns named {name!r}")
        if not positions:
            hint = suggestion(name, [cell for cell in cells if cell not in names])
            raise ValueError(
                f"the header has no column {name!r} (it needs {', '.join(names)}){hint}"
            )
    return delimiter, line, cells, [positions[0] for positions in found]


def _positions(header: list[str], names: list[str]) -> list[list[int]]:
    """Find each name as it is, or else in any letter case, unless that spelling is another's."""

    def folded(text: str) -> str:
        return unicodedata.normalize("NFKC", text).casefold().strip()

    spellings = {spelling: name for name in names for spelling in (as_text(name), name)}
    exact, loose = defaultdict(list), defaultdict(list)
    for position, cell in enumerate(header):
        if cell in spellings:
            exact[spellings[cell]].append(position)
        else:
            loose[folded(cell)].append(position)
    return [exact[name] or loose[folded(name)] for name in names]


def check_decimal_mark(rows: list[tuple[int, list[str]]], delimiter: str) -> None:
    """Refuse a file in which a comma or a point could be a thousands separator."""
    commas = [(line, cell) for line, cells in rows for cell in cells if "," in cell]
    points = [(line, cell) for line, cells in rows for cell in cells if "." in cell]
    points = [(line, cell) for line, cell in points if not isinstance(cell, _Index)]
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


def _replace_words(rows: list[tuple[int, list[str]]], names: list[str], words: Words) -> None:
    """Replace each word by its index, with digits enough to be taken as exact."""
    for column, name in enumerate(names):
        own = enumerate(words.get(name, ()))
        indices = {as_text(word).casefold(): _Index(f"{k:.15e}") for k, word in own}
        for _, cells in rows if indices else ():
            cells[column] = indices.get(as_text(cells[column]).casefold(), cells[column])


def _check_words(rows: list[tuple[int, list[str]]], names: list[str], words: Words) -> None:
    for line, cells in rows:
        for name, cell in zip(names, cells, strict=True):
            if name in words and not isinstance(cell, _Index):
                listed = ", ".join(words[name])
                raise ValueError(f"line {line}, column {name!r}: {cell!r:.60} is none of {listed}")


def _is_units(cells: list[str]) -> bool:
    """Tell whether a row holds units such as mm, [1/s] or -, and nothing like a number."""
    filled = [cell.lower() for cell in cells if cell not in ("", "-")]
    has_number = any(re.search(r"(?<![\w^*-])-?\d(?!/)|^#|^-?inf", cell) for cell in filled)
    return bool(filled) and not has_number and not set(filled) & set(_NO_NUMBER)


def _parse_cell(cell: str, line: int, name: str, optional: bool) -> tuple[float, float]:
    if optional and cell.lower() in _NO_NUMBER:
        return np.nan, np.nan
    try:
        return parse_number(cell.removeprefix("'").replace(",", "."))
    except ValueError:
        problem = f"{cell!r:.60} is not a finite number" if cell else "the cell is empty"
        if re.search(r"\d[.,'\s]\d{3}[.,'\s]", cell):
            problem += "; save it without thousands separators"
        raise ValueError(f"line {line}, column {name!r}: {problem}") from None


def as_text(name: str) -> str:
    """Mark a cell that a spreadsheet would run as a formula, so that it stays text."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name


def format_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return CSV text; floats keep all their digits."""
    buffer = io.StringIO()
    for row in (header, *rows):
        cells = [as_text(cell) if isinstance(cell, str) else cell for cell in row]
        # A spreadsheet that splits at semicolons would otherwise start a cell inside a name.
        risky = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        quoting: Any = csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL
        csv.writer(buffer, lineterminator="\n", quoting=quoting).writerow(cells)
    return buffer.getvalue()
