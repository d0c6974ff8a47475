"""Touchstone files of versions 1 and 2, read by scikit-rf and checked for what that lets pass."""

import io
import re
import warnings
from itertools import takewhile
from typing import Any

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.prose import count_of
from lejagrid.formats.solver.numerals import is_cut_short
from lejagrid.formats.solver.table import SolverTable
from lejagrid.formats.text import parse_number

_PARAMETER = re.compile(r"([SYZ])(?:(\d)(\d)|[(\[_]?(\d+)[,_] ?(\d+)[)\]]?)", re.IGNORECASE)
_VERSION_2 = re.compile(r"(?:\s|!.*)*+\[Version\]", re.IGNORECASE)
_INFORMATION = re.compile(
    r"^\s*?\[Begin Information\].*?^\s*?\[End Information\]", re.I | re.M | re.S
)
_HFSS_NUMBERS = re.compile(r"!\s*(Port Impedance)?\s*([-+.\d][-+.\de\s]*\s[-+.\de]+)", re.I)
_DEFINITION = re.compile(r"S-parameter uses the \w+ definition")  # of the waves; scikit-rf's own
_OPTIONS = (("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))
_ENOUGH_DIGITS = 9
_NOISE_NUMBERS = 5  # at each frequency


def is_parameter(name: str, text: str, column: str) -> bool:
    """Tell whether this is a Touchstone file, and the column a name such as S21 or Z10,2."""
    is_touchstone = re.search(r"\.([syzgh]\d+p|ts)$", name, re.I) or _VERSION_2.match(text)
    return bool(is_touchstone and _PARAMETER.fullmatch(column))


def read_parameter(
    name: str, text: str, column: str, impedance: float | None = None
) -> SolverTable:
    """Return the table of the frequencies, in Hz, and of this one parameter.

    S refers to the `impedance` at every port; by default, to the file's own.
    """
    match = _PARAMETER.fullmatch(column)
    assert match is not None
    kind, (to, source) = match[1].lower(), [int(k) for k in match.groups()[1:] if k]
    file = _parse(name, text)
    if not (1 <= to <= file.rank and 1 <= source <= file.rank):
        raise ValueError(f"it has {count_of(file.rank, 'port')}, so there is no {column}")
    # A missing line end leaves open whether the last number is whole.
    uses_last = kind != "s" or file.parameter != "s" or to == source == file.rank
    last_line = text.rpartition("\n")[2]
    is_open = uses_last and bool(re.fullmatch(r"[^!\[]*\S", last_line)) and file.noise is None
    if is_open and _is_cut_short(_rows(_without_comments(text))):
        raise ValueError(f"its last line has no end, and is cut short: {last_line[-40:]!r}")
    values = _matrices(file, kind, impedance)[:, to - 1, source - 1]
    where = f"{file.rank}-port {file.parameter.upper()} parameters, as {file.format.upper()}"
    own = float(np.abs(file.z0).mean()) if kind == "s" and impedance is None else None
    where += f", at {own or impedance:.4g} Ω" if kind == "s" else ""
    return SolverTable(
        [file.f, values],
        len(file.f),
        [("frequency (Hz)", column)],
        [],
        "",
        where,
        has_axis=True,
        is_terminated=not is_open,
        impedance=own,
    )


def _parse(name: str, text: str) -> Any:
    from skrf.io.touchstone import Touchstone  # slow to import

    lines = _without_comments(text)
    if not any(line.startswith("#") for line in lines):
        raise ValueError("it lacks the option line, such as '# GHz S MA R 50'")
    # Half a matrix has no order, and scikit-rf 2.3 loses S21 if it is given the older one.
    if _is_half(lines) and "[network data]" in (keywords := [line.lower() for line in lines]):
        lines.insert(keywords.index("[network data]"), "[Two-Port Data Order] 12_21")
    stream: Any = io.StringIO("\n".join(lines) + "\n")
    stream.name = name
    try:
        with warnings.catch_warnings(action="ignore"):
            file = Touchstone(stream)
    except Exception as error:  # a damaged file can raise any kind
        raise ValueError(f"it is not a whole Touchstone file ({error!s:.120})") from None
    _check(file, lines)
    return file


def _without_comments(text: str) -> list[str]:
    """Return the lines as scikit-rf needs them, which would take some comments for data."""
    text = _INFORMATION.sub("", text)
    lines, in_impedances = [], False
    for line in map(str.strip, text.split("\n")):
        # Only HFSS's comments are data: each frequency's port impedances, over one or more lines.
        match = _HFSS_NUMBERS.fullmatch(line)
        in_impedances = match is not None and (in_impedances or bool(match[1]))
        code = line.partition("!")[0].strip()
        if match and in_impedances:
            lines.append(f"! {'Port Impedance ' * bool(match[1])}{match[2]}")
        elif _DEFINITION.search(line) and not code:
            lines.append(line)
        elif code:
            lines.append(_options(code) if code.startswith("#") else code)
    return lines


def _options(line: str) -> str:
    """The options may come in any order, and each has a default."""
    words = line[1:].lower().split()
    references = list(takewhile(_is_number, words[words.index("r") + 1 :])) if "r" in words else []
    chosen = [next((word for word in words if word in own), own[0]) for own in _OPTIONS]
    if unknown := [word for word in words if word not in (*chosen, "r", *references)]:
        raise ValueError(
            f"its option line has {unknown[0]!r}, which is unknown or repeats an option"
        )
    return " ".join(["#", *chosen, "r", *(references or ["50"])])


def _is_number(word: str) -> bool:
    return word.lstrip("(+-.")[:1].isdigit()


def _is_half(lines: list[str]) -> bool:
    return any(re.match(r"\[matrix format\]\s+(lower|upper)", line.lower()) for line in lines)


def _rows(lines: list[str]) -> list[list[str]]:
    keywords = [line.lower() for line in lines]
    start = keywords.index("[network data]") if "[network data]" in keywords else 0
    return [line.split() for line in lines[start:] if line[0] not in "#[!"]


def _is_cut_short(rows: list[list[str]]) -> bool:
    """Notice a last number that lacks digits, or an exponent, which all the others have."""
    *others, last = [word.lower() for row in rows for word in row[1:] or row]
    digits = [len(re.sub(r"e.*|\D", "", word).lstrip("0")) for word in (last, *others)]
    exponents = [len(word.partition("e")[2]) for word in (last, *others)]
    lacks_digits = digits[0] < min(min(digits[1:], default=0) - 1, _ENOUGH_DIGITS)
    return lacks_digits or exponents[0] < min(exponents[1:], default=0) or is_cut_short(rows)


def _check(file: Any, lines: list[str]) -> None:
    """scikit-rf reads on past a missing number, and takes the next one for it."""
    if not len(file.f):
        raise ValueError("it has no frequencies")
    if file.frequency_nb not in (None, len(file.f)):
        raise ValueError(
            f"it has {len(file.f)} of the {file.frequency_nb} frequencies it announces"
        )
    rows = _rows(lines)
    for row in rows:
        for word in row:
            parse_number(word)
    noise = 0 if file.noise is None else len(file.noise)
    width = 1 + (file.rank * (file.rank + 1) if _is_half(lines) else 2 * file.rank**2)
    if sum(map(len, rows)) != len(file.f) * width + noise * _NOISE_NUMBERS:
        raise ValueError(f"not every frequency has the {width} numbers of a {file.rank}-port")
    if (np.diff(file.f) <= 0).any():
        raise ValueError("its frequencies do not rise")
    if set(file.port_modes) != {"S"}:
        raise ValueError("it has mixed-mode parameters; export single-ended ones")
    # scikit-rf 2.3 scales these wrongly.
    if file.version.startswith("1") and file.parameter in "ygh":
        raise ValueError(f"it has {file.parameter.upper()} parameters in version 1; export S or Z")


def _matrices(file: Any, kind: str, impedance: float | None) -> Values:
    from skrf import network

    if kind == "s" and impedance is not None:
        return network.renormalize_s(file.s, file.z0, impedance, "power", file.s_def or "power")
    if kind == "s":
        return file.s
    return {"y": network.s2y, "z": network.s2z}[kind](file.s, file.z0, file.s_def or "power")
