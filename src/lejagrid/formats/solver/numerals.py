"""Real and complex numbers, in the spellings of solvers and of programming languages."""

import cmath
import math
import re

from lejagrid.formats.quantities import starts_with_prefix
from lejagrid.formats.text import is_error_mark, parse_number

_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_REAL = rf"[-+]?{_UNSIGNED}"
_SUM = re.compile(rf"\(?(?:({_REAL})(?=[-+]))?({_REAL})\*?(?:im|[ij])\)?")  # 1+2i
_PAIR = re.compile(rf"\(\s*({_REAL})\s*,\s*({_REAL})\s*\)")  # C++ and Fortran
_POLAR = re.compile(rf"\(\s*({_REAL})dB\s*,\s*({_REAL})(?:°|º|�)\s*\)")  # LTspice
_SPICE_PAIR = re.compile(r"(-?\d\.\d+e[-+]\d+),(-?\d\.\d+e[-+]\d+)")  # ngspice

_SPACED_SUM = re.compile(rf"(?<=[\d.]) +([-+]) +(?={_UNSIGNED}\*?(?:im|[ij])\b)")  # 1 + 2i
_WORD_OR_PAIR = re.compile(r"\(\s*[^\s,()]+,[^\s,()]+\s*\)|[^\s,;]+")
_PLAIN_WORD = re.compile(r"[^\s,;]+")


def parse_value(word: str) -> complex:
    """Return a float, or a complex number if the word spells one."""
    if word[-1:].isdigit():
        return parse_number(word)[0]
    if match := _SUM.fullmatch(word) or _PAIR.fullmatch(word):
        return complex(parse_number(match[1] or "0")[0], parse_number(match[2])[0])
    if match := _POLAR.fullmatch(word):
        decibels, degrees = (parse_number(part)[0] for part in match.groups())
        if decibels < 6000:  # beyond that, it overflows
            return cmath.rect(10 ** (decibels / 20), math.radians(degrees))
    return parse_number(word)[0]


def close_sums(text: str) -> str:
    """Write 1 + 2i as one word."""
    return _SPACED_SUM.sub(r"\1", text) if "i" in text or "j" in text else text


def leading_numbers(text: str, pairs: bool = True) -> tuple[list[complex], str]:
    """Return the numbers with which the text begins, and the first word that is none.

    With `pairs`, (1.0,2.0) is one complex number. A list with a gap gives no numbers.
    """
    numbers: list[complex] = []
    for word in (_WORD_OR_PAIR if pairs else _PLAIN_WORD).findall(close_sums(text)):
        bare = word if "," in word else word.strip("[]()")
        try:
            if bare:
                numbers.append(parse_value(bare))
        except ValueError:
            is_gap = is_error_mark(bare) or bare.lower().lstrip("+-") in ("nan", "inf")
            is_gap |= bare == "..." and text.startswith("[")
            return ([] if is_gap else numbers), word
    return numbers, ""


def parse_values(text: str, is_complex: bool | None = None) -> list[complex]:
    """Return the number or the vector with which the text begins.

    `is_complex` says whether the numbers come in pairs; by default their spelling does.
    """
    numbers, rest = leading_numbers(text, pairs=is_complex is not False)
    if not numbers and (glued := re.match(r"(.*?\d\.?)([^\W\d_].*|%)$", rest)):
        # A unit may follow, but "1.1k" or "5m" could be scaled or not.
        if starts_with_prefix(glued[2]):
            raise ValueError(f"{rest!r} may have a prefix or a unit; use a pattern for the number")
        if not re.match(r"[eEdD]([-+\d]|$)", glued[2]):  # else it is a damaged number
            numbers, _ = leading_numbers(glued[1])
    if not numbers:
        raise ValueError(f"{text!r:.80} is not a finite number")
    if is_complex is None:
        first = text.split()[0]
        if re.match(r"[\[( ]*[-+]?\d+,\d", text) and "." not in first:
            raise ValueError(f"{text!r:.80} may have a decimal comma; print decimal points")
        is_complex = len(numbers) == 2 and _SPICE_PAIR.fullmatch(first) is not None
    if not is_complex or any(isinstance(number, complex) for number in numbers):
        return numbers
    if len(numbers) % 2:
        raise ValueError(f"{text!r:.80} does not hold pairs of real and imaginary parts")
    return [complex(*pair) for pair in zip(numbers[::2], numbers[1::2], strict=True)]
