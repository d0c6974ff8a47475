"""Units with SI prefixes, such as mV or kV/us, and the factor between two of them."""

import re
from typing import NamedTuple

from lejagrid.formats.quantities import differ_by_prefix

_PREFIXES = {"": 0, "f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2}
_PREFIXES |= {"k": 3, "K": 3, "M": 6, "Meg": 6, "meg": 6, "G": 9, "T": 12}
_SPELLINGS = (
    "V volt volts|A amp amps ampere|W watt watts|Hz HZ hertz|s sec second seconds"
    "|Ω Ω ohm Ohm ohms Ohms|m metre meter metres meters|F|H|S|C|T|Wb|N|Pa|bar|J|eV|K|g|rad"
)
_BASES = {word: own.split()[0] for own in _SPELLINGS.split("|") for word in own.split()}
_UNPREFIXED = ("1", "dB", "dBm", "deg")
_FACTOR = re.compile(r"(/?)([^\W\d²³]+|1)(?:\^?(-?\d)|([²³]))?(?:[*·]|(?=/)|$)")


class Unit(NamedTuple):
    bases: tuple[tuple[str, int], ...]  # each with its power
    exponent: int  # of ten


def parse_unit(text: str) -> Unit | None:
    """Return None for a word that is no known unit."""
    factors = list(_FACTOR.finditer(text))
    if not text or "".join(factor[0] for factor in factors) != text:
        return None
    bases, exponent = [], 0
    for slash, word, digit, raised in (factor.groups() for factor in factors):
        power = int(digit or {"²": 2, "³": 3}.get(raised, 1)) * (-1 if slash else 1)
        prefix = next((p for p in _PREFIXES if word.startswith(p) and word[len(p) :] in _BASES), "")
        if (base := word.removeprefix(prefix)) not in _BASES and base not in _UNPREFIXED:
            return None
        bases.append((_BASES.get(base, base), power))
        exponent += power * _PREFIXES[prefix]
    return Unit(tuple(sorted(bases)), exponent)


def exponent_of(text: str) -> int:
    """Return the power of ten that a unit's prefixes stand for."""
    return unit.exponent if (unit := parse_unit(text)) else 0


def conversion(stated: str, wanted: str) -> int | None:
    """Return the power of ten that turns a number in one unit into one in the other.

    Return None if they cannot be compared, and raise ValueError if a prefix would then be lost.
    """
    if stated == wanted:
        return 0
    source, target = parse_unit(stated), parse_unit(wanted)
    if source and target and source.bases == target.bases:
        return source.exponent - target.exponent
    if (source and target and source.exponent) or differ_by_prefix(stated, wanted):
        raise ValueError(f"it is in {stated}, which cannot be converted to {wanted}")
    return None
