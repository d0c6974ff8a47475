"""The probability that outputs lie within their limits, from the evidence on each.

There are three intervals, and the narrowest counts. One moves the limits by the surrogate's
possible bias there, one compares its verdicts with those of the checks, and one only counts these.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.checks import Checks
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.intervals import ENLARGEMENT, Enumerated, Evidence
from lejagrid.analysis.weighted import OF_COUNTS, Weighted, sampling_error
from lejagrid.arrays import Floats, Mask
from lejagrid.regression.selection import FEWEST_CHECKS
from lejagrid.reliability.importance import SMALLEST_RATE

_FEWEST_BEYOND = 100  # points of the sample; with fewer, one of the tails is drawn
_NORMAL = special.ndtri(0.975)


class Condition(NamedTuple):
    output: Evidence
    lower: float
    upper: float

    def holds(self, values: Floats, leeway: int = 0) -> Mask:
        """Move the limits outwards by `leeway` times the shift that the checks leave possible."""
        output, met = self.output, np.ones(len(values), dtype=bool)
        for limit, sign in ((self.lower, -1), (self.upper, 1)):
            if not np.isfinite(limit):
                continue
            excess = sign * (values - limit)
            if leeway and output.perturbed is None:
                is_exact = np.isin(values, output.atoms)
                excess -= leeway * (output.shift_near(limit) + output.round_off) * ~is_exact
            met &= excess <= 0
        return met

    def holds_with_errors(self, values: Floats, normal: Floats) -> Mask:
        """Add standard `normal` errors, scaled to the residuals near each limit."""
        output, met = self.output, np.ones(len(values), dtype=bool)
        for limit, sign in ((self.lower, -1), (self.upper, 1)):
            if np.isfinite(limit):
                scatter = output.scatter_near(limit) if output.perturbed is None else 0
                met &= sign * (values + scatter * normal - limit) <= 0
        return met

    @property
    def is_at_jump(self) -> bool:
        return self.output.jumps_across(self.lower) or self.output.jumps_across(self.upper)


def probability(conditions: Sequence[Condition], tails: Callable[[bool], Weighted]) -> Estimate:
    """`tails` samples the conditions' outputs near where all are met, or else where one is not."""
    first, checks = conditions[0].output, conditions[0].output.checks
    if isinstance(first, Enumerated):
        found = first.weighted().probability(_met(conditions, lambda e: e.weighted().values))
        unseen = 3 / len(first.sample) * bool(first.weighted().replicates)
        return Estimate(*np.clip(np.add(found, [0, -unseen, unseen]), 0, 1))
    predicted = float(_met(conditions, lambda output: output.sample).mean())
    observed = _met(conditions, lambda output: output.values)
    if checks.count < FEWEST_CHECKS:  # which a few discrete points can be, however often drawn
        can_count = checks.draws >= FEWEST_CHECKS and not checks.mismatch
        return _within(predicted, [_counted(checks, observed) if can_count else (0, 1)])

    value, below, above = _shifted(conditions, _sample(conditions, tails))
    border = checks.border_error(observed - value, value * (1 - value))
    change, half = _paired(checks, observed, _met(conditions, lambda output: output.predicted))
    if any(condition.is_at_jump for condition in conditions):
        below, above = max(below, half), max(above, half)
    below, above, half = np.hypot([below, above, half], border)
    intervals = [(value - below, value + above)]
    if not checks.mismatch:  # else the checks are of other inputs
        intervals += [(predicted + change - half, predicted + change + half)]
        intervals += [_counted(checks, observed)]
    return _within(value, intervals)


def _within(value: float, intervals: Sequence[tuple[float, float]]) -> Estimate:
    """Return the value with the narrowest of these."""
    lower, upper = np.clip(min(intervals, key=lambda ends: ends[1] - ends[0]), 0, 1)
    return Estimate(np.clip(value, lower, upper), lower, upper)


def _met(conditions: Sequence[Condition], series: Callable[[Evidence], Floats]) -> Mask:
    return np.all([own.holds(series(own.output)) for own in conditions], axis=0)


class _Sample(NamedTuple):
    """The conditions' outputs at the same points."""

    surrogate: list[Floats]
    predictive: list[Floats]  # with residuals added
    weights: Floats
    replicates: Sequence[slice]
    unseen: float  # the probability that it can still miss


def _sample(conditions: Sequence[Condition], tails: Callable[[bool], Weighted]) -> _Sample:
    """Return the plain one, unless it has too few points on one side of the limits."""
    outputs = [condition.output for condition in conditions]
    met, first = _met(conditions, lambda output: output.predictive), outputs[0]
    surrogate, predictive = [own.sample for own in outputs], [own.predictive for own in outputs]
    plain = _Sample(surrogate, predictive, np.ones(len(met)), first.replicates, 3 / len(met))
    if not any(map(np.ptp, surrogate)):  # then only the checks say that it never moves
        return plain._replace(unseen=3 / first.checks.count)
    has_steps = any(own.perturbed is not None for own in outputs)  # which no search can follow
    if has_steps or min(met.sum(), (~met).sum()) >= _FEWEST_BEYOND:
        return plain
    columns, weights, replicates, _ = tails(bool(met.mean() < 0.5))
    predictive = list(map(Evidence.with_residuals, outputs, columns.T))
    # Any but an exact surrogate may level off where the model does not.
    unseen = SMALLEST_RATE if all(own.is_exact for own in outputs) else plain.unseen
    return _Sample(list(columns.T), predictive, weights, replicates, unseen)


def _shifted(conditions: Sequence[Condition], sample: _Sample) -> tuple[float, float, float]:
    """Return the predictive sample's probability, and how far off it may be on either side."""

    def verdicts(series: Sequence[Floats], leeway: int) -> Mask:
        return np.all([c.holds(q, leeway) for c, q in zip(conditions, series, strict=True)], axis=0)

    def shares(series: Sequence[Floats]) -> Floats:
        """Return those within narrower limits, the true ones, and wider ones."""
        return np.average([verdicts(series, k) for k in (-1, 0, 1)], axis=1, weights=sample.weights)

    predictive, met = shares(sample.predictive), verdicts(sample.predictive, 0)
    # At a jump, no shift crosses the predictive sample's gap. The surrogate's own has none.
    bias = np.maximum(np.diff(predictive), np.diff(shares(sample.surrogate)))
    # A few residuals lack the tails that normal ones have, which a shift may not make up for.
    normal = np.random.default_rng(0).standard_normal(len(met))
    pairs = zip(conditions, sample.surrogate, strict=True)
    smooth = np.all([own.holds_with_errors(values, normal) for own, values in pairs], axis=0)
    change = np.average(smooth, weights=sample.weights) - predictive[1]
    bias = np.maximum(bias, np.maximum([-change, change], _overturned(conditions)))
    parts = [np.average(met[part], weights=sample.weights[part]) for part in sample.replicates]
    below, above = np.hypot(bias, sampling_error(parts, OF_COUNTS)) + sample.unseen
    return predictive[1], below, above


def _overturned(conditions: Sequence[Condition]) -> float:
    """Return the share of the verdicts on outputs with steps that enlarged errors would change."""
    steps = [(own, own.output.perturbed) for own in conditions if own.output.perturbed]
    if not steps:
        return 0.0
    own, checks = [condition for condition, _ in steps], conditions[0].output.checks
    verdicts = _met(own, lambda output: output.sample)
    mirrored = np.all([condition.holds(again.mirrored) for condition, again in steps], axis=0)
    in_sample = np.mean(verdicts != _met(own, lambda output: output.predictive))
    at_checks = _met(own, lambda output: output.predicted) != _met(
        own, lambda output: output.values
    )
    seen = max(float(in_sample), checks.average(checks.succeeded & at_checks))
    return max(ENLARGEMENT * seen, float(np.mean(verdicts != mirrored)))


def _paired(checks: Checks, observed: Mask, predicted: Mask) -> tuple[float, float]:
    """Return by how much more often the checks pass than was predicted, and the half-width of that.

    It is Wald's interval for paired proportions, with one more mistake of either kind.
    """
    n, mistakes = checks.count, (observed & ~predicted, predicted & ~observed)
    gained, lost = ((n * checks.average(checks.succeeded & own) + 1) / (n + 2) for own in mistakes)
    variance = (gained + lost - (gained - lost) ** 2) / (n + 2)
    return gained - lost, float(checks.student * np.sqrt(variance))


def _counted(checks: Checks, observed: Mask) -> tuple[float, float]:
    """Return Wilson's interval."""
    n, share = checks.draws, checks.average(checks.succeeded & observed)
    centre = (n * share + _NORMAL**2 / 2) / (n + _NORMAL**2)
    half = _NORMAL * np.sqrt(n * share * max(1 - share, 0) + _NORMAL**2 / 4) / (n + _NORMAL**2)
    return centre - half, centre + half
