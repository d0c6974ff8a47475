"""Placeholders such as {R1} or {R1:.6e}, in a command or a file. Other braces are the solver's."""

import difflib
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from lejagrid.formats.text import encoding_of, read_bytes, suggestion
from lejagrid.limits import MAX_TEXT_BYTES

Fillings: TypeAlias = Mapping[str, float | str]
PATHS = ("input_file", "run_dir", "study_dir")
SEED = "seed"
_FIELD_WIDTH = 20  # CalculiX and Abaqus read no more of a number
_FORMAT = r"[-+]?\d{0,2}(?:\.\d{1,2})?[deEfFgG]"
_PLACEHOLDER = re.compile(rf"\{{\{{([^{{}}\n]+)\}}\}}|(\$?)\{{([^{{}}\n]+?)(?::({_FORMAT}))?\}}")


class Placeholder(NamedTuple):
    name: str
    format: str


class Template:
    """It is written back as it was read, so bytes of any code page pass through unchanged."""

    def __init__(self, path: Path) -> None:
        data = read_bytes(path, MAX_TEXT_BYTES)
        self.path, self._encoding = path, encoding_of(data)
        self.text = data.decode(self._encoding, "surrogateescape")

    def write(self, folder: Path, values: Fillings) -> None:
        filled = fill(self.text, values, fits_fields=True)
        (folder / self.path.name).write_bytes(filled.encode(self._encoding, "surrogateescape"))


def placeholders(text: str, inputs: Collection[str]) -> set[Placeholder]:
    """Return all that is in braces. What looks like an unused input misspelt is an error."""
    matches = [match for match in _PLACEHOLDER.finditer(text) if match[3]]
    found = {Placeholder(match[3], match[4] or "") for match in matches}
    unused = sorted(set(inputs) - {placeholder.name for placeholder in found})
    for name in sorted({match[3] for match in matches if not match[2]} - {*inputs, *PATHS, SEED}):
        if name.partition(":")[0] in unused:
            raise ValueError(f"{{{name}}} has no known format; write one such as .6e, 12.4f or d")
        hint = suggestion(name.strip(), unused)
        if not hint and difflib.get_close_matches(name, PATHS, cutoff=0.85):
            hint = suggestion(name, PATHS)
        if hint:
            raise ValueError(f"{{{name}}} is not an input{hint} To keep it, write {{{{{name}}}}}.")
    return found


class Seed(int):
    """The value of {seed}, if no input has that name. A shell's own ${seed} does not get it."""


def fill(text: str, values: Fillings, fits_fields: bool = False) -> str:
    def replace(match: re.Match[str]) -> str:
        doubled, dollar, name, style = match.groups()
        if doubled:  # doubled braces stand for single ones
            return f"{{{doubled}}}"
        if name not in values or (dollar and isinstance(values[name], Seed)):
            return match[0]
        value = values[name]
        if style and not isinstance(value, str):
            return dollar + format(value, style)
        return dollar + (as_field(value) if fits_fields else str(value))

    return _PLACEHOLDER.sub(replace, text)


def as_field(value: float | str) -> str:
    """Write a number with all the digits that a field holds, which are at least 13."""
    if not isinstance(value, float):
        return str(value)
    spellings = (repr(value), *(f"{value:#.{digits}g}" for digits in (16, 15, 14, 13)))
    return next(text for text in spellings if len(text) <= _FIELD_WIDTH)
