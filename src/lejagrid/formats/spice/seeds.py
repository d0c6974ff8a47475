"""Where a netlist draws random numbers, and where it seeds them."""

import re
from collections.abc import Iterable, Iterator

from lejagrid.formats.spice.cards import Card, Field

_RANDOM = re.compile(
    r"\b(?:[as]?gauss|[as]?unif|rnd|rand|random|mc|flat|trnoise|trrandom)\s*\("
    r"|\blimit\s*\([^,()]*,[^,()]*\)",  # with three arguments, it clips
    re.IGNORECASE,
)
# ngspice takes "random" from the clock's seconds, so runs that start together would share it.
_SEED = re.compile(r"\b(?:(?:rnd)?seed\s*=\s*|setseed\s+)(\d+|random)\b", re.IGNORECASE)


def first_random(cards: Iterable[Card]) -> Card | None:
    suspects = (card for card in cards if _RANDOM.search(card.raw))
    return next((card for card in suspects if _RANDOM.search(card.text)), None)


def fixed_seeds(cards: Iterable[Card]) -> Iterator[tuple[Card, Field]]:
    for card in cards:
        if card.keyword.startswith((".opt", "option", "set")):
            for match in _SEED.finditer(card.text):
                yield card, Field(match[1], *match.span(1))
