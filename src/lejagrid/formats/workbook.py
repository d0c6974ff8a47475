"""Read the sheets of an .xlsx workbook as rows of text."""

import re
import warnings
import zipfile
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from lejagrid.limits import MAX_TEXT_BYTES, MAX_WORKBOOK_CELLS

UNCOMPUTED = "=?"  # in place of a formula whose value was not saved
_FULL_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class Exact(str):
    """A cell whose number is beyond doubt, whatever a comma or a point means elsewhere."""


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """Return the rows of each sheet that is not hidden."""
    try:
        _check_size(path)
        # openpyxl warns of each style and extension that it does not keep.
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (_read(path, data_only) for data_only in (True, False))
        text = partial(_text, is_stale=_awaits_calculation(path))
    except _TooLargeError:
        raise
    except Exception as error:  # a damaged archive can raise any kind
        problem = f"it is not a whole .xlsx workbook ({error!s:.80}); save it as that, or as CSV"
        raise ValueError(problem) from None
    return {
        name: [list(map(text, *rows)) for rows in zip(values[name], formulas[name], strict=True)]
        for name in values
    }


class _TooLargeError(ValueError):
    pass


def _check_size(path: Path) -> None:
    """zipfile unpacks no more of a member than the directory announces."""
    if path.stat().st_size <= MAX_TEXT_BYTES:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) <= MAX_TEXT_BYTES:
                return
    raise _TooLargeError(f"unpacked, it is larger than the limit of {MAX_TEXT_BYTES:,} bytes")


def _read(path: Path, data_only: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl  # slow to import

    sheets: dict[str, list[tuple[Any, ...]]] = {}
    cells = 0
    with (
        path.open("rb") as file,  # by its path, openpyxl would go by the suffix
        closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only)) as book,
    ):
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = []
            for row in sheet.iter_rows():
                if (cells := cells + len(row) + 1) > MAX_WORKBOOK_CELLS:
                    raise _TooLargeError(f"it is past the limit of {MAX_WORKBOOK_CELLS:,} cells")
                # A formula that gives empty text has a type, and one never computed has none.
                sheets[sheet.title].append(
                    tuple("" if cell.data_type == "str" else cell.value for cell in row)
                )
    return sheets


def _awaits_calculation(path: Path) -> bool:
    """XlsxWriter and its like save 0 for each formula, and ask the next program to compute them."""
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(_FULL_CALCULATION.search(archive.read(name)) for name in names)


def _text(value: Any, formula: Any, is_stale: bool) -> str:
    if is_stale and value == 0 and formula != 0:
        return UNCOMPUTED
    if value is None:
        return "" if formula is None else UNCOMPUTED
    return Exact(value) if type(value) in (int, float) else str(value).strip()
