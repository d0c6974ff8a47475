"""A netlist as it stands, of which each run gets a copy with its own values."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from lejagrid.formats.spice.cards import Card, Field
from lejagrid.formats.spice.circuit import Instance, Kind, Value, is_used
from lejagrid.formats.spice.copy import Gap, text_with_gaps
from lejagrid.formats.spice.deck import Deck, find_file
from lejagrid.formats.spice.seeds import first_random, fixed_seeds
from lejagrid.runner.simulators.template import Fillings, as_field

_SEED, _NEW_SEED = "a seed", "a new seed"  # the names of gaps; that of an input has no space
_WRITING = ("write", "wrdata", "wrs2p", "wrnodev", "hardcopy", "eprvcd")
_FILE_KEY = re.compile(r"""file\s*=\s*["']?([^\s"')]+)""", re.IGNORECASE)
_READING = ("source", "osdi", "pre_osdi", "codemodel", ".hdl")


class Netlist:
    """`values` are the definitions that each input sets. `folder` is the study's."""

    def __init__(
        self, deck: Deck, circuit: Instance, values: Mapping[str, Sequence[Value]], folder: Path
    ) -> None:
        self.path, *self.included = deck.files
        self.targets = {
            name: f"{own[0].kind} {own[0].name.lower()}" for name, own in values.items()
        }
        self.writes_files = any(map(_writes_file, deck.cards))
        self.attachments = _attachments(deck.cards, [self.path.parent, folder])
        self._encoding = deck.encoding
        seeds, self.cautions = _seeds(deck.cards, circuit)
        self.cautions += tuple(
            f"Nothing in the netlist uses {name}, {own[-1]}, so it can have no effect."
            for name, own in values.items()
            if own[-1].kind is Kind.PARAM and not is_used(name.rpartition(".")[2], deck.cards)
        )
        self.is_random = bool(seeds)
        self._pieces = text_with_gaps(circuit, values, seeds)
        self._circuit, self._values = circuit, values

    def with_values(self, values: Mapping[str, str]) -> bytes:
        """Return a copy for the user, in which only the values of these inputs differ."""
        pieces = text_with_gaps(self._circuit, {name: self._values[name] for name in values})
        text = "".join(values[own.name] if isinstance(own, Gap) else own for own in pieces)
        return text.encode(self._encoding, "replace")

    def write(self, folder: Path, values: Fillings, seed: int | None) -> None:
        """With no `seed`, the netlist keeps its own."""

        def filled(gap: Gap) -> str:
            if gap.name == _NEW_SEED:
                return f".option seed={seed or 1}\n"
            if gap.name == _SEED:
                return str(seed or (gap.original if gap.original.isdigit() else 1))
            return as_field(values[gap.name])

        text = "".join(filled(piece) if isinstance(piece, Gap) else piece for piece in self._pieces)
        (folder / self.path.name).write_bytes(text.encode(self._encoding, "replace"))


def _seeds(
    cards: Sequence[Card], circuit: Instance
) -> tuple[list[tuple[Card, Field, str]], tuple[str, ...]]:
    """Return the gaps that give each part random numbers of its own, and a warning of them."""
    gaps = [
        (card, Field(match[0], *match.span()), _SEED)
        for card in cards
        if "{seed}" in card.raw and not circuit.parameter("seed")
        for match in re.finditer(r"\{seed\}", card.text)
    ]
    if (random := first_random(cards)) is None:
        return gaps, ()
    fixed = list(fixed_seeds(cards))
    gaps += [(card, field, _SEED) for card, field in fixed]
    if not any(card.keyword.startswith(".opt") for card, *_ in gaps):
        title = cards[0]
        gaps.append((title, Field("", len(title.raw), len(title.raw)), _NEW_SEED))
    cautions = tuple(
        f"{card.where} fixes the seed, which would give every part the same random numbers at "
        f"{random.where}. Each part gets a seed of its own instead."
        for card, _ in fixed[:1]
    )
    return gaps, cautions


def _writes_file(card: Card) -> bool:
    is_redirected = card.keyword in ("print", "echo") and ">" in card.text
    return card.is_command and (card.keyword in _WRITING or is_redirected)


def _attachments(cards: Sequence[Card], folders: Sequence[Path]) -> dict[str, Path]:
    """Return the other files that it reads, such as a waveform, by the path that it gives."""
    names = []
    for card in cards:
        if card.keyword in _READING:
            names += [word.text.strip("\"'") for word in card.words[1:2]]
        elif not card.is_command and "file" in card.raw.lower():
            names += _FILE_KEY.findall(card.text)
    return {name: path for name in names if (path := find_file(name, folders))}
