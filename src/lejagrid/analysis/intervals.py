"""Statistics of one real output, from a large sample of its surrogate and a few checks of it.

For any function g of the output q and its surrogate s,

    E g(q) = E g(s) + E[g(q) − g(s)].

The sample gives the first term and the checks the second, so the estimate holds however wrong the
surrogate is, and its interval narrows as the surrogate improves. docs/method.md has the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.weighted import Weighted, sampling_doubt
from lejagrid.arrays import EPSILON, Floats, Mask
from lejagrid.regression.selection import FEWEST_CHECKS

# Errors have heavy tails, so a few checks mostly understate them. These factors allow for that.
_MEAN_MARGIN = 1.35
_MOMENT_MARGIN = 1.8
_QUANTILE_MARGIN = 1.3
_TABLE_ACCURACY = 1e-6  # of the inputs' quantiles, from which the sample is drawn
_ATOM_COUNT, _ATOM_REACH = 3, 3.0  # checks with one value; errors within which it attracts
_RARE_REGION = 0.4  # over the number of checks: its probability times its relative misfit,
_RARE_LIMIT = 3.0  # but at most this many times the measured error
# The sample is too thin for a moment if so small a share of its points holds so much of it,
_THIN_SHARE, _THIN_PART = 1 / 8192, 0.05
_FEWEST_BEYOND = 30  # and for a quantile with fewer points beyond it.
_EXACT = 1e-6  # only a surrogate with so small a relative error is believed in the far tails


@dataclass(frozen=True)
class Checks:
    """The random points at which the model was run, and what was predicted there without them."""

    succeeded: Mask  # (m,)
    expected: Mask  # (m,): whether success was predicted
    any_failure: bool  # whether the model is known to fail somewhere that matters
    weights: Floats  # (m,): the probability that each stands for, on a scale on which most are 1
    mismatch: float  # the share of the weights that does not represent the present inputs

    @cached_property
    def count(self) -> float:
        """The number of successful checks; fewer, if their weights are uneven."""
        weights = self.weights[self.succeeded]
        return float(weights.sum() ** 2 / np.sum(weights**2)) if weights.any() else 0.0

    @cached_property
    def student(self) -> float:
        """The number of standard errors on each side of a 95% interval."""
        return (
            float(special.stdtrit(self.count - 1, 0.975)) if self.count >= FEWEST_CHECKS else np.inf
        )

    def average(self, terms: Floats) -> float:
        """Return the sum of (m,) terms for each successful check."""
        total = self.weights[self.succeeded].sum()
        return float(self.weights @ terms / total) if total else 0.0

    def correction(self, terms: Floats) -> tuple[float, float]:
        """Return the average of (m,) terms, and its standard error."""
        if self.count < FEWEST_CHECKS:
            return 0.0, np.inf
        mean = self.average(terms)
        scatter = self.average(self.weights * (terms - mean * self.succeeded) ** 2)
        return mean, float(np.sqrt(scatter / (self.weights[self.succeeded].sum() - 1)))


@dataclass(frozen=True)
class Evidence:
    """What is known of one real output, in units in which it varies by about 1."""

    sample: Floats  # (N,): the surrogate, where success is predicted
    replicates: Sequence[slice]  # independent parts of the sample
    values: Floats  # (m,): the model at the checks; the prediction, where it failed
    predicted: Floats  # (m,)
    checks: Checks
    exact: tuple[float, float] | None  # the surrogate's mean and standard deviation, if known
    round_off: float
    weighted: Callable[[], Weighted]  # a second sample, of the far tails; it is drawn if needed

    @cached_property
    def error(self) -> float:
        """The surrogate's RMS error."""
        if self.checks.count < FEWEST_CHECKS:
            return np.inf
        return float(np.sqrt(self.checks.average((self.values - self.predicted) ** 2)))

    @cached_property
    def error_bound(self) -> float:
        """A bound that the RMS error is likely to be below."""
        mean, doubt = self.checks.correction((self.values - self.predicted) ** 2)
        return float(np.sqrt(mean + self.checks.student * doubt))

    def mean(self) -> Estimate:
        return self._expect(lambda q: q, np.ones_like, _MEAN_MARGIN, 1)

    def variance(self) -> Estimate:
        mean = self._mean
        value, lower, upper = self._expect(
            lambda q: (q - mean) ** 2, lambda q: 2 * (q - mean), _MOMENT_MARGIN, 2
        )
        if value <= 0:  # the correction overshot
            value = float(self.sample.var())
        # What the checks have missed is more likely to add variance than to remove any.
        half = (upper - lower) / 2
        skewed = value * np.exp(min(half / value, 1)) if value else 0.0
        return Estimate(value, min(max(lower, 0), value), max(upper, skewed))

    def standardised_moment(self, order: int) -> Estimate:
        """Return E[((q − μ)/σ)^order], with the doubt in μ and σ by the delta method."""
        mean, std = self._mean, np.sqrt(self.variance().value)
        if not std > self.round_off:
            return Estimate(np.nan, np.nan, np.nan)
        scores = (self.sample - mean) / std
        below, own = np.mean(scores ** (order - 1)), np.mean(scores**order)
        z = np.polynomial.Polynomial([-mean / std, 1 / std])
        influence = z**order - order * below * z - order / 2 * own * (z**2 - 1)
        found = self._expect(influence, influence.deriv(), _MOMENT_MARGIN, order)
        return Estimate(*np.maximum(found, 1 if order == 4 else -np.inf))

    def quantile(self, probability: float) -> Estimate:
        plain = self._plain_quantile(probability)
        if min(probability, 1 - probability) * len(self.sample) >= _FEWEST_BEYOND:
            return plain
        value, lower, upper = self.weighted().quantile(probability)
        half = self.shift_near(value) + self.round_off
        if self._is_exact and not self.checks.any_failure:
            return Estimate(value, lower - half, upper + half)
        value = (max if probability > 0.5 else min)(value, plain.value)  # which has the noise
        return Estimate(value, min(lower - half, plain.lower), max(upper + half, plain.upper))

    def _plain_quantile(self, probability: float) -> Estimate:
        value = _quantile(self.ordered, probability)
        parts = [_quantile(part, probability) for part in self._ordered_parts]
        half = np.hypot(self.shift_near(value), sampling_doubt(parts)) + self.round_off
        # A mistake about where the model fails moves the probability, not the output.
        slip = self.failure_doubt(lambda q: np.where(q <= value, 1 - probability, -probability))
        lower, upper = (
            _quantile(self.ordered, np.clip(probability + sign * slip, 0, 1)) for sign in (-1, 1)
        )
        return Estimate(value, lower - half, upper + half)

    @cached_property
    def imitation(self) -> Floats:
        """The sample as the model would give it: each value plus a residual seen near it.

        A surrogate smears a value that the model takes again and again, as when it clips. Such an
        atom is restored, or a limit right beside it would cut it in half.
        """
        good = self.checks.succeeded
        if self.checks.count < FEWEST_CHECKS:
            return self.sample
        order = np.argsort(self.predicted[good])
        predicted, residuals = (
            self.predicted[good][order],
            (self.values - self.predicted)[good][order],
        )
        width = self._neighbours
        first = (np.searchsorted(predicted, self.sample) - width // 2).clip(0, len(order) - width)
        running = np.r_[0, np.cumsum(self.checks.weights[good][order] + 1e-9)]
        drawn = np.random.default_rng(0).uniform(running[first], running[first + width])
        donors = np.searchsorted(running[1:-1], drawn)
        imitation, seen = self.sample + residuals[donors], self.values[good][order][donors]
        is_near = np.abs(imitation - seen) <= _ATOM_REACH * self.error + self.round_off
        return np.where(np.isin(seen, self.atoms) & is_near, seen, imitation)

    @cached_property
    def atoms(self) -> Floats:
        values, counts = np.unique(self.values[self.checks.succeeded], return_counts=True)
        return values[counts >= _ATOM_COUNT]

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.imitation)

    def shift_near(self, level: float) -> float:
        """Return by how much the imitation may be systematically off around `level`."""
        checks = self.checks
        if checks.count < FEWEST_CHECKS:
            return np.inf
        predicted = self.predicted[checks.succeeded]
        nearest = np.argsort(np.abs(predicted - level))[: self._neighbours]
        residuals = (self.values - self.predicted)[checks.succeeded][nearest]
        growth = self._error_growth(np.clip(level, self.ordered[0], self.ordered[-1]))
        local = max(np.sqrt(np.mean(residuals**2)), self.error * max(growth, 1))
        # Few checks lie in a tail, and a surrogate is at its worst there.
        share = np.searchsorted(self.ordered, level) / len(self.ordered)
        tail = max(min(share, 1 - share), 1 / len(self.ordered))
        informative = min(len(nearest), tail * checks.count) + 1 / (
            1 + special.ndtri(tail) ** 2 / 4
        )
        doubt = _QUANTILE_MARGIN * checks.student / np.sqrt(informative) + 2 * checks.mismatch
        return float(doubt * local)

    def failure_doubt(self, deviation: Callable[[Floats], Floats]) -> float:
        """Return how far E[deviation(q)] may be off from not knowing just where the model fails."""
        checks = self.checks
        if not checks.any_failure:
            return 0.0
        mistaken = checks.succeeded != checks.expected
        # One mistake more than was seen, since the border is never known exactly.
        squares = deviation(self.values) ** 2
        typical = max(
            np.mean(deviation(self.sample) ** 2), squares[~checks.succeeded].max(initial=0)
        )
        return float(checks.student * np.sqrt(squares @ mistaken + typical) / max(checks.count, 1))

    def _error_growth(self, level: Any) -> Any:
        """Return the error to expect where the output has this value, over the RMS error."""
        centre, spread = self._location
        return np.sqrt((1 + ((level - centre) / spread) ** 2) / 2) if spread else 1.0

    @cached_property
    def _location(self) -> tuple[float, float]:
        return float(self.sample.mean()), float(self.sample.std())

    @cached_property
    def _rare_misfit(self) -> float:
        """How far the mean may move through a region that misfits badly, and that no check hit."""
        return min(_RARE_REGION * self._location[1] / self.checks.count, _RARE_LIMIT * self.error)

    @property
    def _is_exact(self) -> bool:
        return self.error_bound <= _EXACT * self._location[1]

    @cached_property
    def _mean(self) -> float:
        return self.mean().value

    @cached_property
    def _ordered_parts(self) -> list[Floats]:
        return [np.sort(self.imitation[part]) for part in self.replicates]

    @property
    def _neighbours(self) -> int:
        m = int(self.checks.succeeded.sum())
        return min(m, max(5, int(np.sqrt(2 * m))))

    def _expect(
        self,
        g: Callable[[Floats], Floats],
        slope: Callable[[Floats], Floats],
        margin: float,
        degree: int,
    ) -> Estimate:
        """Return E g(q), for a polynomial g of this degree."""
        checks, on_sample = self.checks, g(self.sample)
        plain = float(on_sample.mean())
        sampling = sampling_doubt([on_sample[part].mean() for part in self.replicates])
        sampling += _TABLE_ACCURACY * on_sample.std()
        below = above = 0.0  # what the far tails may add
        if self.exact is not None and degree <= 2:  # two points integrate a parabola exactly
            plain, sampling = float(g(self.exact[0] + self.exact[1] * np.array([-1, 1])).mean()), 0
        elif _is_thin(np.abs(on_sample - plain)):
            far = self.weighted().average(g(self.weighted().values))
            plain, sampling = (far.value, 0) if self._is_exact else (plain, sampling)
            below, above = max(plain - far.lower, 0), max(far.upper - plain, 0)
        terms = checks.succeeded * (g(self.values) - plain)
        terms -= checks.expected * (g(self.predicted) - plain)
        correction, doubt = checks.correction(terms)
        if np.isinf(doubt):
            return Estimate(plain, -np.inf, np.inf)
        # A correction within its own noise would only add that noise to the value.
        trusted = 1 - (doubt / correction) ** 2 if abs(correction) > doubt else 0
        # The checks may all have missed the tails, where g is steep and errors are large.
        steepness = np.sqrt(np.mean((slope(self.sample) * self._error_growth(self.sample)) ** 2))
        doubt = max(doubt, steepness * self.error / np.sqrt(checks.count))
        measured = max(margin * checks.student * doubt, self.failure_doubt(lambda q: g(q) - plain))
        measured = max(measured, steepness * self._rare_misfit)
        measured += 2 * checks.mismatch * steepness * self.error
        round_off = (self.round_off + 16 * EPSILON) * steepness
        centre, half = plain + correction, float(np.hypot(measured, sampling) + round_off)
        return Estimate(plain + trusted * correction, centre - half - below, centre + half + above)


class Enumerated(Evidence):
    """An output that is known at every combination of the inputs, which `weighted` lists."""

    error = error_bound = 0.0

    @cached_property
    def imitation(self) -> Floats:
        return self.sample

    def quantile(self, probability: float) -> Estimate:
        value, lower, upper = self.weighted().quantile(probability)
        lower, upper = np.clip([lower, upper], *np.sort(self.weighted().values)[[0, -1]])
        return Estimate(value, lower - self.round_off, upper + self.round_off)

    def _expect(self, g: Callable[[Floats], Floats], *_: Any, **__: Any) -> Estimate:
        value, lower, upper = self.weighted().average(g(self.weighted().values))
        return Estimate(value, lower - self.round_off, upper + self.round_off)


def probability(conditions: Sequence[tuple[Evidence, float, float]]) -> Estimate:
    """Return the probability that each output lies within its lower and upper limit."""

    def inside(series: Callable[[Evidence], Floats], leeway: float = 0) -> Mask:
        met = np.ones(len(first.sample), dtype=bool)
        for output, lower, upper in conditions:
            values = series(output)
            give = leeway * ~np.isin(values, output.atoms) if leeway else 0  # an atom is exact
            if np.isfinite(lower):
                met &= values >= lower - give * (output.shift_near(lower) + output.round_off)
            if np.isfinite(upper):
                met &= values <= upper + give * (output.shift_near(upper) + output.round_off)
        return met

    first, checks = conditions[0][0], conditions[0][0].checks
    if isinstance(first, Enumerated):
        cells = [(output.weighted().values, lower, upper) for output, lower, upper in conditions]
        inside_all = np.all([(q >= lower) & (q <= upper) for q, lower, upper in cells], axis=0)
        found, unseen = first.weighted().probability(inside_all), 3 / len(first.sample)
        margins = np.array([0, -unseen, unseen]) * bool(first.weighted().replicates)
        return Estimate(*np.clip(found + margins, 0, 1))
    if checks.count < FEWEST_CHECKS:
        within = [(e.sample >= lower) & (e.sample <= upper) for e, lower, upper in conditions]
        return Estimate(float(np.all(within, axis=0).mean()), 0.0, 1.0)
    met = inside(lambda output: output.imitation)
    value = float(met.mean())
    least, most = (inside(lambda output: output.imitation, sign).mean() for sign in (-1, 1))
    # Where the output jumps across a limit no shift shows the doubt, but misjudged points do.
    misjudged = np.mean(met != inside(lambda output: output.sample))
    jump = min(checks.student * np.sqrt(misjudged / checks.count), 3 * misjudged)
    slip = first.failure_doubt(lambda q: np.full_like(q, max(value, 1 - value)))
    other = np.hypot(sampling_doubt([met[part].mean() for part in first.replicates]), slip)
    # What the sample can still miss; if no output ever moved, what the checks can.
    is_flat = all(np.ptp(output.sample) == 0 for output, _, _ in conditions)
    other += 3 / (checks.count if is_flat else len(met))
    below, above = (np.hypot(max(band, jump), other) for band in (value - least, most - value))
    return Estimate(value, max(value - below, 0.0), min(value + above, 1.0))


def _is_thin(sizes: Floats) -> bool:
    few = max(int(_THIN_SHARE * len(sizes)), 1)
    return bool(np.partition(sizes, -few)[-few:].sum() > _THIN_PART * sizes.sum())


def _quantile(ordered: Floats, probability: float) -> float:
    return float(ordered[min(int(probability * len(ordered)), len(ordered) - 1)])
