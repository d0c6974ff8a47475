"""A netlist's hierarchy of subcircuits, and the values in it that have a name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lejagrid.formats.spice.cards import Card, Field
from lejagrid.formats.spice.expressions import is_number, names_in
from lejagrid.limits import MAX_SUBCIRCUIT_DEPTH

_VALUE_KEYS = {"r": ("r", "resistance"), "c": ("c", "cap", "capacitance"), "l": ("l", "inductance")}
_SOURCES = "vi"


class Kind(StrEnum):
    ELEMENT = "element"
    PARAM = "param"


@dataclass(eq=False)
class Subcircuit:
    """A definition, from `.subckt` to `.ends`; or the whole netlist, which has no `header`."""

    header: Card | None
    outer: "Subcircuit | None"
    body: "list[Card | Subcircuit]" = field(default_factory=list)
    footer: Card | None = None
    inner: "dict[str, list[Subcircuit]]" = field(default_factory=lambda: defaultdict(list))

    @cached_property
    def cards(self) -> list[Card]:
        """Its own, without comments and commands."""
        cards = (item for item in self.body if isinstance(item, Card))
        return [card for card in cards if card.keyword and not card.is_command]

    @cached_property
    def elements(self) -> list[Card]:
        return [card for card in self.cards if card.keyword[0].isalpha() and card.words]

    def all_cards(self) -> Iterator[Card]:
        """Yield its own, and those of the definitions within it."""
        yield from filter(None, [self.header])
        for item in self.body:
            yield from [item] if isinstance(item, Card) else item.all_cards()

    def definitions(self, name: str) -> "list[Subcircuit]":
        """Return those that a call in this one can mean."""
        return self.inner.get(name) or (self.outer.definitions(name) if self.outer else [])


class Value(NamedTuple):
    """A place in the netlist that gives an element or a parameter its value."""

    name: str  # with those of the calls that lead to it, as in X1.R2
    kind: Kind
    owner: "Instance"  # in whose text it stands
    card: Card
    field: Field | None  # None for an element that has not exactly one value

    def __str__(self) -> str:
        return f"the {'.param' if self.kind is Kind.PARAM else 'element'} at {self.card.where}"


@dataclass(eq=False)
class Instance:
    """One use of a subcircuit; or the whole netlist, which has no `call`."""

    definition: Subcircuit
    caller: "Instance | None" = None
    call: Card | None = None

    @cached_property
    def lineage(self) -> "tuple[Instance, ...]":
        """The instances from the whole netlist down to this one."""
        return (*(self.caller.lineage if self.caller else ()), self)

    @property
    def prefix(self) -> str:
        return "".join(f"{own.call.words[0].text}." for own in self.lineage if own.call)

    @cached_property
    def parameters(self) -> dict[str, list[Value]]:
        """Each one's definitions, by its name in lower case. The last one counts."""
        header, found = self.definition.header, defaultdict(list)
        cards = [card for card in self.definition.cards if card.keyword.startswith(".para")]
        places = [(self, card) for card in ([header] if header else []) + cards]
        places += [(self.caller, self.call)] if self.caller and self.call else []
        for owner, card in places:
            for name, value in card.assignments:
                if not name.text.endswith(")"):  # which defines a function
                    own = Value(self.prefix + name.text, Kind.PARAM, owner, card, value)
                    found[name.text.lower()].append(own)
        return dict(found)

    @cached_property
    def values(self) -> dict[str, list[Value]]:
        """Those of its elements and its parameters, by their own name in lower case."""
        found = {name: list(values) for name, values in self.parameters.items()}
        for card in self.definition.elements:
            if card.keyword[0] in _VALUE_KEYS or card.keyword[0] in _SOURCES:
                name, fields = self.prefix + card.words[0].text, self._value_fields(card)
                value = Value(
                    name, Kind.ELEMENT, self, card, fields[0] if len(fields) == 1 else None
                )
                found.setdefault(card.keyword, []).append(value)
        return found

    @cached_property
    def callees(self) -> "list[Instance]":
        if len(self.lineage) > MAX_SUBCIRCUIT_DEPTH and self.call:
            raise ValueError(
                f"{self.call.where}: subcircuits call one another past the limit of "
                f"{MAX_SUBCIRCUIT_DEPTH} levels"
            )
        calls = (card for card in self.definition.elements if card.keyword.startswith("x"))
        return [
            Instance(definition, self, call)
            for call in calls
            for definition in self.definition.definitions(call.words[-1].text.lower())
        ]

    def parameter(self, name: str) -> Value | None:
        """Return the definition that an expression in this instance sees."""
        found = (own.parameters.get(name) for own in reversed(self.lineage))
        return next((values[-1] for values in found if values), None)

    def _value_fields(self, card: Card) -> list[Field]:
        """Return every field that may be the element's value; of a source, its DC value."""
        has_bracketed_nodes = len(card.words) > 1 and card.words[1].text.startswith("(")
        words = card.words[2 if has_bracketed_nodes else 3 :]
        keys = _VALUE_KEYS.get(card.keyword[0], ("dc",))
        named = [value for name, value in card.assignments if name.text.lower() in keys]
        if any(re.fullmatch(r"[-+]|[*/^].*", word.text) for word in words):
            return []  # an expression without braces, whose end is unclear
        if card.keyword[0] in _SOURCES:
            after_dc = [b for a, b in pairwise(words) if a.text.lower() == "dc"]
            words = words[:1] + after_dc
        return named + [word for word in words if self._is_value(word.text)]

    def _is_value(self, word: str) -> bool:
        """A word that is none may be a model, or a keyword."""
        is_parameter = word.lower() not in ("ac", "dc") and self.parameter(word.lower())
        return is_number(word) or word.startswith(("{", "'")) or bool(is_parameter)


def whole_circuit(cards: list[Card]) -> Instance:
    current = whole = Subcircuit(None, None)
    depth = 0
    for card in cards:
        if card.keyword == ".subckt" and len(card.words) > 1:
            inner, depth = Subcircuit(card, current), depth + 1
            if depth > MAX_SUBCIRCUIT_DEPTH:
                raise ValueError(
                    f"{card.where}: subcircuits are nested past the limit of "
                    f"{MAX_SUBCIRCUIT_DEPTH} levels"
                )
            current.body.append(inner)
            current.inner[card.words[1].text.lower()].append(inner)
            current = inner
        elif card.keyword in (".ends", ".eom") and current.outer:
            current.footer, current, depth = card, current.outer, depth - 1
        else:
            current.body.append(card)
    if current.header:
        raise ValueError(f"{current.header.where}: this .subckt has no .ends")
    return Instance(whole)


def is_used(parameter: str, cards: Iterable[Card]) -> bool:
    name = parameter.lower()
    suspects = (card for card in cards if name in card.raw.lower())
    return any(name in names_in(text) for card in suspects for text in _expressions_in(card))


def _expressions_in(card: Card) -> Iterator[str]:
    """Yield the parts of a card in which a name can mean a parameter."""
    if card.keyword and not card.is_command:
        yield from re.findall(r"\{[^{}]*\}|'[^']*'", card.text)
        if card.keyword == ".model":  # whose assignments may stand in brackets
            yield from re.findall(r"=\s*([^\s=]+)", card.text)
        elif card.keyword in (".if", ".elseif"):
            yield card.text
        else:
            yield from (value.text for _, value in card.assignments)
            yield from (word.text for word in card.words[3:4] if card.keyword[0] in "rclvi")
