"""Statistics of one real output, from a large sample of its surrogate and a few checks of it.

For any function g of the output q and its surrogate s,

    E g(q) = E g(s) + E[g(q) − g(s)].

The sample gives the first term and the checks the second, so the estimate holds for any error that
they can see, and its interval narrows as the surrogate improves. docs/method.md has the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.checks import Checks
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.weighted import OF_COUNTS, Weighted, sampling_error
from lejagrid.arrays import EPSILON, Floats
from lejagrid.regression.selection import FEWEST_CHECKS

# Powers of the errors have heavy tails, which a few checks mostly understate.
_MOMENT_MARGIN = 1.8
_PRIOR_CHECKS = 2  # the overall error counts as so many residuals near a level
_TABLE_ACCURACY = 1e-6  # of the inputs' quantiles, from which the sample is drawn
_ATOM_COUNT, _ATOM_REACH = 3, 3.0  # checks with one value; errors within which it attracts
ENLARGEMENT = 2  # of the residuals, to see how many verdicts they could overturn
_JUMP = 10  # a gap between the checks' values, over the range of those beside it
_RARE_REGION = 0.4  # over the number of checks: its probability times its relative misfit,
_RARE_LIMIT = 3.0  # but at most this many times the measured error
# The sample is too thin for a moment if so small a share of its points holds so much of it,
_THIN_SHARE, _THIN_PART = 1 / 8192, 0.05
_FEWEST_BEYOND = 30  # and for a quantile with fewer points beyond it.
_EXACT = 1e-6  # a relative error


class Perturbed(NamedTuple):
    """A derived output's sample again, with residuals added before the function is applied."""

    plain: Floats
    mirrored: Floats  # with those residuals reversed and enlarged, since a few may lack a tail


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
    # Only if it is derived and moves in steps, as a verdict does: then the checks see little.
    perturbed: Perturbed | None = None

    @cached_property
    def error(self) -> float:
        """The surrogate's RMS error."""
        if self.checks.count < FEWEST_CHECKS:
            return np.inf
        measured = np.sqrt(self.checks.average((self.values - self.predicted) ** 2))
        return float(max(measured, self._hidden_error))

    @cached_property
    def error_bound(self) -> float:
        """A bound that the RMS error is likely to be below."""
        mean, standard_error = self.checks.correction((self.values - self.predicted) ** 2)
        return float(max(np.sqrt(mean + self.checks.student * standard_error), self._hidden_error))

    @property
    def is_exact(self) -> bool:
        """Tell whether the surrogate is so good that it is believed in the far tails."""
        return self.perturbed is None and self.error_bound <= _EXACT * self._location[1]

    def mean(self) -> Estimate:
        return self._expect(lambda q: q, np.ones_like, 1)

    def variance(self) -> Estimate:
        mean = self._mean
        # What the checks have missed is more likely to add variance than to remove any.
        value, lower, upper = self._expect(
            lambda q: (q - mean) ** 2, lambda q: 2 * (q - mean), 2, (1, _MOMENT_MARGIN)
        )
        if value <= 0:  # the correction overshot
            value = float(self.sample.var())
        return Estimate(value, min(max(lower, 0), value), max(upper, value))

    def standardised_moment(self, order: int) -> Estimate:
        """Return E[((q − μ)/σ)^order], with the uncertainty of μ and σ by the delta method."""
        mean, std = self._mean, np.sqrt(self.variance().value)
        if not std > self.round_off:
            return Estimate(np.nan, np.nan, np.nan)
        scores = (self.sample - mean) / std
        below, own = np.mean(scores ** (order - 1)), np.mean(scores**order)
        z = np.polynomial.Polynomial([-mean / std, 1 / std])
        influence = z**order - order * below * z - order / 2 * own * (z**2 - 1)
        found = self._expect(influence, influence.deriv(), order, (_MOMENT_MARGIN, _MOMENT_MARGIN))
        return Estimate(*np.maximum(found, 1 if order == 4 else -np.inf))

    def quantile(self, probability: float) -> Estimate:
        plain = self._plain_quantile(probability)
        if min(probability, 1 - probability) * len(self.sample) >= _FEWEST_BEYOND:
            return plain
        value, lower, upper = self.weighted().quantile(probability)
        half = self.shift_near(value) + self.round_off
        if self.is_exact and not self.checks.any_failure:
            return Estimate(value, lower - half, upper + half)
        value = (max if probability > 0.5 else min)(value, plain.value)  # which has the noise
        return Estimate(value, min(lower - half, plain.lower), max(upper + half, plain.upper))

    def _plain_quantile(self, probability: float) -> Estimate:
        value = _quantile(self._ordered, probability)
        parts = [_quantile(part, probability) for part in self._ordered_parts]
        half = np.hypot(self.shift_near(value), sampling_error(parts, OF_COUNTS)) + self.round_off
        # A mistake about where the model fails moves the probability, not the output.
        deviations = (self.values <= value) - probability
        border = self.checks.border_error(deviations, probability * (1 - probability))
        lower, upper = (
            _quantile(self._ordered, np.clip(probability + sign * border, 0, 1)) for sign in (-1, 1)
        )
        below, above = np.hypot([value - lower, upper - value], half)
        return Estimate(value, value - below, value + above)

    @cached_property
    def predictive(self) -> Floats:
        """The sample as the model would give it."""
        return self.perturbed.plain if self.perturbed else self.with_residuals(self.sample)

    def with_residuals(self, sample: Floats) -> Floats:
        """Add to each of the surrogate's values a residual that was seen near it.

        A surrogate smears a value that the model takes again and again, as when it clips. Such an
        atom is restored, or a limit right beside it would cut it in half.
        """
        good = self.checks.counting
        if self.checks.count < FEWEST_CHECKS:
            return sample
        order = np.flatnonzero(good)[np.argsort(self.predicted[good])]
        predicted, values, width = self.predicted[order], self.values[order], self._neighbours
        first = (np.searchsorted(predicted, sample) - width // 2).clip(0, len(order) - width)
        running = np.r_[0, np.cumsum(self.checks.weights[order])]
        drawn = np.random.default_rng(0).uniform(running[first], running[first + width])
        donors = np.searchsorted(running[1:-1], drawn)
        moved, seen = sample + (values - predicted)[donors], values[donors]
        is_near = np.abs(moved - seen) <= _ATOM_REACH * self.error + self.round_off
        return np.where(np.isin(seen, self.atoms) & is_near, seen, moved)

    @cached_property
    def atoms(self) -> Floats:
        values, counts = np.unique(self.values[self.checks.succeeded], return_counts=True)
        return values[counts >= _ATOM_COUNT]

    def jumps_across(self, level: float) -> bool:
        """Tell whether the checks' values leave a gap around `level` that the surrogate bridges.

        Their residuals can then all be small, though the jump lies anywhere between two runs.
        """
        seen = np.sort(self.values[self.checks.succeeded])
        below, above = seen[seen <= level][-_ATOM_COUNT:], seen[seen > level][:_ATOM_COUNT]
        if self.perturbed is not None or not (len(below) and len(above)):
            return False
        gap, middle = above[0] - below[-1], (above[0] + below[-1]) / 2
        is_wide = gap > _JUMP * (np.ptp(below) + np.ptp(above))
        return bool(
            is_wide and not self.is_exact and (np.abs(self.sample - middle) < gap / 4).any()
        )

    def shift_near(self, level: float) -> float:
        """Return by how much the predictive sample may be systematically off around `level`.

        That is the 95% interval of the mean of the nearest residuals.
        """
        checks = self.checks
        if checks.count < FEWEST_CHECKS:
            return np.inf
        tail, nearby = self._checks_near(level)
        informative = nearby + 1 / (1 + special.ndtri(tail) ** 2)
        factor = checks.coverage_factor / np.sqrt(informative) + checks.mismatch
        return float(factor * self.scatter_near(level))

    def scatter_near(self, level: float) -> float:
        """Return the RMS error around `level`; the overall one, where few checks are near."""
        used, (lowest, highest) = self.checks.counting, self._ordered[[0, -1]]
        nearest = np.argsort(np.abs(self.predicted[used] - level))[: self._neighbours]
        residuals = (self.values - self.predicted)[used][nearest]
        overall = self.error * max(self._error_growth(np.clip(level, lowest, highest)), 1)
        squares = np.array([np.mean(residuals**2), overall**2])
        return np.sqrt(np.average(squares, weights=[self._checks_near(level)[1], _PRIOR_CHECKS]))

    def _checks_near(self, level: float) -> tuple[float, float]:
        """Return the probability of the tail beyond `level`, and how many checks tell of it."""
        share = np.searchsorted(self._ordered, level) / len(self._ordered)
        tail = max(min(share, 1 - share), 1 / len(self._ordered))
        return float(tail), float(min(self._neighbours, tail * self.checks.count))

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

    @cached_property
    def _hidden_error(self) -> float:
        changes = 0.0 if self.perturbed is None else self.perturbed.plain - self.sample
        return float(np.sqrt(np.mean(changes**2)))

    @cached_property
    def _ordered(self) -> Floats:
        return np.sort(self.predictive)

    @cached_property
    def _mean(self) -> float:
        return self.mean().value

    @cached_property
    def _ordered_parts(self) -> list[Floats]:
        return [np.sort(self.predictive[part]) for part in self.replicates]

    @property
    def _neighbours(self) -> int:
        m = int(self.checks.counting.sum())
        return min(m, max(5, int(np.sqrt(2 * m))))

    def _expect(
        self,
        g: Callable[[Floats], Floats],
        slope: Callable[[Floats], Floats],
        degree: int,
        margins: tuple[float, float] = (1, 1),
    ) -> Estimate:
        """Return E g(q) for a polynomial g; `margins` widen the checks' part on either side."""
        checks, on_sample = self.checks, g(self.sample)
        plain = float(on_sample.mean())
        sampling = sampling_error([on_sample[part].mean() for part in self.replicates])
        sampling += _TABLE_ACCURACY * on_sample.std()
        tails = np.zeros(2)  # what they may add, below and above
        if self.exact is not None and degree <= 2:  # two points integrate a parabola exactly
            plain, sampling = float(g(self.exact[0] + self.exact[1] * np.array([-1, 1])).mean()), 0
        elif _is_thin(np.abs(on_sample - plain)):
            far = self.weighted().average(g(self.weighted().values))
            plain, sampling = (far.value, 0) if self.is_exact else (plain, sampling)
            tails = np.maximum([plain - far.lower, far.upper - plain], 0)
        if checks.count < FEWEST_CHECKS:
            return Estimate(plain, -np.inf, np.inf)

        observed, predicted = g(self.values) - plain, g(self.predicted) - plain
        correction, noise = checks.correction(
            checks.succeeded * observed - checks.expected * predicted
        )
        # A correction within its own noise would only add that noise to the value.
        value = plain + (correction - noise**2 / correction if abs(correction) > noise else 0)
        _, standard_error = checks.correction(checks.succeeded * (observed - predicted))
        # The checks may all have missed the tails, where g is steep and errors are large.
        steepness = np.sqrt(np.mean((slope(self.sample) * self._error_growth(self.sample)) ** 2))
        standard_error = max(standard_error, steepness * self.error / np.sqrt(checks.count))
        surrogate = checks.coverage_factor * standard_error * np.array(margins)
        surrogate = np.maximum(surrogate, steepness * self._rare_misfit)
        surrogate += checks.mismatch * steepness * self.error
        others = np.hypot(checks.border_error(observed, on_sample.var()), sampling)
        round_off = (self.round_off + 16 * EPSILON) * steepness
        below, above = np.hypot(surrogate, others) + round_off + tails
        return Estimate(value, value - below, value + above)


class Enumerated(Evidence):
    """An output that is known at every combination of the inputs, which `weighted` lists."""

    error = error_bound = 0.0

    @cached_property
    def predictive(self) -> Floats:
        return self.sample

    def quantile(self, probability: float) -> Estimate:
        value, lower, upper = self.weighted().quantile(probability)
        lower, upper = np.clip([lower, upper], *np.sort(self.weighted().values)[[0, -1]])
        return Estimate(value, lower - self.round_off, upper + self.round_off)

    def _expect(self, g: Callable[[Floats], Floats], *_: Any, **__: Any) -> Estimate:
        value, lower, upper = self.weighted().average(g(self.weighted().values))
        return Estimate(value, lower - self.round_off, upper + self.round_off)


def _is_thin(sizes: Floats) -> bool:
    few = max(int(_THIN_SHARE * len(sizes)), 1)
    return bool(np.partition(sizes, -few)[-few:].sum() > _THIN_PART * sizes.sum())


def _quantile(ordered: Floats, probability: float) -> float:
    return float(ordered[min(int(probability * len(ordered)), len(ordered) - 1)])
