"""The text of a netlist's copy, with a gap for each value that is to change.

The copy is one file. A subcircuit is defined again for each instance that has a gap, so that the
other instances stay as they are.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from lejagrid.formats.spice.cards import Card, Field
from lejagrid.formats.spice.circuit import Instance, Subcircuit, Value


class Gap(NamedTuple):
    name: str
    original: str  # what the netlist has there


def text_with_gaps(
    circuit: Instance,
    values: Mapping[str, Sequence[Value]],
    others: Iterable[tuple[Card, Field, str]] = (),
) -> list[str | Gap]:
    """`values` are by the name of their gap. The `others` are gaps in every instance."""
    writer = _Writer()
    for name, definitions in values.items():
        for value in definitions:
            assert value.field is not None
            writer.edits[value.owner, value.card][value.field] = Gap(name, value.field.text)
            for instance in value.owner.lineage:
                writer.set_apart(instance)
    for card, field, name in others:
        writer.edits[None, card][field] = Gap(name, field.text)

    pieces: list[str | Gap] = []
    for is_gap, group in groupby(writer.write(circuit.definition, circuit), _is_gap):
        own = list(group)
        pieces += own if is_gap else ["".join(map(str, own))]
    return pieces


def _is_gap(piece: str | Gap) -> bool:
    return isinstance(piece, Gap)


class _Writer:
    def __init__(self) -> None:
        self.edits: dict[tuple[Instance | None, Card], dict[Field, str | Gap]] = defaultdict(dict)
        self._apart: list[Instance] = []

    def set_apart(self, instance: Instance) -> None:
        """Give it a definition of its own."""
        header, footer = instance.definition.header, instance.definition.footer
        if instance in self._apart or not (header and footer and instance.call):
            return
        self._apart.append(instance)
        name = f"{header.words[1].text}_lejagrid{len(self._apart)}"
        self.edits[instance.caller, instance.call][instance.call.words[-1]] = name
        for card in (header, footer):
            self.edits[instance, card] |= dict.fromkeys(card.words[1:2], name)

    def write(self, definition: Subcircuit, instance: Instance | None) -> Iterator[str | Gap]:
        """With no `instance`, write the definition that all the others share."""
        for item in (definition.header, *definition.body, definition.footer):
            if isinstance(item, Card):
                yield from self._card(item, instance)
            elif item is not None:
                yield from self.write(item, None)
                for own in self._apart:
                    if own.definition is item and instance in own.lineage:
                        yield from self.write(item, own)

    def _card(self, card: Card, instance: Instance | None) -> Iterator[str | Gap]:
        edits, done = self.edits.get((None, card), {}) | self.edits.get((instance, card), {}), 0
        for field in sorted(edits, key=lambda field: field.start):
            yield card.raw[done : field.start]
            yield edits[field]
            done = field.end
        yield card.raw[done:]
