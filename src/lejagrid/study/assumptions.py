"""What was assumed in reading the solver's output, in sentences for the report."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lejagrid.formats.units import parse_unit
from lejagrid.runner.places import Located
from lejagrid.runner.simulators.command import Command
from lejagrid.runner.simulators.source import Source
from lejagrid.study.storage import Storage


class HowRead(NamedTuple):
    """Both are by the output's name."""

    assumptions: dict[str, list[str]]  # in any run
    places: dict[str, str]  # in the first run


def how_read(storage: Storage, findings: Mapping[str, Located]) -> HowRead:
    found = {source.name: list(_assumptions(source, storage)) for source in storage.study.sources}
    is_command = isinstance(storage.study.simulator, Command)
    return HowRead(
        {name: sentences for name, sentences in found.items() if sentences},
        {name: own.place.where for name, own in findings.items() if is_command},
    )


def _assumptions(source: Source, storage: Storage) -> Iterator[str]:
    name, observed, layout = source.name, storage.observed, storage.layout
    if name in observed.last_of:
        least, most = observed.last_of[name]
        count = f"{most}" if least == most else f"up to {most}"
        yield (
            f"The solver printed several values, and the last of {count} was taken. To take "
            "another, give the output a key such as row: 1."
        )
    yield from observed.assumptions.get(name, ())
    is_unstated = layout.units is not None and name not in layout.units
    if is_unstated and parse_unit(source.unit) and isinstance(storage.study.simulator, Command):
        yield "The solver states no unit, so the one in the study file was taken as right."
    if name in observed.losses:
        yield "The runs have different axes, so the curves were interpolated linearly to one."
    if name in observed.impedances:
        ohms = " to ".join(dict.fromkeys(f"{end:.4g}" for end in observed.impedances[name]))
        yield f"The S parameters refer to the file's own impedance, {ohms} Ω."
