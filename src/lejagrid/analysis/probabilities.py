"""The probability that outputs keep their limits, from a surrogate and its validation runs.

There are three intervals, and the narrowest counts. One moves the limits by the surrogate's
possible bias there, one compares its verdicts with those of the runs, and one only counts these.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.failure_search import FailureSearch
from lejagrid.analysis.intervals import ENLARGEMENT, UNSEEN_POINTS, Enumerated, Evidence
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.validation_runs import ValidationRuns
from lejagrid.analysis.weighted import OF_COUNTS, Weighted, sampling_error
from lejagrid.arrays import Floats, Mask
from lejagrid.regression.selection import FEWEST_TO_VALIDATE
from lejagrid.reliability.importance import SMALLEST_RATE

FEWEST_BEYOND = 100  # points of the sample; with fewer, one of the tails is drawn
_BEYOND_DOUBT = 0.999  # no interval is given that the runs' own verdicts rule out at this level
_NORMAL = special.ndtri(0.975)


@dataclass(frozen=True)
class _Limited:
    """One real column, and its limits in the units of its evidence."""

    output: Evidence
    lower: float
    upper: float

    @cached_property
    def sides(self) -> list[tuple[float, int]]:
        """Each limit that can be broken, with the direction in which it is."""
        sides = (self.lower, -1), (self.upper, 1)
        return [(limit, sign) for limit, sign in sides if limit != sign * np.inf]

    def holds(self, values: Floats, leeway: int = 0) -> Mask:
        """Move the limits outwards by `leeway` times the shift that the runs leave possible."""
        output, met = self.output, np.ones(len(values), dtype=bool)
        for limit, sign in self.sides:
            moved: Floats | float = limit
            if leeway and output.perturbed is None and np.isfinite(limit):
                moved = limit + sign * leeway * (output.shift_near(limit) + output.round_off)
                if len(output.atoms):  # which are exact
                    moved = np.where(np.isin(values, output.atoms), limit, moved)
            met &= values <= moved if sign > 0 else values >= moved
        return met

    def holds_with_errors(self, values: Floats, normal: Floats) -> Mask:
        """Add standard `normal` errors, scaled to the residuals near each limit."""
        output, met = self.output, np.ones(len(values), dtype=bool)
        for limit, sign in self.sides:
            has_scatter = output.perturbed is None and np.isfinite(limit)
            scatter = output.scatter_near(limit) if has_scatter else 0
            met &= sign * (values + scatter * normal - limit) <= 0
        return met


class _Sample(NamedTuple):
    """The limited columns at the same points."""

    surrogate: list[Floats]
    predictive: list[Floats]  # with residuals added
    weights: Floats
    replicates: Sequence[slice]
    unseen: float  # the probability that it can still miss


class Event:
    """That some of a result's real columns all keep their limits."""

    def __init__(
        self,
        validated: ValidatedFit,
        limits: Floats,
        columns: list[int],
        shares_tails: bool = False,
    ) -> None:
        """The (2, k) `limits` are those of all columns. Events may share a sample of the tails."""
        found, self._shares_tails = validated.columns, shares_tails
        own = ((limits - found.centre) / found.unit)[:, columns]
        self._limited = list(map(_Limited, [found.evidence[k] for k in columns], *own))
        self.search = FailureSearch(validated, own, columns)

    def probability(self) -> Estimate:
        first = self._limited[0].output
        if isinstance(first, Enumerated):
            found = first.weighted().probability(self._met(lambda own: own.weighted().values))
            unseen = UNSEEN_POINTS / len(first.sample) * bool(first.weighted().replicates)
            return Estimate(*np.clip(np.add(found, [0, -unseen, unseen]), 0, 1))
        runs, observed = first.validation, self._met(lambda output: output.values)
        predicted = float(self._met(lambda output: output.sample).mean())
        if runs.count < FEWEST_TO_VALIDATE:  # as a few discrete points are, however often drawn
            can_count = runs.draws >= FEWEST_TO_VALIDATE and not runs.mismatch
            return _within(predicted, [_counted(runs, observed) if can_count else (0, 1)])

        value, below, above = self._shifted()
        border = runs.border_error(observed - value, value * (1 - value))
        change, half = paired(runs, observed, self._met(lambda output: output.predicted))
        levels = [(own.output, limit) for own in self._limited for limit, _ in own.sides]
        if any(output.jumps_across(limit) for output, limit in levels):
            below, above = max(below, half), max(above, half)
        at_stake = max((output.at_stake_near(limit) for output, limit in levels), default=0.0)
        below, above, half = np.hypot([below + at_stake, above + at_stake, half], border)
        intervals = [(value - below, value + above)]
        if not runs.mismatch:  # else they are of other inputs
            intervals += [(predicted + change - half, predicted + change + half)]
            least, most = runs.exact_interval(observed, _BEYOND_DOUBT)
            intervals = [ends for ends in intervals if ends[0] <= most and ends[1] >= least]
            intervals += [_counted(runs, observed)]
        return _within(value, intervals)

    def failures(self) -> tuple[Mask, Floats]:
        """Return which columns break their limits at M points, as (columns, M), and M weights."""
        outputs = [own.output for own in self._limited]
        if isinstance(outputs[0], Enumerated):
            series, weights = (
                [own.weighted().values for own in outputs],
                outputs[0].weighted().weights,
            )
        else:
            series, weights = self._sample.predictive, self._sample.weights
        return ~self._each_holds(series), weights

    def _each_holds(self, series: Sequence[Floats], leeway: int = 0) -> Mask:
        pairs = zip(self._limited, series, strict=True)
        return np.array([own.holds(values, leeway) for own, values in pairs])

    def _met(self, series: Callable[[Evidence], Floats]) -> Mask:
        return np.asarray(
            self._each_holds([series(own.output) for own in self._limited]).all(axis=0)
        )

    @cached_property
    def _sample(self) -> _Sample:
        """The plain one, unless it has too few points on one side of the limits."""
        outputs = [own.output for own in self._limited]
        met, first = self._met(lambda output: output.predictive), outputs[0]
        surrogate, predictive = [own.sample for own in outputs], [own.predictive for own in outputs]
        plain = _Sample(
            surrogate, predictive, np.ones(len(met)), first.replicates, UNSEEN_POINTS / len(met)
        )
        if first.validation.count < FEWEST_TO_VALIDATE:
            return plain
        if not any(map(np.ptp, surrogate)):  # then only the validation runs say that it never moves
            return plain._replace(unseen=UNSEEN_POINTS / first.validation.count)
        has_steps = any(own.perturbed is not None for own in outputs)  # which no search can follow
        if has_steps or min(met.sum(), (~met).sum()) >= FEWEST_BEYOND:
            return plain
        columns, weights, replicates, _ = self._tails(bool(met.mean() < 0.5))
        predictive = list(map(Evidence.with_residuals, outputs, columns.T))
        # Any but an exact surrogate may level off where the model does not.
        unseen = SMALLEST_RATE if all(own.is_exact for own in outputs) else plain.unseen
        return _Sample(list(columns.T), predictive, weights, replicates, unseen)

    def _tails(self, is_inside_rare: bool) -> Weighted:
        if not self._shares_tails:
            return self.search.tails(is_inside_rare)
        shared = [own.output.weighted() for own in self._limited]
        return shared[0]._replace(values=np.transpose([own.values for own in shared]))

    def _shifted(self) -> tuple[float, float, float]:
        """Return the predictive sample's probability, and how far off it may be on either side."""
        sample = self._sample

        def verdicts(series: Sequence[Floats]) -> Mask:
            """Return those within narrower limits, the true ones, and wider ones."""
            return np.array([self._each_holds(series, k).all(axis=0) for k in (-1, 0, 1)])

        met = verdicts(sample.predictive)
        predictive = np.average(met, axis=1, weights=sample.weights)
        # At a jump, no shift crosses the predictive sample's gap. The surrogate's own has none.
        surrogate = np.average(verdicts(sample.surrogate), axis=1, weights=sample.weights)
        bias = np.maximum(np.diff(predictive), np.diff(surrogate))
        # A few residuals lack the tails that normal ones have, which a shift may not make up for.
        normal = np.random.default_rng(0).standard_normal(len(sample.weights))
        pairs = zip(self._limited, sample.surrogate, strict=True)
        smooth = np.all([own.holds_with_errors(values, normal) for own, values in pairs], axis=0)
        change = np.average(smooth, weights=sample.weights) - predictive[1]
        bias = np.maximum(bias, np.maximum([-change, change], _overturned(self._limited)))
        parts = [np.average(met[1][own], weights=sample.weights[own]) for own in sample.replicates]
        below, above = np.hypot(bias, sampling_error(parts, OF_COUNTS)) + sample.unseen
        return predictive[1], below, above


def _within(value: float, intervals: Sequence[tuple[float, float]]) -> Estimate:
    """Return the value with the narrowest of these."""
    lower, upper = np.clip(min(intervals, key=lambda ends: ends[1] - ends[0]), 0.0, 1.0)
    return Estimate(np.clip(value, lower, upper), lower, upper)


def _overturned(limited: Sequence[_Limited]) -> float:
    """Return the share of the verdicts on outputs with steps that enlarged errors would change."""
    steps = [(own, own.output.perturbed) for own in limited if own.output.perturbed]
    if not steps:
        return 0.0

    def met(series: Callable[[Evidence], Floats]) -> Mask:
        return np.all([own.holds(series(own.output)) for own, _ in steps], axis=0)

    verdicts, runs = met(lambda output: output.sample), limited[0].output.validation
    mirrored = np.all([own.holds(again.mirrored) for own, again in steps], axis=0)
    in_sample = np.mean(verdicts != met(lambda output: output.predictive))
    at_runs = met(lambda output: output.predicted) != met(lambda output: output.values)
    seen = max(float(in_sample), runs.average(runs.succeeded & at_runs))
    return max(ENLARGEMENT * seen, float(np.mean(verdicts != mirrored)))


def paired(runs: ValidationRuns, observed: Mask, predicted: Mask) -> tuple[float, float]:
    """Return by how much more often the runs pass than was predicted, and the half-width of that.

    It is Wald's interval for paired proportions, with one more mistake of either kind.
    """
    n, mistakes = runs.count, (observed & ~predicted, predicted & ~observed)
    gained, lost = ((n * runs.average(runs.succeeded & own) + 1) / (n + 2) for own in mistakes)
    variance = (gained + lost - (gained - lost) ** 2) / (n + 2)
    return gained - lost, float(runs.student * np.sqrt(variance))


def _counted(runs: ValidationRuns, observed: Mask) -> tuple[float, float]:
    return wilson(runs.average(runs.succeeded & observed), runs.draws)


def wilson(share: float, n: float) -> tuple[float, float]:
    """Return Wilson's interval for a share of n draws."""
    centre = (n * share + _NORMAL**2 / 2) / (n + _NORMAL**2)
    half = _NORMAL * np.sqrt(n * share * max(1 - share, 0) + _NORMAL**2 / 4) / (n + _NORMAL**2)
    return centre - half, centre + half
