"""Statistics of one real output, from a large sample of its surrogate and the validation runs.

For any function g of the output q and its surrogate s,

    E g(q) = E g(s) + E[g(q) − g(s)].

The sample gives the first term and the runs the second, so the estimate holds for any error that
they can see, and its interval narrows as the surrogate improves. docs/method.md has the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.other_runs import OtherRuns
from lejagrid.analysis.validation_runs import ValidationRuns
from lejagrid.analysis.weighted import OF_COUNTS, Weighted, sampling_error
from lejagrid.arrays import EPSILON, Floats
from lejagrid.regression.misses import BEYOND_ERROR, MATERIAL, NOTICED
from lejagrid.regression.selection import FEWEST_TO_VALIDATE

# Powers of the errors have heavy tails, which a few validation runs mostly understate.
_MOMENT_MARGIN = 1.8
PRIOR_RUNS = 2  # the overall error counts as so many residuals near a level
_TABLE_ACCURACY = 1e-6  # of the inputs' quantiles, from which the sample is drawn
_ATOM_COUNT, ATOM_REACH = 3, 3.0  # validation runs with one value; errors within which it attracts
ENLARGEMENT = 2  # of the residuals, to see how many verdicts they could overturn
_JUMP = 10  # a gap between the validation runs' values, over the range of those beside it
_RARE_REGION = 0.4  # over the number of validation runs: its probability times its relative misfit,
_RARE_LIMIT = 3.0  # but at most this many times the measured error
# The sample is too thin for a moment if so small a share of its points holds so much of it,
_THIN_SHARE, _THIN_PART = 1 / 8192, 0.05
_FEWEST_BEYOND = 30  # and for a quantile with fewer points beyond it.
UNSEEN_POINTS = 3  # a sample may miss a region in which so many of its points are expected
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
    values: Floats  # (m,): the model at the validation runs; the prediction, where it failed
    predicted: Floats  # (m,)
    validation: ValidationRuns
    others: OtherRuns
    exact: tuple[float, float] | None  # the surrogate's mean and standard deviation, if known
    round_off: float
    weighted: Callable[[], Weighted]  # a second sample, of the far tails; it is drawn if needed
    # Only if it is derived and moves in steps, as a verdict does: then the runs see little.
    perturbed: Perturbed | None = None

    @cached_property
    def error(self) -> float:
        """The surrogate's RMS error."""
        if self.validation.count < FEWEST_TO_VALIDATE:
            return np.inf
        measured = np.sqrt(self.validation.average((self.values - self.predicted) ** 2))
        return float(max(measured, self._hidden_error))

    @cached_property
    def error_bound(self) -> float:
        """A bound that the RMS error is likely to be below."""
        mean, standard_error = self.validation.correction((self.values - self.predicted) ** 2)
        return float(
            max(np.sqrt(mean + self.validation.student * standard_error), self._hidden_error)
        )

    @property
    def is_exact(self) -> bool:
        """Tell whether the surrogate is so good that it is believed in the far tails."""
        spread = self._location[1]
        fits_all = not self.others.missed_by(NOTICED * spread + self.round_off, 1).missed.size
        return self.perturbed is None and self.error_bound <= _EXACT * spread and fits_all

    @cached_property
    def misses(self) -> OtherRuns:
        """With only the runs that are missed in this output, by enough to change an answer."""
        error = self.error if np.isfinite(self.error) else 0
        least = max(BEYOND_ERROR * error, MATERIAL * self._location[1]) + self.round_off
        return self.others.missed_by(least, self.validation.unseen)

    def at_stake_near(self, level: float) -> float:
        """Return the probability that the missed runs leave in doubt at this level.

        Where no validation run reaches, a run that is missed on the way there counts too.
        """
        return self.misses.at_stake(level, self._location[0] if self._is_untested(level) else level)

    def _is_untested(self, level: float) -> bool:
        seen = self.values[self.validation.succeeded]
        return not ((seen < level).any() and (seen > level).any())

    def mean(self) -> Estimate:
        return self._expect(lambda q: q, np.ones_like, 1)

    def variance(self) -> Estimate:
        mean = self._mean
        # What the validation runs have missed is more likely to add variance than to remove any.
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
        value, lower, upper = self._quantile(probability)
        if at_stake := self.at_stake_near(value):
            least, most = probability - at_stake, probability + at_stake
            lower = min(lower, self._quantile(least).lower) if least > 0 else -np.inf
            upper = max(upper, self._quantile(most).upper) if most < 1 else np.inf
        return Estimate(value, lower, upper)

    def _quantile(self, probability: float) -> Estimate:
        plain = self._plain_quantile(probability)
        if min(probability, 1 - probability) * len(self.sample) >= _FEWEST_BEYOND:
            return plain
        value, lower, upper = self.weighted().quantile(probability)
        half = self.shift_near(value) + self.round_off
        if self.is_exact and not self.validation.any_failure:
            return Estimate(value, lower - half, upper + half)
        value = (max if probability > 0.5 else min)(value, plain.value)  # which has the noise
        lower, upper = min(lower - half, plain.lower), max(upper + half, plain.upper)
        if probability * len(self.sample) < UNSEEN_POINTS and self.others.may_level_off(lower):
            lower = -np.inf
        if (1 - probability) * len(self.sample) < UNSEEN_POINTS and self.others.may_level_off(
            upper
        ):
            upper = np.inf
        return Estimate(value, lower, upper)

    def _plain_quantile(self, probability: float) -> Estimate:
        value = _order_statistic(self._ordered, probability)
        parts = [_order_statistic(part, probability) for part in self._ordered_parts]
        half = np.hypot(self.shift_near(value), sampling_error(parts, OF_COUNTS)) + self.round_off
        # A mistake about where the model fails moves the probability, not the output.
        deviations = (self.values <= value) - probability
        border = self.validation.border_error(deviations, probability * (1 - probability))
        lower, upper = (
            _order_statistic(self._ordered, np.clip(probability + sign * border, 0, 1))
            for sign in (-1, 1)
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
        good = self.validation.counting
        if self.validation.count < FEWEST_TO_VALIDATE:
            return sample
        order = np.flatnonzero(good)[np.argsort(self.places[good])]
        predicted, values, width = self.predicted[order], self.values[order], self.neighbours
        places = self.places[order]
        first = (np.searchsorted(places, sample) - width // 2).clip(0, len(order) - width)
        # The runs at one point are all equally near.
        last = np.searchsorted(places, places, side="right")[first + width - 1]
        first = np.searchsorted(places, places)[first]
        running = np.r_[0, np.cumsum(self.validation.weights[order])]
        drawn = np.random.default_rng(0).uniform(running[first], running[last])
        donors = np.searchsorted(running[1:-1], drawn)
        moved, seen = sample + (values - predicted)[donors], values[donors]
        is_near = np.abs(moved - seen) <= ATOM_REACH * self.error + self.round_off
        return np.where(np.isin(seen, self.atoms) & is_near, seen, moved)

    @cached_property
    def places(self) -> Floats:
        """The predictions, by which runs are near to a value; at a point that recurs, their mean.

        Left out in turn, its runs are predicted the higher, the lower they are themselves. To
        choose them by that would choose their residuals.
        """
        labels = self.validation.point_labels
        return (np.bincount(labels, self.predicted) / np.bincount(labels))[labels]

    @cached_property
    def atoms(self) -> Floats:
        values, counts = np.unique(self.values[self.validation.succeeded], return_counts=True)
        return values[counts >= _ATOM_COUNT]

    def jumps_across(self, level: float) -> bool:
        """Tell whether the runs' values leave a gap around `level` that the surrogate bridges.

        Their residuals can then all be small, though the jump lies anywhere between two runs.
        """
        seen = np.sort(self.values[self.validation.succeeded])
        below, above = seen[seen <= level][-_ATOM_COUNT:], seen[seen > level][:_ATOM_COUNT]
        if self.perturbed is not None or not (len(below) and len(above)):
            return False
        gap, middle = above[0] - below[-1], (above[0] + below[-1]) / 2
        if gap <= _JUMP * (np.ptp(below) + np.ptp(above)) or self.is_exact:
            return False
        # A lone run in a thin tail leaves a gap too, but there the surrogate has no second peak.
        low, between, high = (
            np.count_nonzero(np.abs(self.sample - place) < gap / 4)
            for place in (below[-1], middle, above[0])
        )
        return bool(0 < between < min(low, high))

    def shift_near(self, level: float) -> float:
        """Return by how much the predictive sample may be systematically off around `level`.

        That is the 95% interval of the mean of the nearest residuals. Beyond all validation runs,
        it is at least the error with which other runs near that level are predicted.
        """
        validation = self.validation
        if validation.count < FEWEST_TO_VALIDATE:
            return np.inf
        tail, nearby = self._runs_near(level)
        informative = nearby + 1 / (1 + special.ndtri(tail) ** 2)
        factor = validation.coverage_factor / np.sqrt(informative) + validation.mismatch
        shift = float(factor * self.scatter_near(level))
        return max(shift, self.others.scatter_near(level)) if self._is_untested(level) else shift

    def scatter_near(self, level: float) -> float:
        """Return the RMS error around `level`; the overall one, where few runs are near."""
        used, (lowest, highest) = self.validation.counting, self._ordered[[0, -1]]
        nearest = np.argsort(np.abs(self.places[used] - level))[: self.neighbours]
        residuals = (self.values - self.predicted)[used][nearest]
        overall = self.error * max(self._error_growth(np.clip(level, lowest, highest)), 1)
        squares = np.array([np.mean(residuals**2), overall**2])
        return np.sqrt(np.average(squares, weights=[self._runs_near(level)[1], PRIOR_RUNS]))

    def _runs_near(self, level: float) -> tuple[float, float]:
        """Return the probability of the tail beyond `level`, and how many runs tell of it."""
        share = np.searchsorted(self._ordered, level) / len(self._ordered)
        tail = max(min(share, 1 - share), 1 / len(self._ordered))
        return float(tail), float(min(self.neighbours, tail * self.validation.count))

    def _error_growth(self, level: Any) -> Any:
        """Return the error to expect where the output has this value, over the RMS error."""
        centre, spread = self._location
        return np.sqrt((1 + ((level - centre) / spread) ** 2) / 2) if spread else 1.0

    @cached_property
    def _location(self) -> tuple[float, float]:
        return float(self.sample.mean()), float(self.sample.std())

    @cached_property
    def _rare_misfit(self) -> float:
        """How far the mean may move through a region that misfits badly, and that no run hit."""
        return min(
            _RARE_REGION * self._location[1] / self.validation.count, _RARE_LIMIT * self.error
        )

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
    def neighbours(self) -> int:
        m = int(self.validation.counting.sum())
        return min(m, max(5, int(np.sqrt(2 * m))))

    def _expect(
        self,
        g: Callable[[Floats], Floats],
        slope: Callable[[Floats], Floats],
        degree: int,
        margins: tuple[float, float] = (1, 1),
    ) -> Estimate:
        """Return E g(q) for a polynomial g; `margins` widen the runs' part on either side."""
        validation, on_sample = self.validation, g(self.sample)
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
        if validation.count < FEWEST_TO_VALIDATE:
            return Estimate(plain, -np.inf, np.inf)

        observed, predicted = g(self.values) - plain, g(self.predicted) - plain
        correction, noise = validation.correction(
            validation.succeeded * observed - validation.expected * predicted
        )
        # A correction within its own noise would only add that noise to the value.
        value = plain + (correction - noise**2 / correction if abs(correction) > noise else 0)
        _, standard_error = validation.correction(validation.succeeded * (observed - predicted))
        # The validation runs may all have missed the tails, where g is steep and errors are large.
        steepness = np.sqrt(np.mean((slope(self.sample) * self._error_growth(self.sample)) ** 2))
        standard_error = max(standard_error, steepness * self.error / np.sqrt(validation.count))
        surrogate = validation.coverage_factor * standard_error * np.array(margins)
        surrogate = np.maximum(surrogate, steepness * self._rare_misfit)
        surrogate += validation.mismatch * steepness * self.error
        others = np.hypot(validation.border_error(observed, on_sample.var()), sampling)
        round_off = (self.round_off + 16 * EPSILON) * steepness
        below, above = np.hypot(surrogate, others) + round_off + tails + self.misses.effect_on(g)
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


def _order_statistic(ordered: Floats, probability: float) -> float:
    return float(ordered[min(int(probability * len(ordered)), len(ordered) - 1)])
