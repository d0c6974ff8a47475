"""Name the columns of a model's outputs."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values, real_columns
from lejagrid.formats.csv_file import Words, format_csv
from lejagrid.formats.text import split_unit


def component_names(outputs: Sequence[str], count: int) -> list[str]:
    """Return a name for each of `count` values; a single name stands for all, as name[i]."""
    names = list(outputs) or ["value"]
    return names if len(names) == count else [f"{names[0]}[{k}]" for k in range(count)]


def format_evaluations(
    inputs: Sequence[str], outputs: Sequence[str], points: Floats, values: Values, words: Words
) -> str:
    """Return CSV with a row for each point; a complex output takes two columns."""
    names = component_names(outputs, int(np.prod(values.shape[1:])))
    if np.iscomplexobj(values):
        names = [f"{name}_{part}" for name in names for part in ("real", "imag")]
    pairs = zip(points.tolist(), real_columns(values).tolist(), strict=True)
    rows = [[*in_words(inputs, point, words), *own] for point, own in pairs]
    return format_csv([*inputs, *names], rows)


def in_words(inputs: Sequence[str], point: Sequence[float], words: Words) -> list[float | str]:
    """Return a point's coordinates, with the word in place of each choice's index."""
    pairs = zip(inputs, point, strict=True)
    return [words[name][round(y)] if name in words else y for name, y in pairs]


class Spelling(NamedTuple):
    """How a solver gets its inputs: whole numbers without a point, and words as they are."""

    whole: Collection[str]
    words: Words

    def cells(self, inputs: Sequence[str], point: Sequence[float]) -> list[float | str]:
        pairs = zip(inputs, point, strict=True)
        return in_words(inputs, [round(y) if n in self.whole else y for n, y in pairs], self.words)


def find_columns(outputs: Sequence[str], header: Sequence[str]) -> dict[str, list[str]]:
    """Return each output's columns, which may be a vector's or complex, as written here."""
    parts, own = defaultdict(list), set(header)
    for cell in dict.fromkeys([*header, *(split_unit(cell)[0] for cell in header)]):
        match = re.fullmatch(r"(.*?)(?:\[(\d+)\])?(_real|_imag)?", cell, re.DOTALL)
        if match and (match[2] or match[3]):
            parts[match[1]].append((int(match[2] or 0), match[3] == "_imag", cell))
    return {
        name: [cell for *_, cell in sorted(parts[name])]
        if parts[name] and name not in own
        else [name]
        for name in outputs
    }


def joined_parts(names: Sequence[str], numbers: Floats) -> Values:
    """Return (n, columns) numbers as complex ones, if the columns are real and imaginary parts."""
    is_complex = [split_unit(name)[0][-5:] for name in names] == ["_real", "_imag"] * (
        len(names) // 2
    )
    return np.ascontiguousarray(numbers).view(complex) if is_complex else numbers
