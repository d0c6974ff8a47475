"""A value as a solver states it: numbers, with their prefixes or the unit that follows them."""

import re
from typing import NamedTuple

from lejagrid.formats.quantities import starts_with_prefix
from lejagrid.formats.solver.numerals import leading_numbers, parse_values, with_prefix
from lejagrid.formats.units import parse_unit

_GLUED = re.compile(r"([-+.\d].*?\d\.?|[-+]?\d\.?)([^\W\d_].*|%)")
_UNCLEAR = re.compile(r"[-+]?(\d{1,3}(,\d{3})+\.\d+(?![\d,])|[\d.]+ ?[x×*·] ?10 ?(\^|\*\*|[-⁻]))")
_UNCERTAINTY = re.compile(r"^(\S*\d) ?(?:\+/?-|±) ?[\d.]+(?:[eE][-+]?\d+)?(?= )")
_LONE_PREFIXES = ("k", "meg", "Meg", "u", "µ", "μ", "n", "p")


class Stated(NamedTuple):
    numbers: list[complex]
    unit: str  # or any other word that follows them
    has_prefix: bool  # whether a number has one of its own, as in 998.2p


def parse_stated(text: str, is_complex: bool | None, unit: str = "") -> Stated:
    """Read the beginning of the text. The output's `unit` tells whether 5m is in metres."""
    if _UNCLEAR.match(text):
        raise ValueError(f"{text!r:.60} is not a plain number; print it as 1234.5 or 1.5e-3")
    text, has_prefix = _UNCERTAINTY.sub(r"\1", text), False
    while True:
        numbers, word = leading_numbers(text, pairs=is_complex is not False)
        start = re.search(rf"(?<![^\s,;]){re.escape(word)}(?![^\s,;])", text) if word else None
        if start is None:
            return Stated(parse_values(text, is_complex), "", has_prefix)
        before, after = text[: start.start()], text[start.end() :]
        glued = _GLUED.fullmatch(_bare(word))
        if glued and (value := _prefixed(glued[0], glued[2], unit)) is not None:
            text, has_prefix = before + word.replace(glued[0], repr(value)) + after, True
        elif glued and not numbers:
            _check_unit(word, glued[2], unit)
            return Stated(parse_values(glued[1], is_complex), glued[2], has_prefix)
        else:
            is_next_name = re.search(r"[,;]\s*$", before) or re.match(r"\s*[=:]", after)
            word = "" if is_next_name else _bare(word.removesuffix("."))
            if numbers and word in _LONE_PREFIXES and word != unit:
                raise ValueError(
                    f"in {text!r:.60}, {word} may be a prefix or a unit; use a pattern"
                )
            return Stated(parse_values(text, is_complex), word, has_prefix)


def _bare(word: str) -> str:
    """Strip the brackets around it, and those of a vector, but not those of V/sqrt(Hz)."""
    word = word.strip("[]").lstrip("(")
    return word.removesuffix(")") if word.count(")") > word.count("(") else word


def _prefixed(word: str, suffix: str, unit: str) -> float | None:
    known = parse_unit(unit)
    if known and (suffix, 1) in known.bases and len(known.bases) == 1:
        return None
    return with_prefix(word, is_surely_prefix=known is not None and suffix in ("m", "g", "t"))


def _check_unit(word: str, suffix: str, unit: str) -> None:
    if re.match(r"[eEdD]([-+\d]|$)", suffix):
        raise ValueError(f"{word!r:.80} is not a finite number")
    own, wanted = parse_unit(suffix), parse_unit(unit)
    is_unit = own and (len(suffix) > 1 or (wanted and wanted.bases == own.bases))
    if starts_with_prefix(suffix) and not is_unit and suffix != unit:
        remedy = "use a pattern" if unit else "give the output its unit, or use a pattern"
        raise ValueError(f"{word!r} may have a prefix or a unit; {remedy}")
