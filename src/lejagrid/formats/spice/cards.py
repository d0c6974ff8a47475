"""Split a netlist into cards: each a line with its continuation lines."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

_COMMENT_LINE = re.compile(r"[ \t]*(\*|\$|;|//|$)")
_CONTINUATION = r"^[ \t]*\+|\\\\[ \t]*$"
_NO_CODE = re.compile(rf"^[ \t]*\*.*|(;|//|(?<![^\s,])\$).*|{_CONTINUATION}", re.MULTILINE)
# In a command, $name is a variable.
_NO_COMMAND = re.compile(rf"^[ \t]*\*.*|(;|//|\$ ).*|{_CONTINUATION}", re.MULTILINE)
_BRACKET = re.compile(r"""'[^']*'|"[^"]*"|[(){}]""")
_OPERATOR = r"[-+*/^%?:<>&|]"
_WORD = rf"[^\s,]+(?:(?:(?<={_OPERATOR})\s+|\s+(?={_OPERATOR}|[=!]=))[^\s,]+)*"
_ASSIGNMENT = re.compile(rf"(?<![^\s,:])([^\s,=:]+)\s*=(?!=)\s*({_WORD})")


class Field(NamedTuple):
    """A part of a card, and where it lies in the card's text."""

    text: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Card:
    path: Path
    line: int
    raw: str  # as it is written, with its line ends
    is_command: bool = False  # whether it stands between .control and .endc
    is_title: bool = False

    @property
    def where(self) -> str:
        return f"{self.path.name}, line {self.line}"

    @cached_property
    def keyword(self) -> str:
        """The first word, in lower case; nothing for a comment."""
        if self.is_title or _COMMENT_LINE.match(self.raw):
            return ""
        return re.split(r"[\s,(;]", self.raw.lstrip(), maxsplit=1)[0].lower()

    @cached_property
    def text(self) -> str:
        """The same as `raw`, with spaces in place of comments and continuation marks."""
        pattern = _NO_COMMAND if self.is_command else _NO_CODE
        text = pattern.sub(lambda match: " " * len(match[0]), self.raw)
        return text if self.keyword else " " * len(text)

    @cached_property
    def assignments(self) -> list[tuple[Field, Field]]:
        """Each `name=value`."""
        matches = _ASSIGNMENT.finditer(self._outline)
        return [(self._field(match, 1), self._field(match, 2)) for match in matches]

    @cached_property
    def words(self) -> list[Field]:
        """The fields before the first assignment. Brackets and quotes keep a field together."""
        end = self.assignments[0][0].start if self.assignments else len(self.text)
        fields = (self._field(match, 0) for match in re.finditer(r"[^\s,]+", self._outline[:end]))
        return [field for field in fields if field.text.lower() not in ("params:", "param:")]

    @cached_property
    def _outline(self) -> str:
        """The text, with "_" in place of all that is in brackets or quotes."""
        parts, depth, done = [], 0, 0
        for match in _BRACKET.finditer(self.text):
            between = self.text[done : match.start()]
            parts += ["_" * len(between) if depth else between, "_" * len(match[0])]
            depth = max(depth + (match[0] in "({") - (match[0] in ")}"), 0)
            done = match.end()
        return "".join(parts) + self.text[done:]

    def _field(self, match: re.Match[str], group: int) -> Field:
        start, end = match.span(group)
        return Field(self.text[start:end], start, end)


def split_cards(text: str, path: Path, has_title: bool) -> list[Card]:
    """Return cards whose `raw` texts add up to the whole text, which gets a last line end."""
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    cards = [Card(path, 1, lines[0], is_title=True)] if has_title else []
    for start, end in _spans(lines, len(cards)):
        cards.append(Card(path, start + 1, "".join(lines[start:end])))
    return cards


def with_commands(cards: Iterable[Card]) -> list[Card]:
    """Return them with those between .control and .endc marked."""
    marked, in_control = [], False
    for card in cards:
        in_control &= card.keyword != ".endc"
        marked.append(replace(card, is_command=True) if in_control else card)
        in_control |= card.keyword == ".control"
    return marked


def _spans(lines: list[str], first: int) -> Iterator[tuple[int, int]]:
    """Yield the lines of each card, and of the comments between two. A card may enclose some."""
    start = end = first
    for k in range(first, len(lines)):
        if _COMMENT_LINE.match(lines[k]):
            continue
        is_open = end > start and lines[end - 1].rstrip().endswith("\\\\")
        if not (is_open or (end > start and lines[k].lstrip().startswith("+"))):
            yield from ((a, b) for a, b in ((start, end), (end, k)) if a < b)
            start = k
        end = k + 1
    yield from ((a, b) for a, b in ((start, end), (end, len(lines))) if a < b)
