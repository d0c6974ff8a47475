"""The probability that a part breaks a limit at any of its conditions.

The surrogate gives a sample of parts their margins at each critical condition, and its measured
errors turn each margin into a probability p of being broken. A validation run sees one condition,
and so cannot tell whether the errors at several go together. The interval allows for any
dependence, by Fréchet's bounds: a part fails with a probability between max p and Σ p.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.analysis import failure_share
from lejagrid.analysis.condition_errors import ConditionErrors
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.intervals import ENLARGEMENT, UNSEEN_POINTS
from lejagrid.analysis.parts import least_odds, plain_parts, whole_parts, with_odds
from lejagrid.analysis.probabilities import FEWEST_BEYOND, paired, wilson
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.weighted import OF_COUNTS, sampling_error
from lejagrid.arrays import Floats, Ints, Mask, Values
from lejagrid.reliability.critical import at_settings, critical_conditions, in_blocks
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.importance import (
    REPLICATES,
    SMALLEST_RATE,
    ImportanceSample,
    sample_at_failures,
)
from lejagrid.reliability.limit_state import similar_margins

_REACH = 4  # scatters: a condition that is so near to a part's worst one may be the worst
_SOFTNESS = 0.1  # of a margin's standard deviation: a search covers so much beside the limit
_COUNTED = 0.99  # the level at which the runs' own verdicts bound the rate
_FAR = 1e9  # a larger margin, in the output's own range, counts as this
_GLANCE, _SEARCH_SAMPLE, _STREAM = 2**8, 2**12, 14


class Side(NamedTuple):
    """The lower or the upper limits of some columns. Their least margin counts as one."""

    owner: int  # the number of their group
    columns: Ints
    sign: int  # 1 for lower limits


class Verdicts(NamedTuple):
    """The probability that each of N parts breaks each of m sides."""

    least: Floats  # (N, m)
    likely: Floats
    most: Floats
    weights: Floats  # (N,): 0 where the model is expected to fail at some condition
    at_settings: Floats  # (k, m): the rate at each setting alone


class EveryCondition:
    def __init__(
        self, validated: ValidatedFit, limits: Floats, groups: Sequence[list[int]]
    ) -> None:
        """The (2, k) `limits` are those of all real columns. Each group of them can be asked of."""
        self._joint, self._sides = validated.described, []
        for owner, columns in enumerate(map(np.array, groups)):
            for own, sign in zip(limits[:, columns], (1, -1), strict=True):
                if (is_limited := own != -sign * np.inf).any():
                    self._sides.append(Side(owner, columns[is_limited], sign))
        found = validated.columns
        self._validated = validated.deriving(partial(_margins, self._sides, limits, found.unit))
        self._evidence = self._validated.columns.evidence
        self._errors = ConditionErrors(self._validated, np.zeros(len(self._sides)))
        with threadpool_limits(1):
            self.settings, gap = critical_conditions(
                self._joint, with_odds(self._validated), self._doubt
            )
        self._gap = gap[:-1]
        failing = np.mean(self._glance.min(axis=0) < 0, axis=0)
        self._bias, self._scatter, self._shift = self._errors.at(
            self.settings, tails=np.minimum(failing, 1 - failing)
        )
        self._shift += [max(found.evidence[k].round_off for k in s.columns) for s in self._sides]

        # Steps get their errors before they are derived. An exact margin of zero keeps its limit.
        is_constant = [not np.ptp(own.sample) and not own.error for own in self._evidence]
        is_exact = self._has_steps | is_constant | bool(validated.enumeration)
        self._scatter[..., is_exact] = self._errors.least_scatter[is_exact]
        self._bias[..., is_exact] = _REACH**2 * self._scatter[..., is_exact]
        self._shift[..., is_exact] = 0
        self._searched: dict[tuple[int, ...], Verdicts] = {}

    def rate(self, groups: Sequence[int], may_search: bool = True) -> Estimate:
        """Return the share of the parts that break a limit of these groups at any condition."""
        sides = self._sides_of(groups)
        verdicts = self._verdicts(sides, may_search)
        value, _ = _average(_either(verdicts.likely[:, sides]), verdicts.weights)
        if not self._errors.is_known or self.always_fails:
            return Estimate(*np.array([value, 0, 1]))
        least, below = _average(verdicts.least[:, sides].max(axis=1), verdicts.weights)
        most, above = _average(verdicts.most[:, sides].sum(axis=1).clip(max=1), verdicts.weights)

        # Any but an exact surrogate may level off where the model does not.
        is_exact = all(self._evidence[k].is_exact for k in sides)
        unseen = UNSEEN_POINTS / np.count_nonzero(self._plain.weights)
        doubt = SMALLEST_RATE if is_exact and verdicts is not self._plain else unseen
        doubt += self._doubt_of_runs(sides, value)
        lower = value - np.hypot(max(value - least, 0), below) - doubt
        upper = value + np.hypot(max(most - value, 0), above) + doubt
        least, most = self._counted(sides)
        lower, upper = max(lower, least), min(upper, most)
        if lower > upper:  # the runs' own verdicts contradict the surrogate
            lower, upper = least, most
        if self._whole_parts is not None:
            is_broken = self._whole_parts[..., sides].min(axis=(1, 2)) < 0
            least, most = wilson(is_broken.mean(), len(is_broken))
            if most - least < upper - lower or upper < least or lower > most:
                value, lower, upper = is_broken.mean(), least, most
        return Estimate(*np.array([np.clip(value, lower, upper), lower, upper]))

    def pooled_rate(self, groups: Sequence[int]) -> float:
        """Return the share of random runs that would break one; 0 if it is tiny."""
        found = self._validated.columns
        sides = self._sides_of(groups)
        margins = [found.centre[k] + found.unit[k] * found.evidence[k].sample for k in sides]
        return float(np.mean(np.min(margins, axis=0) < 0))

    def shares(self, groups: Sequence[int]) -> Floats | None:
        """Return the share of the failing parts that breaks the limits of each group."""
        verdicts = self._verdicts(self._sides_of(groups))

        def rate(own: Sequence[int]) -> float:
            return float(verdicts.weights @ _either(verdicts.likely[:, self._sides_of(own)]))

        return (
            np.array([rate([own]) for own in groups]) / total if (total := rate(groups)) else None
        )

    def worst_setting(self, group: int) -> Floats:
        """Return the one at which most parts fail; among equals, that with the lowest margins."""
        sides = self._sides_of([group])
        rates = self._verdicts(sides).at_settings[:, sides].sum(axis=1)
        lowest = self._glance[..., sides].min(axis=2).mean(axis=1)
        return self.settings[np.lexsort([lowest, -rates.round(12)])[0]]

    def likeliest_failure(self, groups: Sequence[int]) -> Floats | None:
        """Return that part at its worst condition; None if the surrogate keeps the limits."""
        sides, joint = self._sides_of(groups), self._joint

        def u(z: Floats) -> Floats:
            return np.where(self._succeeds(joint.from_normal(z)), self._u(z, sides), np.inf)

        with threadpool_limits(1):
            z = self._near_failures(sides, _SEARCH_SAMPLE).z
            z[:, joint.conditions.columns] = 0
            if not (is_failing := u(z) < 0).any():
                return None
            part = joint.from_normal(design_point(u, z[is_failing])[None])
            worst = self._margins(part)[:, 0, sides].min(axis=1).argmin()
        return joint.conditions.applied(part, self.settings[worst])[0]

    @cached_property
    def failure_share(self) -> Estimate:
        """The share of the parts for which the model fails at some condition."""
        found = self._validated
        if found.odds is None or not self._errors.is_known:
            value, lower, upper = found.failure_share
            return Estimate(value, lower, np.minimum(upper * self._joint.conditions.count, 1))
        return failure_share.of_parts(
            self._odds, found.failure_share, found.validation, self._joint.conditions.count
        )

    @cached_property
    def always_fails(self) -> bool:
        """Whether the model fails at some condition for all parts, or nearly all."""
        return bool(np.quantile(self._odds, 0.99) < 0.5)

    def _sides_of(self, groups: Sequence[int]) -> list[int]:
        return [k for k, side in enumerate(self._sides) if side.owner in groups]

    def _verdicts(self, sides: list[int], may_search: bool = True) -> Verdicts:
        """Return the plain sample's, unless it has too few parts that fail."""
        plain, key = self._plain, tuple(sides)
        failing = _either(plain.likely[:, sides]) @ (plain.weights > 0)
        can_search = may_search and self._errors.is_known and not self._has_steps[sides].any()
        if failing >= FEWEST_BEYOND or not can_search or not np.ptp(self._glance, axis=1).any():
            return plain
        if key not in self._searched:
            with threadpool_limits(1):
                sample = self._near_failures(sides, max(len(plain.weights) // 2, _SEARCH_SAMPLE))
            self._searched[key] = self._judged(sample)
        return self._searched[key]

    @cached_property
    def _whole_parts(self) -> Floats | None:
        return whole_parts(self._validated)

    @cached_property
    def _parts(self) -> ImportanceSample:
        return plain_parts(self._validated, len(self.settings))

    @cached_property
    def _plain(self) -> Verdicts:
        return self._judged(self._parts)

    def _judged(self, sample: ImportanceSample) -> Verdicts:
        rng, parts = np.random.default_rng(0), self._joint.from_normal(sample.z)
        weights, blocks = sample.weights.copy(), []
        rates = np.zeros((len(self.settings), len(self._sides)))
        with threadpool_limits(1):
            for rows in in_blocks(len(parts), len(self.settings) * self._validated.width):
                weights[rows] *= self._succeeds(parts[rows])
                least, likely, most, each = self._probabilities(parts[rows], rng)
                blocks.append([least, likely, most])
                rates += weights[rows] @ each
        least, likely, most = np.concatenate(blocks, axis=1)
        return Verdicts(least, likely, most, weights, rates)

    def _probabilities(self, parts: Floats, rng: np.random.Generator) -> tuple[Floats, ...]:
        """Return the three (n, m) ones of `Verdicts`, and the (k, n, m) ones at each setting."""
        lowest, margins, highest = self._shaken_margins(parts, rng)
        bias, scatter, shift = (own[:, :, None] for own in (self._bias, self._scatter, self._shift))
        hopeful = ((highest + bias + shift) / scatter).max(axis=0)
        likely = ((margins + bias) / scatter).mean(axis=0)
        cautious = ((lowest + bias - shift - self._gap) / scatter).min(axis=0)

        # What twins have shown to be the part's own error is drawn once for all conditions.
        unshared = np.maximum(self._errors.unshared, 1e-6)
        shared = np.sqrt(1 - unshared**2) * rng.standard_normal(margins.shape[1:])
        least = special.ndtr(-hopeful.min(axis=0))
        most = special.ndtr((shared - cautious) / unshared).sum(axis=0).clip(max=1)
        together = special.ndtr(-likely.min(axis=0))
        apart = 1 - special.ndtr((likely - shared) / unshared).prod(axis=0)
        return least, (together + apart) / 2, most, special.ndtr(-likely)

    def _shaken_margins(self, parts: Floats, rng: np.random.Generator) -> Sequence[Floats]:
        """Return the lowest, the predicted and the highest ones. They differ only for steps."""
        if not self._has_steps.any():
            return [self._margins(parts)] * 3

        def shaken(points: Floats) -> Floats:
            factors = 0, ENLARGEMENT, -ENLARGEMENT
            return np.hstack(self._validated.with_residuals(points, factors, rng))

        each = np.array(np.split(at_settings(self._joint, shaken, parts, self.settings), 3, axis=2))
        each = np.where(self._has_steps, each, each[0])
        return each.min(axis=0), each[0], each.max(axis=0)

    def _counted(self, sides: list[int]) -> tuple[float, float]:
        """Return the same bounds from the share of the validation runs that break a limit."""
        found, conditions = self._validated, self._joint.conditions
        if found.validation.mismatch or found.validation.any_failure or found.enumeration:
            return 0, 1
        broken = np.zeros(len(found.validation.weights), dtype=bool)
        broken[found.validation.succeeded] = found.blind_predictions[1][:, sides].min(axis=1) < 0
        least, most = found.validation.exact_interval(broken, _COUNTED)
        return least, 1 if conditions.has_range else min(conditions.count * most, 1)

    def _doubt_of_runs(self, sides: list[int], rate: float) -> float:
        """Return what jumps, missed runs and failed runs leave open, beyond the errors' size."""
        found, count = self._validated, self._joint.conditions.count
        if found.enumeration:
            return 0.0
        columns, runs = found.columns, found.validation
        levels = [(columns.evidence[k], -columns.centre[k] / columns.unit[k]) for k in sides]
        doubt = max(output.at_stake_near(level) for output, level in levels)
        if any(output.jumps_across(level) for output, level in levels):
            observed = np.all([output.values >= level for output, level in levels], axis=0)
            predicted = np.all([output.predicted >= level for output, level in levels], axis=0)
            doubt += paired(runs, observed, predicted)[1]
        # Those are shares of the runs. Each run that fails stands for so many parts.
        pooled = self.pooled_rate([self._sides[k].owner for k in sides])
        doubt *= np.clip(rate / pooled, 1, count) if pooled else count

        if runs.any_failure:
            failing, reach = self.failure_share.value, max(rate, 1 - rate)
            border = runs.border_error(np.full(len(runs.weights), reach), reach**2)
            border *= np.clip(failing / (found.failure_share.value or 1), 1, count)
            doubt += border / max(1 - failing, SMALLEST_RATE)
        return float(doubt)

    def _near_failures(self, sides: list[int], size: int) -> ImportanceSample:
        """Search each group of similar margins, as other conditions may fail other parts."""
        glance = np.hstack([*self._glance[..., sides]])
        modes = [
            partial(self._u, sides=sides, rows=np.unique(own // len(sides)))
            for own in similar_margins(glance)
        ]
        d, seed = len(self._joint.names), [_STREAM, self._validated.record.seed]
        return sample_at_failures(partial(self._u, sides=sides), d, size, seed, modes)

    def _u(self, z: Floats, sides: list[int], rows: Ints | slice = slice(None)) -> Floats:
        margins = self._margins(self._joint.from_normal(z), rows)
        spread = np.hypot(_SOFTNESS * self._glance.std(axis=1), self._scatter.max(axis=0))
        return (margins / spread[rows, None])[..., sides].min(axis=(0, 2))

    def _margins(self, parts: Floats, rows: Ints | slice = slice(None)) -> Floats:
        return at_settings(self._joint, self._validated.predict, parts, self.settings[rows])

    @cached_property
    def _glance(self) -> Floats:
        with threadpool_limits(1):
            return self._margins(self._joint.from_normal(self._parts.z[:_GLANCE]))

    @cached_property
    def _has_steps(self) -> Mask:
        return np.array([own.perturbed is not None for own in self._evidence])

    def _doubt(self, settings: Floats) -> Floats:
        bias, scatter, shift = self._errors.at(settings)
        reach = (_REACH * scatter + shift - bias).max(axis=0)
        return np.c_[np.where(self._has_steps, np.inf, reach), np.zeros(len(settings))]

    def _succeeds(self, parts: Floats) -> Mask:
        if self.always_fails:  # the interval is then open, and the value a guess
            return np.ones(len(parts), dtype=bool)
        return least_odds(self._validated, parts, self.settings) >= 0.5

    @cached_property
    def _odds(self) -> Floats:
        with threadpool_limits(1):
            return least_odds(
                self._validated, self._joint.from_normal(self._parts.z), self.settings
            )


def _margins(sides: Sequence[Side], limits: Floats, unit: Floats, values: Values) -> Floats:
    values, found = values.reshape(len(values), -1), []
    for _, columns, sign in sides:
        inside = sign * (values[:, columns] - limits[int(sign < 0), columns])
        found.append((inside / unit[columns]).min(axis=1))
    return np.column_stack(found).clip(-_FAR, _FAR)


def _either(probabilities: Floats) -> Floats:
    """Return that of any of (N, m) independent events."""
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-probabilities).sum(axis=1))


def _average(terms: Floats, weights: Floats) -> tuple[float, float]:
    """Return it, and a bound on its sampling error."""
    value = float(np.average(terms, weights=weights))
    deviations = (weights * (terms - value)).reshape(REPLICATES, -1).sum(axis=1)
    return value, float(sampling_error(REPLICATES * deviations / weights.sum(), OF_COUNTS))
