"""What a run has printed or written."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from lejagrid.errors import SetupError
from lejagrid.formats.solver import spice_raw, touchstone
from lejagrid.formats.solver.measure_file import is_measure_file, read_measure_file
from lejagrid.formats.solver.named_values import line_at
from lejagrid.formats.solver.table import SolverTable
from lejagrid.formats.solver.text_tables import find_tables
from lejagrid.formats.text import decode
from lejagrid.limits import MAX_TEXT_BYTES
from lejagrid.runner.simulators.source import Source

STDOUT, STDERR = "stdout.log", "stderr.log"
_LAST_LINES = 3
_LAUNCHER = re.compile(
    r"^-{74}\n(.*\n){0,30}?-{74}$|^(srun: |slurmstepd|\[\S+:\d+\] ).*", re.MULTILINE
)
_COMPLAINT = re.compile(r"error|fail|fatal|abort|cannot|can't|unknown|singular", re.IGNORECASE)


@dataclass
class Text:
    """A file in the run's folder. Of a long log, named values are sought only at the end."""

    path: Path

    def __post_init__(self) -> None:
        self._tables: dict[str | None, list[SolverTable]] = {}

    @property
    def name(self) -> str:
        name = self.path.name
        return {STDOUT: "the output", STDERR: "the error output"}.get(name, name)

    @cached_property
    def content(self) -> str:
        if self.path.name not in (STDOUT, STDERR):
            self._check_size()
        return self._decoded

    @cached_property
    def log(self) -> str:
        """The text in which to seek messages, of however large a file; none of a raw file."""
        return "" if spice_raw.is_raw_file(self._data) else self._decoded

    def tables(self, source: Source) -> list[SolverTable]:
        self._check_size()
        if spice_raw.is_raw_file(self._data):
            return self._found(None, lambda: spice_raw.read_raw_file(self._data))
        if touchstone.is_parameter(self.path.name, self.content, str(source.column)):
            column, impedance = str(source.column), source.impedance
            table = touchstone.read_parameter(self.path.name, self.content, column, impedance)
            return [replace(table, where=f"{self.name}, {table.where}")]
        if source.impedance is not None:
            raise ValueError("it is not a Touchstone file, so it cannot be renormalised")
        if is_measure_file(self.content):
            return self._found(None, lambda: read_measure_file(self.content))
        return self._found(source.after, lambda: find_tables(self.content, source.marker))

    def where(self, position: int) -> str:
        number = self.content.count("\n", 0, position) + 1
        return f"{self.name}, line {number}"

    def quote(self, position: int) -> str:
        return shortened(line_at(self.content, position))

    @cached_property
    def _data(self) -> bytes:
        return _tail(self.path, MAX_TEXT_BYTES)

    @cached_property
    def _decoded(self) -> str:
        return decode(self._data)

    def _found(self, key: str | None, find: Callable[[], list[SolverTable]]) -> list[SolverTable]:
        if key not in self._tables:
            self._tables[key] = [replace(t, where=f"{self.name}, {t.where}") for t in find()]
        return self._tables[key]

    def _check_size(self) -> None:
        if self.path.stat().st_size > MAX_TEXT_BYTES:
            raise SetupError(f"{self.name} is larger than the limit of {MAX_TEXT_BYTES:,} bytes")


class Texts:
    """The files in a run's folder as a command has left them. Each is read once."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._known = folder, dict[Path, Text]()

    def __getitem__(self, name: str | Path) -> Text:
        path = self.folder / name
        return self._known.setdefault(path, Text(path))


def shortened(line: str) -> str:
    """Return a line as a terminal can show it."""
    plain = "".join(filter(str.isprintable, " ".join(line.split())))
    return plain if len(plain) <= 160 else plain[:157] + "..."


def last_words(folder: Path, but: str = "") -> str:
    """Return ": " and the solver's last complaints, or else its last lines; nothing if silent.

    The line `but` has been quoted already.
    """
    errors, output = (_own_lines(decode(_tail(folder / name, 2**16))) for name in (STDERR, STDOUT))
    complaints = [line for line in output + errors if _COMPLAINT.search(line)]
    # A traceback's cause is its last line, whatever the wording.
    lines = list(dict.fromkeys(complaints + errors[-1:] if complaints else errors or output))
    shown = [line[:200] for line in lines if shortened(line) != but][-_LAST_LINES:]
    if len(shown) == 1 and not but:
        return f": {shown[0]}"
    return "".join(f"\n  | {line}" for line in shown)


def _own_lines(text: str) -> list[str]:
    """Leave out the words of Open MPI and Slurm, or if there are no others, keep their first."""
    own, every = (
        [line.strip() for line in part.splitlines() if line.strip(" \t-")]
        for part in (_LAUNCHER.sub("", text), text)
    )
    return own or every[:_LAST_LINES]


def _tail(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - size, 0) // 4 * 4)
        return file.read()
