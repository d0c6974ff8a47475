"""Numbers as engineers write them: 10k, 3.76n, 1meg."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any

from lejagrid.formats.text import parse_number

# Upper case is accepted where SI and SPICE agree on it, or only one of them knows it.
_EXPONENTS = {"f": -15, "p": -12, "n": -9, "N": -9, "u": -6, "U": -6, "µ": -6, "μ": -6, "m": -3}
_EXPONENTS |= {"k": 3, "K": 3, "meg": 6, "Meg": 6, "MEG": 6, "g": 9, "G": 9, "t": 12, "T": 12}
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "meg", 9: "G"}
_SUFFIXED = re.compile(r"(.*?[\d.])\s*([^\W\d_]+)")
_AMBIGUOUS = {
    "M": "mega in SI, and milli in SPICE. Which is meant? Write {0}meg or {0}m",
    "P": "peta in SI, and pico in SPICE. Which is meant? Write {0}e15 or {0}p",
    "F": "farad in SI, and femto in SPICE. Which is meant? Write {0} or {0}f",
}


def parse_quantity(given: Any) -> float:
    """Return a finite number, which as text may have an SI prefix, but no unit."""
    if isinstance(given, Real) and not isinstance(given, bool) and math.isfinite(given):
        return float(given)
    if not isinstance(given, str):
        raise ValueError(f"expected a number, but found {given!r:.60}")
    match = _SUFFIXED.fullmatch(given.strip())
    digits, suffix = match.groups() if match else (given, "")
    try:
        value = parse_number(re.sub(r"(?<=\d)_(?=\d{3})", "", digits))[0]
    except ValueError:
        hint = "; write a decimal point, and no thousands separator" * ("," in given)
        raise ValueError(f"{given!r:.60} is not a number{hint}") from None
    if suffix in _AMBIGUOUS:
        raise ValueError(f"in {given!r}, {suffix} is {_AMBIGUOUS[suffix].format(digits)}")
    if suffix and suffix not in _EXPONENTS:
        raise ValueError(
            f"{given!r:.60} is not a number; leave out the unit, and keep at most one of the "
            "prefixes f, p, n, u, m, k, meg, G, T"
        )
    return float(Decimal(repr(value)).scaleb(_EXPONENTS.get(suffix, 0)))


def prefix_exponent(text: str) -> int:
    """Return the power of ten of the prefix after a number; 0 if there is none."""
    match = _SUFFIXED.fullmatch(text.strip())
    return _EXPONENTS.get(match[2], 0) if match else 0


def format_quantity(value: float) -> str:
    """Return text that `parse_quantity` and SPICE both read as this number, to 15 digits.

    >>> format_quantity(4700.0), format_quantity(2.2e-12), format_quantity(0.25)
    ('4.7k', '2.2p', '0.25')
    """
    number = Decimal(repr(float(value) + 0.0)).normalize()
    exponent = 0 if 0.01 <= abs(value) < 1 else 3 * (number.adjusted() // 3)
    if exponent not in _PREFIXES:
        return f"{number:e}"
    return f"{number.scaleb(-exponent):f}{_PREFIXES[exponent]}"


def differ_by_prefix(a: str, b: str) -> bool:
    """Tell whether these are two scales of one unit, as Hz and kHz or mm and m are."""
    prefixes = {"": 0, "c": -2, "M": 6} | _EXPONENTS

    def scales(unit: str) -> dict[str, int]:
        own = [prefix for prefix in prefixes if unit.startswith(prefix) and unit != prefix]
        return {unit.removeprefix(prefix).casefold(): prefixes[prefix] for prefix in own}

    first, second = scales(a), scales(b)
    base = min(first.keys() & second.keys(), key=len, default=None)  # in mW and MW, that is W
    return base is not None and first[base] != second[base]


def starts_with_prefix(text: str) -> bool:
    return text[:1] in _EXPONENTS.keys() | _AMBIGUOUS.keys()
