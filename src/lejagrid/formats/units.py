"""Units with SI prefixes, such as mV or kV/us, and the factor between two of them."""

import re
from typing import NamedTuple

from lejagrid.formats.quantities import differ_by_prefix

_PREFIXES = {"": 0, "f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2}
_PREFIXES |= {"k": 3, "K": 3, "M": 6, "Meg": 6, "meg": 6, "G": 9, "T": 12}
_SPELLINGS = (
    "V volt volts Vrms Vpp Vpk Vdc|A amp amps ampere Arms App Apk Adc|W watt watts|Hz HZ hertz"
    "|s sec second seconds|Ω Ω ohm Ohm ohms Ohms|m metre meter metres meters"
    "|F|H|S|C|T|Wb|N|Pa|bar|J|eV|K|g|rad|Ah|Wh|VA|Nm|rtHz"
)
_UNPREFIXED = "1|dB|dBm|dBW|dBV|deg ° degree degrees|degC °C|% percent|ppm|min|h"
# K and C are left out, as they may be temperatures.
_SYMBOLS = (
    "V Vrms Vpp Vpk Vdc A Arms App Apk Adc W Hz s Ω Ω ohm Ohm m F H S T Wb N Pa bar J eV g rad"
)
_LARGEST_POWER = {"s": 0, "m": 3, "g": 3, "rad": 0}  # nobody writes Ms or Mg
_FACTOR = re.compile(r"(/?)([^\W\d²³]+|°C?|%|1)(?:\^?(-?\d)|([²³]))?(?:[*·]|(?=/)|$)")


def _bases(spellings: str) -> dict[str, str]:
    return {word: own.split()[0] for own in spellings.split("|") for word in own.split()}


# Each spelling's unit and power of ten.
_UNITS = {
    prefix + word: (base, exponent)
    for prefix, exponent in _PREFIXES.items()
    for word, base in _bases(_SPELLINGS).items()
} | {word: (base, 0) for word, base in _bases(_UNPREFIXED).items()}


class Unit(NamedTuple):
    bases: tuple[tuple[str, int], ...]  # each with its power
    exponent: int  # of ten


def parse_unit(text: str) -> Unit | None:
    """Return None for a word that is no known unit."""
    text = re.sub(r"sqrt\(Hz\)|√Hz", "rtHz", text)
    factors = list(_FACTOR.finditer(text))
    if not text or "".join(factor[0] for factor in factors) != text:
        return None
    bases, exponent = [], 0
    for slash, word, digit, raised in (factor.groups() for factor in factors):
        power = int(digit or {"²": 2, "³": 3}.get(raised, 1)) * (-1 if slash else 1)
        if word not in _UNITS:
            return None
        bases.append((_UNITS[word][0], power))
        exponent += power * _UNITS[word][1]
    return Unit(tuple(sorted(bases)), exponent)


def exponent_of(text: str) -> int:
    """Return the power of ten that a unit's prefixes stand for."""
    return unit.exponent if (unit := parse_unit(text)) else 0


def customary_powers(text: str) -> range:
    """Return the powers of ten whose prefixes may be put before this unit.

    A unit that has a prefix already is its author's choice, and takes no other.
    """
    first = _FACTOR.match(text)
    if (
        not (parse_unit(text) and first)
        or any(first.group(1, 3, 4))
        or first[2] not in _SYMBOLS.split()
    ):
        return range(1)
    return range(-15, _LARGEST_POWER.get(first[2], 12) + 1, 3)


def unit_to_show(stated: str, declared: str) -> str:
    """Return the study's unit, unless the values are in one with a prefix that must not be lost."""
    return stated if exponent_of(stated) else declared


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
