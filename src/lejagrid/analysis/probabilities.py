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
from lejagrid.analysis.intervals import Enumerated, Evidence
from lejagrid.analysis.weighted import OF_COUNTS, Weighted, sampling_error
from lejagrid.arrays import Floats, Mask
from lejagrid.regression.selection import FEWEST_CHECKS
from lejagrid.reliability.importance import SMALLEST_RATE

_FEWEST_BEYOND = 100  # points of the sample; with fewer, one of the tails is drawn
_STEP_MARGIN = 2  # times the share of the verdicts that residuals overturn
_NORMAL = special.ndtri(0.975)


class Condition(NamedTuple):
    output: Evidence
    lower: float
    upper: float

    def holds(self, values: Floats, leeway: Floats | float = 0) -> Mask:
        """Move the limits outwards by `leeway` times the shift that the checks leave possible."""
        output, met = self.output, np.ones(len(values), dtype=bool)
        for limit, sign in ((self.lower, -1), (self.upper, 1)):
            if np.isfinite(limit):
                is_moved = output.perturbed is None and np.any(leeway)
                shift = leeway * (output.shift_near(limit) + output.round_off) if is_moved else 0
                met &= sign * (values - limit) <= shift
        return met


def probability(conditions: Sequence[Condition], tails: Callable[[bool], Weighted]) -> Estimate:
    """`tails` samples the conditions' outputs near where all are met, or else where one is not."""
    first, checks = conditions[0].output, conditions[0].output.checks
    if isinstance(first, Enumerated):
        found = first.weighted().probability(_met(conditions, lambda e: e.weighted().values))
        unseen = 3 / len(first.sample) * bool(first.weighted().replicates)
        return Estimate(*np.clip(np.add(found, [0, -unseen, unseen]), 0, 1))
    predicted = float(_met(conditions, lambda output: output.sample).mean())
    if checks.count < FEWEST_CHECKS:
        return Estimate(predicted, 0.0, 1.0)

    value, below, above = _shifted(conditions, tails)
    observed = _met(conditions, lambda output: output.values)
    border = checks.border_error(observed - value, value * (1 - value))
    intervals = [(value - np.hypot(below, border), value + np.hypot(above, border))]
    if not checks.mismatch:  # else the checks are of other inputs
        blind = _met(conditions, lambda output: output.predicted)
        change, half = _paired(checks, observed, blind)
        half = np.hypot(half, border)
        intervals += [(predicted + change - half, predicted + change + half)]
        intervals += [_counted(checks, observed)]
    lower, upper = np.clip(min(intervals, key=lambda ends: ends[1] - ends[0]), 0, 1)
    return Estimate(np.clip(value, lower, upper), lower, upper)


def _met(conditions: Sequence[Condition], series: Callable[[Evidence], Floats]) -> Mask:
    return np.all([own.holds(series(own.output)) for own in conditions], axis=0)


def _shifted(
    conditions: Sequence[Condition], tails: Callable[[bool], Weighted]
) -> tuple[float, float, float]:
    """Return the predictive sample's probability, and how far off it may be on either side."""
    outputs = [condition.output for condition in conditions]
    size, replicates = len(outputs[0].sample), outputs[0].replicates
    samples, predictives = [e.sample for e in outputs], [e.predictive for e in outputs]
    value = _met(conditions, lambda output: output.predictive).mean()
    weights, has_steps = np.ones(size), any(output.perturbed is not None for output in outputs)
    # What the sample can still miss; if no output ever moved, what the checks can.
    unseen = 3 / (size if any(map(np.ptp, samples)) else outputs[0].checks.count)
    if min(value, 1 - value) * size < _FEWEST_BEYOND and unseen == 3 / size and not has_steps:
        columns, weights, replicates, _ = tails(bool(value < 0.5))
        samples = list(columns.T)
        predictives = list(map(Evidence.with_residuals, outputs, samples))
        unseen = SMALLEST_RATE if all(output.is_exact for output in outputs) else unseen

    def share(series: Sequence[Floats], leeway: float = 0, rows: slice = slice(None)) -> float:
        met = np.ones(len(weights[rows]), dtype=bool)
        for own, values in zip(conditions, series, strict=True):
            is_atom = leeway and series is predictives and np.isin(values, own.output.atoms)
            met &= own.holds(values[rows], np.where(is_atom, 0, leeway))  # an atom is exact
        return float(weights[rows] @ met / weights[rows].sum())

    # At a jump, no shift crosses the predictive sample's gap. The surrogate's own has none.
    moves = [[share(own, k) - share(own) for k in (-1, 1)] for own in (predictives, samples)]
    bias = np.maximum(np.abs(moves).max(axis=0), _STEP_MARGIN * _overturned(conditions))
    sampling = sampling_error([share(predictives, rows=part) for part in replicates], OF_COUNTS)
    value = share(predictives)
    # A surrogate that is not exact may level off where the model does not, but hardly the reverse.
    missed = unseen * np.array([value > unseen, value < 1 - unseen])
    below, above = np.hypot(bias, sampling) + missed
    return value, below, above


def _overturned(conditions: Sequence[Condition]) -> float:
    """Return the share of the verdicts on outputs with steps that the surrogate's error changes."""
    if not (steps := [own for own in conditions if own.output.perturbed is not None]):
        return 0.0
    checks = steps[0].output.checks
    in_sample = _met(steps, lambda e: e.sample) != _met(steps, lambda e: e.predictive)
    at_checks = _met(steps, lambda e: e.predicted) != _met(steps, lambda e: e.values)
    return max(float(in_sample.mean()), checks.average(checks.succeeded & at_checks))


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
