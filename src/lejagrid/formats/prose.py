"""Counts and lists as they stand in a sentence."""

from collections.abc import Sequence


def count_of(count: int, singular: str, plural: str = "") -> str:
    """Return a number with the form of the noun that suits it.

    >>> count_of(1, "run"), count_of(2000, "run"), count_of(2, "run was", "runs were")
    ('1 run', '2,000 runs', '2 runs were')
    """
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def enumerated(items: Sequence[str], most: int | None = None) -> str:
    """Return a list in words. Beyond the `most` that are named, it says how many are left.

    >>> enumerated(["a", "b", "c"]), enumerated(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    named = list(items[:most])
    if left := len(items) - len(named):
        named.append(f"{left:,} more")
    return " and ".join(filter(None, [", ".join(named[:-1]), *named[-1:]]))
