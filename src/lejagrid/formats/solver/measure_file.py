"""HSPICE's files of measurements, such as .mt0, whose names and rows wrap over several lines."""

from itertools import takewhile

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.solver.numerals import with_prefix
from lejagrid.formats.solver.table import SolverTable
from lejagrid.formats.text import is_error_mark, parse_number


def is_measure_file(text: str) -> bool:
    return text.lstrip()[:6].upper() == "$DATA1"


def read_measure_file(text: str) -> list[SolverTable]:
    lines = [line for line in text.split("\n") if not line.upper().startswith(("$", ".TITLE"))]
    words = " ".join(lines).replace(",", " ").split()
    names = tuple(takewhile(lambda word: word[0].isalpha() and not is_error_mark(word), words))
    cells, width = words[len(names) :], len(names)
    if not (names and cells) or len(cells) % width:
        raise ValueError(f"its {len(cells)} values do not fill rows of its {width} names")
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    columns = [_column(cells[k::width]) for k in range(width)]
    quotes, is_terminated = [" ".join(row) for row in rows], text[-1].isspace()
    return [
        SolverTable(
            columns, len(rows), [names], [], "", "measurements", quotes, is_terminated=is_terminated
        )
    ]


def _column(cells: list[str]) -> Values | str:
    try:
        return np.array([with_prefix(cell, True) or parse_number(cell)[0] for cell in cells])
    except ValueError as error:
        return f"was not measured: {error}"
