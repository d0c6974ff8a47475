"""Read each output from what a command has printed or written, if there is no doubt where it is."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.prose import count_of
from lejagrid.formats.solver.json_values import find_in_json
from lejagrid.formats.solver.measure_file import is_measure_file
from lejagrid.formats.solver.named_values import failed_measurement, find_labelled, find_statements
from lejagrid.formats.solver.numerals import leading_numbers
from lejagrid.runner.places import Place
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.from_lines import read_from_lines
from lejagrid.runner.simulators.from_tables import read_from_tables
from lejagrid.runner.simulators.source import OpenChoiceError, Source
from lejagrid.runner.simulators.texts import STDERR, STDOUT, Text, Texts, last_words

_ON_LAST_LINE = (
    "The numbers on the last line that the solver printed were taken as the outputs, in the "
    "study file's order."
)


class UndecidedError(SetupError):
    """The study file must say more about where an output is."""


def read_outputs(sources: Sequence[Source], texts: Texts) -> dict[str, Reading]:
    folder = texts.folder
    printed, names = [texts[STDERR], texts[STDOUT]], [source.name for source in sources]
    if not any(source.keys or _is_stated(source.name, printed) for source in sources):
        try:
            return read_last_line(names, texts[STDOUT], is_fallback=True)
        except UndecidedError:
            raise
        except ModelError:
            if not any(_is_stated_otherwise(name, printed) for name in names):
                problem = f"the command printed no line '{names[0]} = ...'"
                raise ModelError(problem + last_words(folder)) from None
    readings = {}
    for source in sources:
        label = source.name + (f" in {source.file}" if source.file else "")
        try:
            if source.file and not (folder / source.file).is_file():
                raise ValueError("the run wrote no such file")
            readings[source.name] = _read(source, [texts[source.file]] if source.file else printed)
        except OpenChoiceError as error:
            raise UndecidedError(f"{label}: {error}") from None
        except ValueError as error:
            raise ModelError(f"{label}: {error}{last_words(folder)}") from None
    return readings


def _read(source: Source, texts: Sequence[Text]) -> Reading:
    is_named = source.column is None and source.pattern is None
    if is_named and source.file and is_measure_file(texts[0].content):
        source = replace(source, column=source.name)
    return (read_from_lines if source.column is None else read_from_tables)(source, texts)


def read_last_line(
    names: Sequence[str], text: Text, is_fallback: bool = False
) -> dict[str, Reading]:
    """Return the numbers on the last line printed; one output may be a whole vector."""
    above, _, line = text.content.rstrip().rpartition("\n")
    line = line.strip()
    numbers, rest = leading_numbers(line)
    if len(names) > 1 and len(numbers) != len(names):
        numbers, rest = leading_numbers(line, pairs=False)
    has_commas = bool(re.search(r"\d,\d", line))
    is_vector = len(names) == 1 and numbers and not (has_commas and "." not in line)
    if rest or not (len(numbers) == len(names) or is_vector):
        raise ModelError(
            f"the last line printed must hold {count_of(len(names), 'finite number')}, "
            f"but it is {line!r:.200}" + "; write decimal points, not commas" * has_commas
        )
    if is_fallback:
        _check_header(above.rpartition("\n")[2], names)
    end = len(text.content.rstrip())
    place = Place("on the last line", text.where(end), (text.quote(end),), end < len(text.content))
    parts = np.split(np.array(numbers), len(names))
    assumptions = (_ON_LAST_LINE,) if is_fallback or len(names) > 1 else ()
    return {
        name: Reading(part, place=place, assumptions=assumptions)
        for name, part in zip(names, parts, strict=True)
    }


def _is_stated(name: str, texts: Sequence[Text]) -> bool:
    return any(
        find_statements(name, text.content) or failed_measurement(name, text.content)
        for text in texts
    )


def _is_stated_otherwise(name: str, texts: Sequence[Text]) -> bool:
    return any(find_in_json(name, own.content) or find_labelled(name, own.content) for own in texts)


def _check_header(line: str, names: Sequence[str]) -> None:
    words, own = re.findall(r"[^\s,;|#]+", line.casefold()), [name.casefold() for name in names]
    if words != own and sorted(words) == sorted(own):
        raise UndecidedError(
            f"the last line printed stands under the header {line.strip()!r}, which has the "
            "outputs in another order; give each its column, with row: -1"
        )
