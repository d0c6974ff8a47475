"""Read a netlist with all that it includes, as one list of cards."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lejagrid.formats.spice.cards import Card, split_cards, with_commands
from lejagrid.formats.text import decode, encoding_of, read_bytes, suggestion
from lejagrid.limits import MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_NETLIST_BYTES

_ARGUMENT = re.compile(r"""[ \t]+(?:"([^"\n]+)"|'([^'\n]+)'|(?!\$\s|//|\*)([^\s;]+))""")
_SOURCE_PATH = re.compile(r"^\s*set(?:cs)?\s+sourcepath\s*=\s*\((.*)\)", re.I | re.MULTILINE)


class Deck(NamedTuple):
    cards: list[Card]  # the included ones stand in place of each .include and .lib
    files: list[Path]  # the netlist comes first
    encoding: str


def read_deck(path: Path, folder: Path) -> Deck:
    """`folder` is the one in which the user would start the simulator."""
    reader = _Expander(folder, [path.parent, *source_path(start_up_file(path.parent, folder))])
    cards = with_commands(reader.expand(path.resolve(), "", ()))
    return Deck(cards, [path, *list(reader.files)[1:]], reader.encoding or "utf-8")


def start_up_file(*folders: Path) -> Path | None:
    """Return the file of settings that ngspice would read in the first of these that has one."""
    candidates = (folder / name for folder in folders for name in (".spiceinit", "spice.rc"))
    return next((path for path in candidates if path.is_file()), None)


def source_path(start_up: Path | None) -> list[Path]:
    """Return the further folders in which this file of settings has ngspice look."""
    if start_up is None:
        return []
    lists = _SOURCE_PATH.findall(decode(read_bytes(start_up, MAX_NETLIST_BYTES)))
    return [start_up.parent / _expanded(word.strip('"')) for own in lists for word in own.split()]


def find_file(name: str, folders: Sequence[Path]) -> Path | None:
    names = dict.fromkeys([_expanded(name), _expanded(name.replace("\\", "/"))])
    candidates = (folder / own for own in names for folder in folders)
    return next((path for path in candidates if os.path.isfile(path)), None)  # noqa: PTH113


def _expanded(name: str) -> str:
    return os.path.expanduser(os.path.expandvars(name))  # noqa: PTH111


class _Expander:
    def __init__(self, folder: Path, others: list[Path]) -> None:
        self.files: dict[Path, dict[str, list[Card]]] = {}  # by section; "" is all outside those
        self.encoding = ""  # of the first file that is not plain ASCII
        self._folder, self._others = folder, others
        self._bytes = self._includes = 0

    def expand(
        self, path: Path, section: str, above: tuple[tuple[Path, str], ...]
    ) -> Iterator[Card]:
        if path not in self.files:
            self.files[path] = _sections(self._read(path, is_netlist=not above))
        else:
            self._count(sum(len(card.raw) for card in self.files[path].get(section, ())), path)
        if section not in self.files[path]:
            hint = suggestion(section, self.files[path])
            raise _IncludeError(f"{path.name} has no section {section!r}{hint}")
        for card in self.files[path][section]:
            if card.keyword.startswith((".inc", ".lib")):
                try:
                    yield from self._include(card, (*above, (path, section)))
                except _IncludeError as error:
                    raise ValueError(f"{card.where}: {error}") from None
            elif not (above and card.keyword == ".end"):
                yield card

    def _include(self, card: Card, above: tuple[tuple[Path, str], ...]) -> Iterator[Card]:
        name, section, *_ = *_arguments(card), "", ""
        section = section.lower() if card.keyword.startswith(".lib") else ""
        # This is the order in which ngspice looks.
        found = find_file(name, [self._folder, card.path.parent, *self._others])
        if found is None:
            raise _IncludeError(f"cannot find the file {name!r}")
        if (path := found.resolve(), section) in above:
            raise _IncludeError(f"{path.name} includes itself")
        if len(above) > MAX_INCLUDE_DEPTH:
            raise _IncludeError(f"includes are nested past the limit of {MAX_INCLUDE_DEPTH} levels")
        self._includes += 1
        if self._includes > MAX_INCLUDES:
            raise _IncludeError(f"there are more than the limit of {MAX_INCLUDES:,} includes")
        return self.expand(path, section, above)

    def _read(self, path: Path, is_netlist: bool) -> list[Card]:
        self._count(path.stat().st_size, path)
        data = read_bytes(path, MAX_NETLIST_BYTES)
        text = decode(data).rstrip("\x1a")
        if "\0" in text:
            raise _IncludeError(f"{path.name} is not a text file")
        if not (self.encoding or text.isascii()):
            self.encoding = encoding_of(data).removesuffix("-sig")
        if is_netlist and text.lower().startswith(".inc"):  # ngspice heeds it even as the title
            return [Card(path, 1, "*\n", is_title=True), *split_cards(text, path, has_title=False)]
        return split_cards(text, path, has_title=is_netlist)

    def _count(self, size: int, path: Path) -> None:
        self._bytes += size
        if self._bytes > MAX_NETLIST_BYTES:
            raise _IncludeError(
                f"with {path.name}, it is larger than the limit of {MAX_NETLIST_BYTES:,} bytes"
            )


class _IncludeError(ValueError):
    """Its message lacks the line that includes the file."""


def _arguments(card: Card) -> list[str]:
    """A path may hold what elsewhere begins a comment."""
    found, text, position = [], card.raw.lstrip(), len(card.keyword)
    while match := _ARGUMENT.match(text, position):
        found.append(match[1] or match[2] or match[3])
        position = match.end()
    return found


def _sections(cards: list[Card]) -> dict[str, list[Card]]:
    """`.lib NAME` opens a section. In a file with no `.endl`, it includes a whole file."""
    has_sections = any(card.keyword == ".endl" for card in cards)
    sections: dict[str, list[Card]] = {"": []}
    current = sections[""]
    for card in cards:
        if has_sections and card.keyword == ".lib" and len(names := _arguments(card)) == 1:
            current = []
            sections.setdefault(names[0].lower(), current)
        elif card.keyword == ".endl":
            current = sections[""]
        else:
            current.append(card)
    return sections
