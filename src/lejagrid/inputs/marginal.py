"""The one form of an input: y = loc + scale t, with t of a standard density."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Any

import numpy as np

from lejagrid.arrays import EPSILON, Floats
from lejagrid.inputs.densities import Density, Numerical
from lejagrid.inputs.mass_check import Function


class InputKind(StrEnum):
    """The values are those in a result's file."""

    RANDOM = "random"
    CHOICE = "choice"  # random too, but easily meant as a condition
    CONDITION = "condition"  # runs are drawn evenly from its values; a part must work at all


@dataclass(frozen=True)
class Marginal:
    """The distribution of one input, whose support is [lower, upper].

    With an `origin`, loc + scale t is log(y − origin); `mean` and `spread` are then that of it.
    """

    density: Density
    loc: float
    scale: float
    lower: float
    upper: float
    bounded: bool
    origin: float | None = None
    words: tuple[str, ...] = ()  # of a choice among cases; y is then an index into them
    kind: InputKind = InputKind.RANDOM

    @property
    def is_condition(self) -> bool:
        return self.kind is InputKind.CONDITION

    @property
    def mean(self) -> float:
        return self.loc + self.scale * float(self.density.recurrence(1)[0][0])

    @property
    def spread(self) -> float:
        """The standard deviation."""
        return self.scale * float(self.density.recurrence(2)[1][-1])

    @property
    def width(self) -> float:
        """A typical difference between two values: the standard deviation, unless tails rule it."""
        first, last = self.quantile(np.array([0.05, 0.95]))
        return min(self.spread, last - first) or self.spread

    def from_standard(self, t: Floats) -> Floats:
        y = self.loc + self.scale * t
        if self.origin is not None:
            y = self.origin + np.exp(y)
        return np.clip(y, self.lower, self.upper)

    def quantile(self, probability: Floats) -> Floats:
        return self.from_standard(self.density.quantile(probability))


def checked_support(lower: Any, upper: Any) -> tuple[float, float]:
    if np.size(lower) != 1 or np.size(upper) != 1:
        raise ValueError("the distribution has arrays as parameters; give one for each input")
    lower, upper = float(np.ravel(lower)[0]), float(np.ravel(upper)[0])
    if not lower < upper:
        raise ValueError(
            "the distribution's parameters are not valid: check for reversed or equal bounds, "
            "a scale that is not positive, or NaN"
        )
    return lower, upper


def shifted(density: Density, loc: float, scale: float) -> Marginal:
    lower, upper = checked_support(loc + scale * density.lower, loc + scale * density.upper)
    if not np.isfinite([loc, scale]).all():
        raise ValueError("the distribution's location and scale must be finite")
    return Marginal(density, float(loc), float(scale), lower, upper, density.bounded)


@dataclass(frozen=True)
class _Standardisation:
    """Turns functions of y into those of t. Unlike a closure, it can be pickled."""

    loc: float
    scale: float
    lower: float
    upper: float

    def log_pdf(self, of_y: Function, t: Floats) -> Floats:
        return self.cdf(of_y, t) + np.log(self.scale)

    def cdf(self, of_y: Function, t: Floats) -> Floats:
        return of_y(np.clip(self.loc + self.scale * t, self.lower, self.upper))

    def quantile(self, of_y: Function, probability: Floats) -> Floats:
        return (of_y(probability) - self.loc) / self.scale


def standardised(
    log_pdf: Function, cdf: Function, quantile: Function, lower: float, upper: float
) -> Marginal:
    first, median, third = quantile(np.array([0.25, 0.5, 0.75]))
    loc = lower if np.isfinite(lower) else float(median)
    scale = upper - lower if np.isfinite(upper - lower) else float(third - first)

    shift = _Standardisation(loc, scale, lower, upper)
    density = Numerical(
        partial(shift.log_pdf, log_pdf),
        partial(shift.cdf, cdf),
        partial(shift.quantile, quantile),
        ((lower - loc) / scale, (upper - loc) / scale),
        resolution=EPSILON * max(1.0, abs(loc) / scale),
    )
    return Marginal(density, loc, scale, lower, upper, density.bounded)


def words_of(inputs: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """Return the words of each marginal, or table, that is a choice of them."""
    return {name: own.words for name, own in inputs.items() if own.words}


def at_quantiles(marginals: Iterable[Marginal], unit: Floats) -> Floats:
    """Return the (n, d) points whose coordinates lie at the probabilities `unit`."""
    columns = zip(marginals, unit.T, strict=True)
    return np.column_stack([marginal.quantile(column) for marginal, column in columns])
