"""Decode text files and numbers, in the one place where that is done."""

import codecs
import difflib
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Fortran writes 1.0D-03, and drops the letter from a three-digit exponent: 0.1-100.
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([+-]?\d+)|(?<=\d)([+-]\d{3}))?", re.A)
# What Fortran, spreadsheets, Windows and SPICE write in place of a number that they lack.
_ERROR_MARK = re.compile(
    r"\*{2,}|#(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC)!|#NAME\?|#N/A|Err:\d+|[-+]?1\.#\w+"
    r"|[-+]?nan\(\w*\)|failed|n/a",
    re.IGNORECASE,
)
_UNIT = re.compile(r"(.+?)(?:\s+\(((?:[^()]|\([^()]*\))*)\)|(?:\s+\[|\[(?!\d+\]))([^\[\]]*)\])")
COMMENT_MARKS = "#%*!/"


def read_bytes(path: Path, limit: int) -> bytes:
    with path.open("rb") as file:
        if path.stat().st_size > limit or len(data := file.read(limit + 1)) > limit:
            raise ValueError(f"{path} is larger than the limit of {limit:,} bytes")
    return data


def encoding_of(data: bytes) -> str:
    """Return the encoding that the bytes mark or show; failing that, Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    """Return a program's text, with \\n for every line end and no colours. Any bytes will do."""
    text = re.sub(r"\x1b\[[\d;]*m", "", data.decode(encoding_of(data), "replace"))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int) -> str:
    """Return a file's text, with \\n for every kind of line end."""
    data = read_bytes(path, limit)
    encoding = encoding_of(data)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is an archive or an older workbook; save it as plain text or CSV")
    try:
        text = data.decode(encoding, "replace" if encoding == "cp1252" else "strict")
    except UnicodeDecodeError as error:
        raise ValueError(f"{path} is not valid {encoding} text: {error.reason}") from None
    if "\0" in text:
        raise ValueError(f"{path} is not a text file")
    if encoding == "cp1252":
        warnings.warn(f"{path} is not UTF-8; it is read as Windows-1252", stacklevel=2)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def parse_number(text: str) -> tuple[float, float]:
    """Return a number with a decimal point, and the unit of its last digit."""
    match = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if match is None or (match[3] and "." not in match[1]):
        raise ValueError(f"{text!r:.60} is not a number")
    mantissa, exponent = match[1], int((match[2] or match[3] or "0")[:8])
    value = float(f"{mantissa}e{exponent}")
    if abs(value) == float("inf"):
        raise ValueError(f"{text!r:.60} is too large a number")
    return value, float(f"1e{exponent - len(mantissa.partition('.')[2])}")


def is_error_mark(cell: str) -> bool:
    return _ERROR_MARK.fullmatch(cell) is not None


def split_unit(name: str) -> tuple[str, str]:
    """Return "Freq [GHz]" or "Freq (GHz)" as a name and a unit. v[1] and v(out) have none."""
    match = _UNIT.fullmatch(name)
    return (match[1], (match[2] or match[3] or "").strip()) if match else (name, "")


def as_text(name: str) -> str:
    """Mark a cell that a spreadsheet would run as a formula, so that it stays text."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return "; did you mean ...?" for the closest choice, or nothing."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""
