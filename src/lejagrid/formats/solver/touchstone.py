"""Touchstone files of versions 1 and 2, read by scikit-rf and checked for what that lets pass."""

import io
import re
import warnings
from typing import Any

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.solver.table import SolverTable
from lejagrid.formats.text import parse_number

_PARAMETER = re.compile(r"([SYZ])(?:(\d)(\d)|[(\[_]?(\d+)[,_] ?(\d+)[)\]]?)", re.IGNORECASE)
_VERSION_2 = re.compile(r"(?:\s|!.*)*+\[Version\]", re.IGNORECASE)
_NOISE_NUMBERS = 5  # at each frequency


def is_parameter(name: str, text: str, column: str) -> bool:
    """Tell whether this is a Touchstone file, and the column a name such as S21 or Z10,2."""
    is_touchstone = re.search(r"\.([syzgh]\d+p|ts)$", name, re.I) or _VERSION_2.match(text)
    return bool(is_touchstone and _PARAMETER.fullmatch(column))


def read_parameter(name: str, text: str, column: str) -> SolverTable:
    """Return the table of the frequencies, in Hz, and of this one parameter."""
    match = _PARAMETER.fullmatch(column)
    assert match is not None
    kind, (to, source) = match[1].lower(), [int(k) for k in match.groups()[1:] if k]
    file = _parse(name, text)
    if not (1 <= to <= file.rank and 1 <= source <= file.rank):
        raise ValueError(f"it has {file.rank} port(s), and so no {column}")
    # A missing line end leaves open whether the last number is whole.
    uses_last = kind != "s" or file.parameter != "s" or to == source == file.rank
    last_line = text.rpartition("\n")[2]
    if uses_last and re.fullmatch(r"[^!\[]*\S", last_line) and file.noise is None:
        raise ValueError(f"its last line has no end, and may be cut short: {last_line[-40:]!r}")
    columns = [file.f, _matrices(file, kind)[:, to - 1, source - 1]]
    where = f"{file.rank}-port {file.parameter.upper()} parameters, as {file.format.upper()}"
    return SolverTable(
        columns, len(file.f), [("frequency (Hz)", column)], [], "", where, has_axis=True
    )


def _parse(name: str, text: str) -> Any:
    from skrf.io.touchstone import Touchstone  # slow to import

    lines = [line.partition("!")[0].strip() for line in text.split("\n")]
    if not any(line.startswith("#") for line in lines):
        raise ValueError("it lacks the option line, such as '# GHz S MA R 50'")
    # Half a matrix has no order, and scikit-rf 2.3 loses S21 if it is given the older one.
    if re.search(r"^\s*\[Matrix Format\]\s+(lower|upper)", text, re.I | re.M):
        order = "[Two-Port Data Order] 12_21\n"
        text = re.sub(r"(?=^\s*\[Network Data\])", order, text, count=1, flags=re.I | re.M)
    stream: Any = io.StringIO(text)
    stream.name = name
    try:
        with warnings.catch_warnings(action="ignore"):
            file = Touchstone(stream)
    except Exception as error:  # a damaged file can raise any kind
        raise ValueError(f"it is not a whole Touchstone file ({error!s:.120})") from None
    _check(file, lines)
    return file


def _check(file: Any, lines: list[str]) -> None:
    """scikit-rf reads on past a missing number, and takes the next one for it."""
    if not len(file.f):
        raise ValueError("it has no frequencies")
    if file.frequency_nb not in (None, len(file.f)):
        raise ValueError(
            f"it has {len(file.f)} of the {file.frequency_nb} frequencies it announces"
        )
    keywords = [line.lower() for line in lines]
    start = keywords.index("[network data]") if "[network data]" in keywords else 0
    rows = [line.split() for line in lines[start:] if line and line[0] not in "#["]
    for row in rows:
        for word in row:
            parse_number(word)
    noise = 0 if file.noise is None else len(file.noise)
    is_half = any(re.match(r"\[matrix format\]\s+(lower|upper)", line) for line in keywords)
    width = 1 + (file.rank * (file.rank + 1) if is_half else 2 * file.rank**2)
    if sum(map(len, rows)) != len(file.f) * width + noise * _NOISE_NUMBERS:
        raise ValueError(f"not every frequency has the {width} numbers of a {file.rank}-port")
    if (np.diff(file.f) <= 0).any():
        raise ValueError("its frequencies do not rise")
    if set(file.port_modes) != {"S"}:
        raise ValueError("it has mixed-mode parameters; export single-ended ones")
    # scikit-rf 2.3 scales these wrongly.
    if file.version.startswith("1") and file.parameter in "ygh":
        raise ValueError(f"it has {file.parameter.upper()} parameters in version 1; export S or Z")


def _matrices(file: Any, kind: str) -> Values:
    from skrf import network

    if kind == "s":
        return file.s
    return {"y": network.s2y, "z": network.s2z}[kind](file.s, file.z0, file.s_def or "power")
