"""A list of words or numbers: that of `distribution: choice`, with weights, or of `conditions`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from lejagrid.formats.quantities import parse_quantity

_MOST_WORDS = 32  # the grid runs each of them before it can judge any


class Choice(NamedTuple):
    values: list[float]  # of words, their indices
    weights: list[float]
    words: tuple[str, ...] = ()


def as_choice(values: Any, weights: Any = None) -> Choice:
    listed = _as_list("values", values)
    shares = [1.0] * len(listed)
    if weights is not None:
        try:
            shares = [parse_quantity(weight) for weight in _as_list("weights", weights)]
        except ValueError:
            raise ValueError(f"weights must be a list of numbers, not {weights!r}") from None
    if len(shares) != len(listed) or min(shares) <= 0:
        raise ValueError(f"weights must be {len(listed)} positive numbers, one for each value")
    return _choice("values", listed, shares, "; to make it more likely, give weights")


def as_conditions(values: Any) -> Choice:
    try:
        listed = _as_list("conditions", values)
    except ValueError as error:
        raise ValueError(f"{error}; or a range, such as {{lower: -40, upper: 125}}") from None
    words = [own for own in listed if not _is_number(own)]
    if words and (len(words) < len(listed) or not isinstance(words[0], str)):
        raise ValueError(
            f"conditions: give only numbers or only words; {words[0]!r} is not a number"
        )
    return _choice("conditions", listed, [1.0] * len(listed))


def _is_number(given: Any) -> bool:
    try:
        parse_quantity(given)
    except ValueError:
        return False
    return True


def _choice(key: str, listed: list[Any], shares: list[float], hint: str = "") -> Choice:
    """Take the values as numbers if all of them are, and otherwise as words."""
    try:
        choice = Choice([parse_quantity(value) for value in listed], shares)
    except ValueError:
        choice = Choice([*map(float, range(len(listed)))], shares, tuple(map(str, listed)))
    if len(set(map(str.casefold, choice.words)) or set(choice.values)) < len(listed):
        raise ValueError(f"{key}: a value is listed twice{hint}")
    if len(choice.words) > _MOST_WORDS:
        raise ValueError(f"{key}: there are more than the limit of {_MOST_WORDS} words")
    return choice


def _as_list(key: str, given: Any) -> list[Any]:
    listed = [] if isinstance(given, str | dict) or not isinstance(given, Iterable) else list(given)
    if not listed or any(item is None or isinstance(item, list | dict) for item in listed):
        raise ValueError(f"{key} must be a list, such as [ss, tt, ff] or [1, 2.2], not {given!r}")
    return listed
