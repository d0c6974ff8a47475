"""SPICE's raw files, binary and ASCII, as ngspice, LTspice, QSPICE, Spectre and Xyce write them.

A file is a series of plots. Each has a header, a list of variables, and their values at each point.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.number_type import NumberType
from lejagrid.formats.solver.table import SolverTable
from lejagrid.formats.text import parse_number

_ENCODINGS = ("latin-1", "utf-16-le")  # LTspice's headers are in UTF-16
_MARKS = (b"", b"\xef\xbb\xbf", b"\xff\xfe")
_MOST_HEADER_BYTES = 2**24
_FIRST_KEYS = ("Title:", "Plotname:")
_LARGEST = 1e25  # of any voltage, current or frequency
_FLAGS = {"real", "complex", "forward", "reverse", "log", "linear", "stepped", "padded"}
_FLAGS |= {"double", "fastaccess", "nocompression"}
_UNITS = {"frequency": " (Hz)", "time": " (s)"}


@dataclass(frozen=True)
class _Header:
    name: str
    flags: set[str]
    points: int
    variables: list[list[str]]  # each one's name, kind and options
    writer: str  # "ltspice", "qspice" or "ngspice"; nothing if it does not show

    @property
    def is_ltspice(self) -> bool:
        return self.writer == "ltspice"

    @property
    def has_real_axis(self) -> bool:
        """Whether the first variable of a complex plot takes only one number."""
        return self.writer == "qspice" and "complex" in self.flags


def is_raw_file(data: bytes) -> bool:
    return _beginning(data) is not None


def read_raw_file(data: bytes) -> list[SolverTable]:
    """Return a table for each plot, and for each step of a stepped one."""
    start, encoding = _beginning(data) or (0, _ENCODINGS[0])
    tables: list[SolverTable] = []
    plots = 0
    # Spectre gives only the first plot a title.
    next_plot = re.compile(b"|".join(re.escape(f"\n{key}".encode(encoding)) for key in _FIRST_KEYS))
    while start < len(data) and not (plots and _is_trailing_text(data, start, encoding)):
        header, is_binary, start = _read_header(data, start, encoding)
        if is_binary:
            columns, start = _binary_values(data, start, header)
        else:
            match = next_plot.search(data, start)
            end = match.start() + len("\n".encode(encoding)) if match else len(data)
            columns, start = _ascii_values(data[start:end].decode(encoding, "replace"), header), end
        plots += 1
        tables += _tables(header, columns, plots)
    return tables


def _beginning(data: bytes) -> tuple[int, str] | None:
    """Return where the first header begins, and its encoding."""
    for encoding in _ENCODINGS:
        for mark in _MARKS:
            has_title = data.startswith(mark + "Title:".encode(encoding))
            if has_title and "\nPlotname:".encode(encoding) in data[:4096]:
                return len(mark), encoding
    return None


def _is_trailing_text(data: bytes, start: int, encoding: str) -> bool:
    """Xyce may print a table after the values."""
    if data.startswith(b"Title:", start) or data.find("Plotname:".encode(encoding), start) >= 0:
        return False
    return re.fullmatch(rb"[\t\n\r -~]*\n", data[start:]) is not None


def _read_header(data: bytes, start: int, encoding: str) -> tuple[_Header, bool, int]:
    """Return the header, whether the values are binary, and where they begin."""
    line_end = "\n".encode(encoding)
    start += len(line_end) * data.startswith(line_end, start)
    if not data.startswith(tuple(key.encode(encoding) for key in _FIRST_KEYS), start):
        raise ValueError("a plot has more values than its header says; is the file complete?")
    keys = ["\nBinary:\n", "\nBinary:\r\n", "\nValues:"]
    last_line = re.compile(b"|".join(key.encode(encoding) for key in keys))
    if not (end := last_line.search(data, start, start + _MOST_HEADER_BYTES)):
        raise ValueError("it breaks off in a plot's header")
    text, _, listed = (
        data[start : end.start()].decode(encoding, "replace").partition("\nVariables:")
    )
    fields = {key: value.strip() for key, value in re.findall(r"^([^:\n]+):(.*)", text, re.M)}
    variables = [line.split() for line in listed.splitlines() if line.strip()]
    count, points = (fields.get(key, "") for key in ("No. Variables", "No. Points"))
    numbering = [line[0] for line in variables if len(line) > 2]
    first = int(numbering[:1] == ["1"])
    in_order = [str(first + k) for k in range(max(len(variables), 1))]
    if count != str(len(variables)) or numbering != in_order:
        raise ValueError(f"its header does not list the {count} variables that it announces")
    if not re.fullmatch(r"[1-9][0-9]{0,17}", points):
        raise ValueError(f"a plot has {points or 'no'} points; did its analysis fail?")
    flags = set(fields.get("Flags", "").lower().split())
    if not flags <= _FLAGS or len(flags & {"real", "complex"}) != 1:
        raise ValueError(f"a plot has flags that are not known: {fields.get('Flags', '')!r:.60}")
    name, described = fields.get("Plotname", ""), [line[1:] for line in variables]
    header = _Header(name, flags, int(points), described, _writer(fields, encoding))
    return header, "Binary" in end[0].decode(encoding), end.end()


def _writer(fields: dict[str, str], encoding: str) -> str:
    command = fields.get("Command", "").lower()
    if encoding != "latin-1":
        return "ltspice"
    if re.search(r":\d\d  \d{4}$", fields.get("Date", "")):  # no other leaves two spaces there
        return "ngspice"
    return next((name for name in ("ltspice", "qspice", "ngspice") if name in command), "")


def _binary_values(data: bytes, start: int, header: _Header) -> tuple[list[Values], int]:
    """Return the columns, and where they end."""
    count, points = len(header.variables), header.points
    if "complex" in header.flags:
        kinds = ["f8" if header.has_real_axis else "c16"] + ["c16"] * (count - 1)
    elif header.is_ltspice and "double" not in header.flags:
        kinds = ["f8"] + ["f4"] * (count - 1)
    else:
        kinds = ["f8"] * count
    end = start + points * sum(np.dtype(kind).itemsize for kind in kinds)
    if end > len(data):
        raise ValueError(f"it breaks off before the last of its {points} points")
    values = memoryview(data)[start:end]
    order = "<" if header.writer else _byte_order(values)
    shape = (points,) if "fastaccess" in header.flags else ()  # then it is column by column
    fields = [(str(k), order + kind, shape) for k, kind in enumerate(kinds)]
    records = np.frombuffer(values, fields)
    kind = complex if "complex" in header.flags else float
    return [records[name].ravel().astype(kind) for name, *_ in fields], end


def _byte_order(values: memoryview) -> str:
    """No header states it. Read the wrong way round, most numbers are absurdly large or small."""
    absurd = {}
    for order in "<>":
        sizes = np.abs(np.frombuffer(values, f"{order}f8"))
        with np.errstate(invalid="ignore"):
            absurd[order] = np.sum(~((sizes > 1 / _LARGEST) & (sizes < _LARGEST) | (sizes == 0)))
    better, worse = sorted(absurd, key=absurd.__getitem__)
    if 2 * absurd[better] >= absurd[worse] and any(values):
        raise ValueError("its numbers do not show their byte order; write the file as ASCII")
    return better


def _ascii_values(text: str, header: _Header) -> list[Values]:
    parts = 2 if "complex" in header.flags else 1
    words, width = text.replace(",", " ").split(), 1 + parts * len(header.variables)
    width -= header.has_real_axis
    if len(words) != header.points * width or not text[-1].isspace():
        raise ValueError(f"it does not hold the {header.points} whole points that it announces")
    numbers = np.array([parse_number(word)[0] for word in words]).reshape(-1, width)
    if header.has_real_axis:
        numbers = np.insert(numbers, 2, 0.0, axis=1)
    if (numbers[:, 0] != np.arange(header.points) + (numbers[0, 0] == 1)).any():
        raise ValueError("its points are not numbered in order")
    values = np.ascontiguousarray(numbers[:, 1:])
    return list((values.view(complex) if parts == 2 else values).T)


def _tables(header: _Header, columns: list[Values], plot: int) -> Iterator[SolverTable]:
    names = [variable[0] for variable in header.variables]
    types = list(map(_number_type, header.variables)) if "complex" in header.flags else []
    is_stepped = "stepped" in header.flags
    is_sweep = header.points > 1 and not re.match("operating|transfer func", header.name, re.I)
    if is_sweep or names[0].lower() in _UNITS:
        columns[0] = columns[0].real
        if header.is_ltspice and names[0] == "time":  # it uses the sign for its compression
            columns[0] = np.abs(columns[0])
        names[0] += _UNITS.get(names[0].lower(), "")
    starts = np.flatnonzero((columns[0] == columns[0][0]) & is_sweep & is_stepped)[1:]
    for step, rows in enumerate(np.split(np.arange(header.points), starts), start=1):
        title = header.name + f", step {step}" * bool(len(starts))
        own = [
            _unpadded(variable, column[rows])
            for variable, column in zip(header.variables, columns, strict=True)
        ]
        yield SolverTable(
            own,
            len(rows),
            [tuple(names)],
            [title],
            title,
            f"plot {plot}",
            has_axis=is_sweep,
            types=types,
        )


def _number_type(variable: list[str]) -> NumberType:
    """A complex plot stores its real vectors as complex too. Only their kinds and names differ."""
    name, kind, *_ = variable
    if kind in ("decibel", "phase", "frequency"):
        return NumberType.REAL
    is_plain = re.fullmatch(r"[vi]\([^()]*\)|[^()]*#branch", name, re.IGNORECASE)
    return NumberType.PROBABLY_COMPLEX if is_plain else NumberType.UNKNOWN


def _unpadded(variable: list[str], values: Values) -> Values | str:
    """ngspice fills a shorter vector up with zeros."""
    for option in variable[2:]:
        if re.fullmatch(r"dims=[0-9]+", option) and int(option[5:]) != len(values):
            return f"has the length {option[5:]}, unlike the plot's {len(values)} points; print it"
    return values
