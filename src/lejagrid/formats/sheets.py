"""Find the header and the rows of a person's table: in CSV, between spaces, or in a workbook."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

from lejagrid.formats.text import as_text, read_text, split_unit, suggestion
from lejagrid.formats.workbook import is_workbook, read_sheets
from lejagrid.limits import MAX_TEXT_BYTES

Row: TypeAlias = tuple[int, list[str]]  # its line, and its cells

# The comma comes late: in a file of one column it can only be a decimal comma.
_DELIMITERS = ";\t,| "
_TITLE_LINES = 50


class Sheet(NamedTuple):
    delimiter: str  # nothing for a workbook
    header: list[str]
    columns: list[int]  # of the names that were sought
    rows: Iterable[Row]  # those below the header


class _View(NamedTuple):
    """One way to read a file: a sheet of a workbook, or its text split at one delimiter."""

    title: str
    delimiter: str
    rows: Callable[[], Iterator[Row]]


def find_sheet(path: Path, names: list[str]) -> Sheet:
    candidates = [
        (view, line, cells, _positions(cells, names))
        for view in _views(path)
        for line, cells in islice(view.rows(), _TITLE_LINES)
    ]
    if not candidates:
        raise ValueError("the file is empty")
    view, line, header, found = max(candidates, key=lambda c: sum(map(bool, c[3])))
    for name, positions in zip(names, found, strict=True):
        if len(positions) > 1:
            raise ValueError(f"line {line}: there are {len(positions)} columns named {name!r}")
        if not positions:
            hint = suggestion(name, [cell for cell in header if cell not in names])
            raise ValueError(
                f"the header has no column {name!r} (it needs {', '.join(names)}){hint}"
            )
    if len(titles := {own.title: None for own, _, _, has in candidates if all(has)}) > 1:
        raise ValueError(
            f"the sheets {', '.join(map(repr, titles))} all have the columns {', '.join(names)}; "
            "hide all but the one that is meant"
        )
    rows = (row for row in view.rows() if row[0] > line and row[1] != header)
    if view.delimiter == " " and header[0] in ("#", "%"):
        header, found = header[1:], _positions(header[1:], names)
    return Sheet(view.delimiter, header, [positions[0] for positions in found], rows)


def _views(path: Path) -> list[_View]:
    if is_workbook(path):
        sheets = read_sheets(path).items()
        return [_View(title, "", partial(enumerate, rows, 1)) for title, rows in sheets]
    text = read_text(path, MAX_TEXT_BYTES)
    return [_View("", delimiter, partial(_rows, text, delimiter)) for delimiter in _DELIMITERS]


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        cell = r"""("[^"]*"|'[^']*'|\S+)(\s+(?:\[[^\]]*\]|\([^)]*\))(?!\S))?"""  # with its unit
        for number, line in enumerate(io.StringIO(text), start=1):
            has_units_alone = line.lstrip().startswith(("[", "("))
            found = (
                [(word, "") for word in line.split()] if has_units_alone else re.findall(cell, line)
            )
            yield number, [word.strip("\"'") + unit for word, unit in found]
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    for cells in reader:
        yield reader.line_num, [cell.strip().strip("\ufeff") for cell in cells]


def _positions(header: list[str], names: list[str]) -> list[list[int]]:
    """Find each name as it is, or else in any letter case, or else with a unit or a comment mark.

    A spelling that is another name's counts for that one alone.
    """

    def folded(text: str) -> str:
        return unicodedata.normalize("NFKC", text).casefold().strip()

    spellings = {spelling: name for name in names for spelling in (as_text(name), name)}
    exact, loose, bare, loose_bare = (defaultdict[str, list[int]](list) for _ in range(4))
    for position, cell in enumerate(header):
        name = split_unit(cell if position else cell.lstrip("#% "))[0]
        if cell in spellings:
            exact[spellings[cell]].append(position)
        elif name in spellings:
            bare[spellings[name]].append(position)
        else:
            loose[folded(cell)].append(position)
            loose_bare[folded(name)].append(position)
    return [
        exact[name] or loose[folded(name)] or bare[name] or loose_bare[folded(name)]
        for name in names
    ]
