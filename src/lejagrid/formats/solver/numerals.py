"""Real and complex numbers, in the spellings of solvers and of programming languages."""

import cmath
import math
import re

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

_PREFIXED = re.compile(r"([-+]?(?:\d+\.?|(?=\.\d)\.)(\d*))(meg|Meg|MEG|[afpnuµμmkxgt])")
_EXPONENTS = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "k": 3, "meg": 6}
_DOUBTFUL_EXPONENTS = {"a": -18, "m": -3, "x": 6, "g": 9, "t": 12}  # or units, as in 5m and 2x
_HSPICE_DECIMALS = (4, 5)


def with_prefix(word: str, is_surely_prefix: bool = False) -> float | None:
    """Return a number such as 998.2p. A letter that could be a unit counts in HSPICE's format."""
    if (match := _PREFIXED.fullmatch(word)) is None:
        return None
    is_sure = is_surely_prefix or len(match[2]) in _HSPICE_DECIMALS
    exponents = _EXPONENTS | _DOUBTFUL_EXPONENTS if is_sure else _EXPONENTS
    prefix = match[3].lower() if len(match[3]) > 1 else match[3]
    return float(f"{match[1]}e{exponents[prefix]}") if prefix in exponents else None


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
    numbers, _ = leading_numbers(text, pairs=is_complex is not False)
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


def is_cut_short(rows: list[list[str]]) -> bool:
    """Notice a last number that is shorter than the fixed format of those above it."""
    *formats, last = [re.sub(r"\d|[-+]", "0", row[-1].partition(".")[2]) for row in rows]
    is_padded = any(re.search(r"\.\d+0(?!\d)", cell) for row in rows for cell in row)
    return is_padded and len(set(formats)) == 1 and len(last) < len(formats[0])
