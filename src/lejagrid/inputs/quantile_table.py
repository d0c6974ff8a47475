"""An input as a table of its quantiles, which can be sampled quickly and stored without code."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from lejagrid.arrays import EPSILON, Floats
from lejagrid.inputs.densities import Density
from lejagrid.inputs.discrete import Discrete
from lejagrid.inputs.marginal import InputKind, Marginal

REACH = 6.0  # the table covers standard normal space within ± this
_TOLERANCE = 2e-7  # of the interpolated quantiles, in standard deviations
_TAIL_SCORE = 3.0
_MAX_KNOTS = 20_000


@dataclass(frozen=True)
class QuantileTable:
    """The working coordinate w, which is y or log(y − origin), against a standard normal z.

    For a discrete input, `values` are the atoms, and each score ends its atom's interval.
    """

    scores: Floats
    values: Floats
    discrete: bool
    lower: float
    upper: float
    origin: float | None
    words: tuple[str, ...] = ()
    kind: InputKind = InputKind.RANDOM

    @classmethod
    def of(cls, marginal: Marginal) -> Self:
        density = marginal.density
        if isinstance(density, Discrete):
            scores = special.ndtri(np.cumsum(density.probabilities).clip(max=1))
            scores, t = scores.clip(-40, 40), density.atoms
        else:
            scores, t = _tabulate(density)
        values, discrete = marginal.loc + marginal.scale * t, isinstance(density, Discrete)
        support = marginal.lower, marginal.upper
        return cls(
            scores, values, discrete, *support, marginal.origin, marginal.words, marginal.kind
        )

    @property
    def is_condition(self) -> bool:
        return self.kind is InputKind.CONDITION

    @property
    def is_constant(self) -> bool:
        return len(self.values) == 1

    def from_normal(self, scores: Floats) -> Floats:
        """Return the input's quantiles at the probabilities Φ(scores)."""
        return self._physical(self._working_at(scores)).clip(self.lower, self.upper)

    def standard(self, y: Floats) -> Floats:
        """Return the working coordinate, shifted and scaled to mean 0 and variance 1."""
        mean, spread = self._moments
        return (self._working(y) - mean) / spread

    def uniform(self, y: Floats) -> Floats:
        """Return the distribution function; at an atom, the middle of its step."""
        if self.discrete:
            ends = special.ndtr(self.scores)
            return np.interp(y, self.values, ends - np.diff(ends, prepend=0) / 2)
        return self._inverse(self._working(y).clip(*self._inverse.x[[0, -1]]))

    def mass(self, y: Floats) -> Floats:
        """Return the probability of exactly these values."""
        if not self.discrete:
            return np.zeros_like(y)
        atoms = np.searchsorted(self.values[:-1], y)
        return np.diff(special.ndtr(self.scores), prepend=0)[atoms] * (self.values[atoms] == y)

    def density(self, y: Floats) -> Floats:
        """Return the probability density, which for a discrete input is zero almost everywhere."""
        if self.discrete:
            return np.zeros_like(y)
        slope = np.nan_to_num(self._inverse(self._working(y), nu=1, extrapolate=False))
        return slope if self.origin is None else slope / np.exp(self._working(y))

    def count_outside(self, y: Floats) -> int:
        """Return how many values lie outside the support by more than round-off."""
        slack = 4 * EPSILON * np.abs(y)
        return int(np.sum((y + slack < self.lower) | (y - slack > self.upper)))

    @property
    def practical_range(self) -> tuple[float, float]:
        """The bounds; where there is none, the quantile at z = ±3."""
        lower, upper = self.from_normal(np.array([-_TAIL_SCORE, _TAIL_SCORE])).tolist()
        is_bounded = np.isfinite([self.lower, self.upper]).all() and not self._has_remote_ends
        if is_bounded or self.words:
            return self.lower, self.upper
        # A bound that lies close behind that quantile counts.
        margin = 0.02 * (upper - lower)
        reaches_lower = lower - self.lower <= margin and self.origin is None
        return (
            self.lower if reaches_lower else lower,
            self.upper if self.upper - upper <= margin else upper,
        )

    @property
    def _has_remote_ends(self) -> bool:
        """Tell whether the bounds are only where a long tail was cut off."""
        ends = self.standard(np.array([self.lower, self.upper]))
        return bool(np.abs(ends).max() > REACH)

    def within_bounds(self, shares: Floats) -> Floats:
        """Return values from one end of the practical range (share 0) to the other (1)."""
        lower, upper = self.practical_range
        if self.discrete:
            atoms = self.values[(self.values >= lower) & (self.values <= upper)]
            return atoms[np.rint(shares * (len(atoms) - 1)).astype(int)]
        first, last = self._working(np.array([lower, upper]))
        return self._physical(first * (1 - shares) + last * shares).clip(lower, upper)

    def narrowed(self, factor: float) -> Self:
        """Return this input with all its deviations from the median times `factor`."""
        centre = self._working_at(np.zeros(1))
        values = centre + factor * (self.values - centre)
        ends = np.array([self.lower, self.upper])
        lower, upper = self._physical(centre + factor * (self._working(ends) - centre)).tolist()
        return replace(self, values=values, lower=lower, upper=upper)

    def equals(self, other: "QuantileTable") -> bool:
        """Tell whether both are the same distribution, up to the tables' accuracy."""
        if other is self or other.discrete != self.discrete:
            return other is self
        if other.is_condition != self.is_condition and not self.is_constant:
            return False
        if self.discrete:
            if not np.array_equal(self.values, other.values):
                return False
            return np.allclose(self.mass(self.values), other.mass(self.values), atol=0)
        z = np.linspace(-REACH, REACH, 801)
        own, others = self.from_normal(z), other.from_normal(z)
        allowed = 5 * _TOLERANCE * np.ptp(own[np.abs(z) <= 4]) * np.exp(z**2 / 3).clip(max=100)
        return bool((np.abs(own - others) <= allowed + 1e-13 * np.abs(own)).all())

    def _working(self, y: Floats) -> Floats:
        if self.origin is None:
            return y
        return np.log(np.maximum(y - self.origin, np.finfo(float).tiny))

    def _physical(self, working: Floats) -> Floats:
        return working if self.origin is None else self.origin + np.exp(working)

    def _working_at(self, scores: Floats) -> Floats:
        if self.discrete:
            return self.values[np.searchsorted(self.scores[:-1], scores)]
        return self._spline(scores.clip(-REACH, REACH))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        if self.discrete:
            values, weights = self.values, np.diff(special.ndtr(self.scores), prepend=0)
        else:
            scores = np.linspace(-REACH, REACH, 1201)
            values, weights = self._working_at(scores), np.exp(-(scores**2) / 2)
        mean = np.average(values, weights=weights)
        spread = np.sqrt(np.average((values - mean) ** 2, weights=weights))
        return float(mean), 1.0 if self.is_constant else float(spread)

    @cached_property
    def _spline(self) -> PchipInterpolator:
        return PchipInterpolator(self.scores, self.values)

    @cached_property
    def _inverse(self) -> PchipInterpolator:
        distinct = np.diff(self.values, prepend=-np.inf) > 1e-13 * self._moments[1]
        return PchipInterpolator(self.values[distinct], special.ndtr(self.scores[distinct]))


@lru_cache(maxsize=256)
def _tabulate(density: Density) -> tuple[Floats, Floats]:
    """Halve each interval until its middle is interpolated well, as gaps in a density need."""
    spread = density.recurrence(2)[1][1]
    scores = np.linspace(-REACH, REACH, 193)
    values = np.maximum.accumulate(density.quantile(special.ndtr(scores)))
    doubtful = np.arange(len(scores) - 1)
    while len(doubtful) and len(scores) < _MAX_KNOTS:
        middles = (scores[doubtful] + scores[doubtful + 1]) / 2
        exact = density.quantile(special.ndtr(middles)).clip(values[doubtful], values[doubtful + 1])
        miss = np.abs(PchipInterpolator(scores, values)(middles) - exact)
        allowed = _TOLERANCE * spread * np.exp(middles**2 / 3)  # the tails weigh less
        split = (miss > allowed) & (middles - scores[doubtful] > 1e-9)
        scores = np.insert(scores, doubtful[split] + 1, middles[split])
        values = np.insert(values, doubtful[split] + 1, exact[split])
        new = np.searchsorted(scores, middles[split])
        doubtful = np.union1d(new - 1, new)
    return scores, values
