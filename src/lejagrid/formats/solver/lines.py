"""Split a line of text into cells, and tell a row of numbers from a header or a remark."""

import math
import re
from dataclasses import dataclass

from lejagrid.formats.solver.numerals import close_sums, parse_value, with_prefix
from lejagrid.formats.solver.table import Header
from lejagrid.formats.text import COMMENT_MARKS, is_error_mark

_NOTICE = re.compile(r"\W*(warning|note|info)\b\s*[:!]", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"[-+\d.eEdD*]*\d[.*][-+\d.eEdD*]*")  # such as 1.0-2.0, or 1.2e
_LETTERED = re.compile(r"[-+]?\d+\.?\d*(?![ij]$)[^\W\d_]{1,3}")
_QUOTED_OR_PAIR = r'"[^"]*"|\([^(),]*,[^(),]*\)'
_VECTOR = re.compile(r"[(\[]\s*((?:[-+.\d][^\s(),\[\]]*\s+)+[-+.\d][^\s(),\[\]]*)\s*[)\]]")
_SPICE_PAIR = re.compile(r"(?<=\t)(\S+\d),\t(\S+)")


@dataclass(frozen=True, slots=True)
class Line:
    number: int
    text: str
    delimiter: str
    cells: list[str]
    values: list[complex | None]

    @property
    def numbers(self) -> int:
        return len(self.values) - self.values.count(None)

    @property
    def is_numeric(self) -> bool:
        return bool(self.cells) and None not in self.values

    @property
    def shape(self) -> tuple[str, tuple[bool, ...]]:
        """The kind of delimiter, and which cells are numbers. A table's rows all have the same."""
        return self.delimiter.strip(), tuple(value is not None for value in self.values)

    @property
    def is_comment(self) -> bool:
        is_marked = self.text.lstrip().startswith(tuple(COMMENT_MARKS))
        return is_marked and not is_error_mark(re.split(r"[\s,;|]", self.text.lstrip())[0])

    @property
    def is_notice(self) -> bool:
        return _NOTICE.match(self.text) is not None

    @property
    def wording(self) -> str:
        """The words alone; nothing for a rule, or for a row."""
        return " ".join(re.findall(r"(?<![\d.])[^\W\d_]+", self.text))

    def is_ruined_row(self, like: "Line") -> bool:
        """Tell whether it holds nothing but numbers and what is left of numbers."""
        cells = _split(self.text, like.delimiter)
        is_rule = len(like.cells) > 1 and len(cells) == 1 and not cells[0].strip("*")
        return not (self.is_comment or is_rule) and all(
            _value(cell) is not None or is_error_mark(cell) or _RUN_TOGETHER.fullmatch(cell)
            for cell in cells
        )

    def resembles(self, row: "Line") -> bool:
        """Tell whether it has two of a row's three marks: its numbers, width and first cell."""
        own, width = _parsed(self.number, self.text, row.delimiter), len(row.cells)
        # A number with letters that cannot be read is a damaged cell, if it stands among others.
        lettered = [own.numbers > 0 and bool(_LETTERED.fullmatch(cell)) for cell in own.cells]
        has_numbers = own.numbers + sum(lettered) >= max(width / 2, 1)
        starts_alike = own.numbers > 0 and (own.values[0] is not None or lettered[0])
        return not self.is_comment and has_numbers + (len(own.cells) == width) + starts_alike >= 2

    def as_header(self, row: "Line") -> Header | None:
        """Return a name for each of the row's cells, if the line has that many."""
        if not self.wording or self.is_notice:
            return None
        text = self.text.lstrip().lstrip(COMMENT_MARKS)
        words = _split(text, " ")
        for names in (
            _split(text, row.delimiter),
            _split(self.text, row.delimiter),  # the first column may be called "#", or nothing
            words,
            [word for word in words if not word.startswith(("(", "["))],  # "f (Hz)" is one name
            re.split(r"\s{2,}", text.strip()),
        ):
            if len(names) == len(row.cells):
                return tuple(name.strip("()") if _is_half_open(name) else name for name in names)
        return None


def parse_line(number: int, text: str) -> Line:
    """Split the line at the delimiter that makes most sense of it."""
    delimiters = [delimiter for delimiter in ";\t|," if delimiter in text] + [" "]
    readings = (_parsed(number, text, delimiter) for delimiter in delimiters)
    return max(readings, key=lambda line: (line.is_numeric, line.numbers))


def has_prefix(cell: str) -> bool:
    """Without a point, as in 1k, it is likelier a column's name."""
    return not cell[-1:].isdigit() and "." in cell and with_prefix(cell) is not None


def _parsed(number: int, text: str, delimiter: str) -> Line:
    cells = _split(text, delimiter)
    return Line(number, text, delimiter, cells, [_value(cell) for cell in cells])


def _split(text: str, delimiter: str) -> list[str]:
    text = close_sums(text)
    if delimiter == "\t" and ",\t" in text:  # ngspice's complex numbers
        text = _SPICE_PAIR.sub(r"(\1,\2)", text)
    if delimiter in " \t" and ("(" in text or "[" in text):  # OpenFOAM's vectors, which may nest
        while match := _VECTOR.search(text):
            text = text[: match.start()] + delimiter.join(match[1].split()) + text[match.end() :]
    if delimiter == " ":
        cells = re.findall(rf"(?:{_QUOTED_OR_PAIR}|\S)+", text)
    else:
        mark = re.escape(delimiter)
        cells = re.findall(rf"((?:{_QUOTED_OR_PAIR}|[^{mark}])*){mark}", text + delimiter)
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    if delimiter in "|\t" and cells and not cells[0]:
        cells.pop(0)
    return cells


def _value(cell: str) -> complex | None:
    if cell.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return math.nan
    if has_prefix(cell):
        return with_prefix(cell)
    try:
        return parse_value(cell if cell.startswith("(") else cell.replace(",", "."))
    except ValueError:
        return None


def _is_half_open(name: str) -> bool:
    """Tell whether it begins or ends a vector's names, as in "(fx fy fz)"."""
    return name.count("(") != name.count(")")
