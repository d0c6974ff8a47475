"""Correlations as they are given: by pairs of names."""

from collections.abc import Mapping
from numbers import Real
from typing import TypeAlias

from lejagrid.formats.text import suggestion

Correlations: TypeAlias = Mapping[tuple[str, str], float]


def checked_pairs(names: list[str], given: Correlations | None) -> dict[tuple[str, str], float]:
    """Return the correlations that are not zero, each pair in the order of `names`."""
    if not isinstance(given, Mapping | None):
        raise TypeError('correlation must be a dict of pairs, such as {("a", "b"): 0.8}')
    pairs: dict[tuple[str, str], float] = {}
    for pair, value in (given or {}).items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise ValueError(f"correlation: {pair!r} is not a pair of two different inputs")
        for name in pair:
            if name not in names:
                raise ValueError(
                    f"correlation: {name!r} is not an input{suggestion(str(name), names)}"
                )
        a, b = sorted(pair, key=names.index)
        if not isinstance(value, Real) or not -1 < float(value) < 1:
            raise ValueError(
                f"the correlation of {a} and {b} must lie strictly between -1 and 1, not {value!r}"
            )
        if pairs.setdefault((a, b), float(value)) != value:
            raise ValueError(f"the correlation of {a} and {b} is given twice, and differently")
    return {pair: value for pair, value in pairs.items() if value}
