"""What goes wrong when a template is a netlist, in which braces and seeds are SPICE's too."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from lejagrid.formats.spice.cards import Card, split_cards, with_commands
from lejagrid.formats.spice.circuit import is_used
from lejagrid.formats.spice.seeds import fixed_seeds
from lejagrid.formats.text import decode, read_bytes
from lejagrid.limits import MAX_NETLIST_BYTES

_DOT_LINE = re.compile(r"^[ \t]*\.(param|opt|control|model|subckt)", re.IGNORECASE | re.MULTILINE)


def spice_cards(files: Sequence[Path]) -> list[Card]:
    """Return the cards of those files that look like SPICE."""
    small = (path for path in files if path.stat().st_size <= MAX_NETLIST_BYTES)
    texts = {path: decode(read_bytes(path, MAX_NETLIST_BYTES)) for path in small}
    if not any(map(_DOT_LINE.search, texts.values())):
        return []
    return with_commands(
        card for path, text in texts.items() for card in split_cards(text, path, has_title=False)
    )


def fixed_parameters(cards: Sequence[Card], inputs: Collection[str]) -> dict[str, Card]:
    """Return each .param whose value holds no placeholder of these inputs, by its name."""
    return {
        name.text.lower(): card
        for card in cards
        if card.keyword.startswith(".para")
        for name, value in card.assignments
        if not set(re.findall(r"\{([^{}:]+)[:}]", value.text)) & set(inputs)
    }


def check_parameters(
    cards: Sequence[Card], templates: Sequence[Path], inputs: Sequence[str]
) -> None:
    """Refuse an input that has the name of a .param which SPICE would go on using."""
    fixed = fixed_parameters(cards, inputs)
    for name in (name for name in inputs if name.lower() in fixed):
        placeholder = re.compile(rf"(?<!\{{)\{{{re.escape(name)}(:[^{{}}]*)?\}}")
        for card in (card for card in cards if name.lower() in card.raw.lower()):
            raw = placeholder.sub("0", card.raw) if card.path in templates else card.raw
            if is_used(name, [replace(card, raw=raw)]):
                raise ValueError(
                    f"{name} is an input, but also a .param at {fixed[name.lower()].where}, whose "
                    f"value would still be used at {card.where}. Give the file as netlist in "
                    f"place of template, or write .param {name}={{{name}}}"
                )


def seed_cautions(cards: Sequence[Card], random: Card, start_up: Path | None) -> list[str]:
    """`random` is a card that draws random numbers."""
    seeds = [card for card, _ in fixed_seeds(cards)]
    if start_up and not any("{seed}" in card.raw for card in cards):
        settings = split_cards(decode(read_bytes(start_up, MAX_NETLIST_BYTES)), start_up, False)
        seeds += [card for card, _ in fixed_seeds(settings)]
    return [
        f"{card.where} fixes the seed, so the parts share the random numbers at {random.where}, "
        "and the yield leaves out their spread. Write {seed} there."
        for card in seeds[:1]
    ]
