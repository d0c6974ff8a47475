"""The share of the parts that break a limit at any of their conditions, with its interval."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lejagrid.analysis import failure_share
from lejagrid.analysis.conditions import search
from lejagrid.analysis.conditions.margins import PartMargins
from lejagrid.analysis.conditions.parts import whole_parts
from lejagrid.analysis.conditions.verdicts import Verdicts, judge
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.failure_search import SEARCH_SAMPLE
from lejagrid.analysis.intervals import UNSEEN_POINTS
from lejagrid.analysis.probabilities import FEWEST_BEYOND, paired, wilson
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.weighted import OF_COUNTS, sampling_error
from lejagrid.arrays import Floats, Mask
from lejagrid.reliability.importance import REPLICATES, SMALLEST_RATE, ImportanceSample

_COUNTED = 0.99  # the level at which the validation runs' own verdicts bound the rate


class PartRates:
    """Each method takes the numbers of some `groups` of columns, whose limits are to be kept."""

    def __init__(self, real: ValidatedFit, limits: Floats, groups: Sequence[list[int]]) -> None:
        self._margins = PartMargins(real, limits, groups)
        self._validated, self._conditions = self._margins.validated, real.described.conditions
        self._searched: dict[tuple[int, ...], tuple[ImportanceSample, Verdicts]] = {}

    @property
    def always_fails(self) -> bool:
        return self._margins.always_fails

    def rate(self, groups: Sequence[int], may_search: bool = True) -> Estimate:
        numbers = self._margins.numbers(groups)
        value, lower, upper = self._predicted(numbers, self._judged(numbers, may_search)[1])
        if not self._margins.measured.is_known or self.always_fails:
            return Estimate(*np.array([value, 0, 1]))

        least, most = self._counted(numbers)
        lower, upper = max(lower, least), min(upper, most)
        if lower > upper:  # the runs' own verdicts contradict the surrogate
            lower, upper = least, most
        if self._whole_parts is not None:
            is_broken = self._whole_parts[..., numbers].min(axis=(1, 2)) < 0
            least, most = wilson(is_broken.mean(), len(is_broken))
            if most - least < upper - lower or upper < least or lower > most:
                value, lower, upper = is_broken.mean(), least, most
        return Estimate(*np.clip([np.clip(value, lower, upper), lower, upper], 0, 1))

    def pooled_rate(self, groups: Sequence[int]) -> float:
        """Return the share of the validation runs that is out of spec, or is expected to be."""
        numbers = self._margins.numbers(groups)
        is_broken = self._is_broken(numbers)
        return max(self._pooled_rate(numbers), is_broken.sum() / max(len(is_broken), 1))

    def shares(self, groups: Sequence[int]) -> list[float]:
        """Return the share of the failing parts that breaks each; none if no part fails."""
        verdicts = self._judged(self._margins.numbers(groups))[1]

        def rate(own: Sequence[int]) -> float:
            return float(verdicts.weights @ verdicts.likely_any(self._margins.numbers(own)))

        return [rate([own]) / total for own in groups] if (total := rate(groups)) else []

    def worst_setting(self, group: int) -> Floats:
        """Return the one at which most parts fail; among equals, that with the lowest margins."""
        numbers = self._margins.numbers([group])
        rates = self._judged(numbers)[1].at_settings[:, numbers].sum(axis=1)
        lowest = self._margins.glance[..., numbers].min(axis=2).mean(axis=1)
        return self._margins.settings[np.lexsort([lowest, -rates.round(12)])[0]]

    def likeliest_failure(self, groups: Sequence[int]) -> Floats | None:
        numbers = self._margins.numbers(groups)
        sample, verdicts = self._judged(numbers)
        probability = verdicts.likely_any(numbers)
        likely = np.flatnonzero(probability * verdicts.weights > 0)
        order = np.argsort(-probability[likely], kind="stable")
        z = sample.z[likely[order[:SEARCH_SAMPLE]]]
        return search.likeliest_failure(self._margins, numbers, z) if len(z) else None

    @cached_property
    def failure_share(self) -> Estimate:
        """The share of the parts for which the model fails at some condition."""
        found, count = self._validated, self._conditions.count
        if found.odds is None or not self._margins.measured.is_known:
            value, lower, upper = found.failure_share
            return Estimate(value, lower, np.minimum(count * upper, 1))
        return failure_share.of_parts(
            self._margins.odds, found.failure_share, found.validation, count
        )

    def _judged(
        self, numbers: list[int], may_search: bool = True
    ) -> tuple[ImportanceSample, Verdicts]:
        """Return the plain sample, unless it has too few parts that fail."""
        margins, plain = self._margins, self._plain
        failing = plain.likely_any(numbers) @ (plain.weights > 0)
        can_follow = np.ptp(margins.glance, axis=1).any() and not margins.has_steps[numbers].any()
        if failing >= FEWEST_BEYOND or not (may_search and can_follow):
            return margins.sample, plain
        if (key := tuple(numbers)) not in self._searched:
            sample = search.near_failures(margins, numbers)
            self._searched[key] = sample, judge(margins, sample)
        return self._searched[key]

    @cached_property
    def _plain(self) -> Verdicts:
        return judge(self._margins, self._margins.sample)

    @cached_property
    def _whole_parts(self) -> Floats | None:
        return whole_parts(self._validated)

    def _predicted(self, numbers: list[int], verdicts: Verdicts) -> tuple[float, float, float]:
        value, _ = _average(verdicts.likely_any(numbers), verdicts.weights)
        least, below = _average(verdicts.least[:, numbers].max(axis=1), verdicts.weights)
        most, above = _average(verdicts.most[:, numbers].sum(axis=1).clip(max=1), verdicts.weights)
        # Any but an exact surrogate may level off where the model does not.
        doubt = float(UNSEEN_POINTS / np.count_nonzero(self._plain.weights))
        if verdicts is not self._plain and all(self._margins.evidence[k].is_exact for k in numbers):
            doubt = SMALLEST_RATE
        if self._margins.measured.is_known and not self._validated.enumeration:
            doubt += self._doubt_at_jumps(numbers, value) + self._doubt_at_failures(value)
        below, above = np.hypot(np.maximum([value - least, most - value], 0), [below, above])
        return value, value - below - doubt, value + above + doubt

    def _counted(self, numbers: list[int]) -> tuple[float, float]:
        """Return bounds from the share of the validation runs that break a limit."""
        found, runs = self._validated, self._validated.validation
        if runs.mismatch or runs.any_failure or found.enumeration:
            return 0, 1
        least, most = runs.exact_interval(self._is_broken(numbers), _COUNTED)
        return least, 1 if self._conditions.has_range else min(self._conditions.count * most, 1)

    def _is_broken(self, numbers: list[int]) -> Mask:
        return np.asarray((self._validated.blind_predictions[1][:, numbers] < 0).any(axis=1))

    def _doubt_at_jumps(self, numbers: list[int], rate: float) -> float:
        """Return what jumps and missed runs leave open, however small the errors are."""
        columns = self._validated.columns
        levels = [(columns.evidence[k], -columns.centre[k] / columns.unit[k]) for k in numbers]
        doubt = max(output.at_stake_near(level) for output, level in levels)
        if any(output.jumps_across(level) for output, level in levels):
            observed = np.all([output.values >= level for output, level in levels], axis=0)
            predicted = np.all([output.predicted >= level for output, level in levels], axis=0)
            doubt += paired(self._validated.validation, observed, predicted)[1]
        pooled = self._pooled_rate(numbers)
        return doubt * self._parts_for_each_run(rate / pooled if pooled else np.inf)

    def _doubt_at_failures(self, rate: float) -> float:
        """Return how far it may be off, from not knowing just where the model fails."""
        runs, pooled = self._validated.validation, self._validated.failure_share.value
        if not runs.any_failure:
            return 0.0
        failing, deviation = self.failure_share.value, max(rate, 1 - rate)
        border = runs.border_error(np.full(len(runs.weights), deviation), deviation**2)
        border *= self._parts_for_each_run(failing / pooled if pooled else 1)
        return float(border / max(1 - failing, SMALLEST_RATE))

    def _parts_for_each_run(self, ratio: float) -> float:
        """A share of the runs stands for so many times that share of the parts."""
        return float(np.clip(ratio, 1, self._conditions.count))

    def _pooled_rate(self, numbers: list[int]) -> float:
        found = self._validated.columns
        margins = [found.centre[k] + found.unit[k] * found.evidence[k].predictive for k in numbers]
        return float(np.mean(np.min(margins, axis=0) < 0))


def _average(terms: Floats, weights: Floats) -> tuple[float, float]:
    """Return it, and a bound on its sampling error."""
    value = float(np.average(terms, weights=weights))
    deviations = (weights * (terms - value)).reshape(REPLICATES, -1).sum(axis=1)
    return value, float(sampling_error(REPLICATES * deviations / weights.sum(), OF_COUNTS))
