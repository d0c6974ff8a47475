"""What a netlist makes ngspice print."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lejagrid.formats.spice.cards import Card
from lejagrid.formats.spice.expressions import names_in
from lejagrid.formats.spice.nominal import analysis_of

_AXES = {"ac": "frequency", "noise": "frequency", "sp": "frequency", "tran": "time", "dc": "2"}
_ONE_POINT = ("op", "tf", "sens")
_ONE_NUMBER = re.compile(r"\b(vecmax|vecmin|maximum|minimum|mean|length)\(.*\)|\S+\[\d+\]")
_PROBE = re.compile(r"\b[vi](db|[mpri])?\(", re.IGNORECASE)


class Measurement(NamedTuple):
    name: str
    card: Card
    axis: str = ""  # for a curve: the column of its table over which it runs


def find_measurements(cards: Iterable[Card]) -> list[Measurement]:
    found: dict[str, Measurement] = {}
    numbers, axis = {"pi"}, ""  # the vectors of one value, and the axis of the latest analysis
    for card in cards:
        statement = analysis_of(card)
        words = card.text.lower().partition(">")[0].split()[1:] if statement else []
        if statement in ("meas", "measure") and len(words) > 2:
            found.setdefault(words[1], Measurement(words[1], card))
            numbers.add(words[1])
        elif statement in _AXES or statement in _ONE_POINT:
            axis = _AXES.get(statement, "")
        elif statement == "let":
            name, _, expression = " ".join(words).partition("=")
            rest = _ONE_NUMBER.sub("0", expression)
            if not axis or (names_in(rest) <= numbers and not _PROBE.search(rest)):
                numbers.add(name.strip())
        elif statement == "print" and words and ">" not in card.text:
            own_axis = axis if card.is_command else _AXES.get(words.pop(0), "")
            for name in (word for word in words if word not in ("all", "col", "line")):
                is_number = name in numbers or _ONE_NUMBER.fullmatch(name)
                found.setdefault(name, Measurement(name, card, "" if is_number else own_axis))
    return list(found.values())
