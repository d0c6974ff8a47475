"""The one route to the probability that limits are broken.

Verification runs give it if they were drawn for these limits and these inputs (`verification.py`).
Otherwise the surrogate and its validation runs do (`probabilities.py`; with operating conditions,
`conditions/rate.py`).
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from lejagrid.analysis import rate_cautions
from lejagrid.analysis.conditions.rate import PartRates
from lejagrid.analysis.estimate import Estimate, complement
from lejagrid.analysis.probabilities import Event
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.verification import Verification
from lejagrid.arrays import Floats, Mask
from lejagrid.outputs.outputs import Fault, Outputs
from lejagrid.outputs.spec import is_outside, no_limits

_MOST_SEARCHED = 8  # values that are asked about singly; more share one sample of the tails
_WIDE = 3  # an interval's upper end over its lower one; verification runs do better


class Rate(NamedTuple):
    estimate: Estimate
    verification: Verification | None = None  # if the interval comes from its runs


class OutOfSpec:
    """A curve is out of spec if any of its values is, and a part if it is at any condition."""

    def __init__(self, validated: ValidatedFit, outputs: Outputs) -> None:
        self._validated, self._outputs = validated, outputs
        self._events: dict[tuple[int, ...], Event] = {}
        self._has_conditions = bool(validated.described.conditions)

    @cached_property
    def rate(self) -> Rate:
        """The probability that any limit is broken."""
        for fault in self.left_out:
            if not fault.is_unsaved:
                raise ValueError(fault.reason)
        if self.left_out and not self.names:
            raise ValueError(
                f"this result has no spec, as {self.left_out[0].reason}; give it again"
            )
        return self._rate(self.names)

    @cached_property
    def names(self) -> list[str]:
        """Those of the outputs whose limits can be judged."""
        return list(dict.fromkeys([*self._outputs.limited, *self._verified]))

    @property
    def left_out(self) -> list[Fault]:
        """The specs that cannot be."""
        return [fault for fault in self._outputs.faulty_specs if fault.name not in self.names]

    @cached_property
    def of_each_output(self) -> dict[str, Estimate]:
        if len(self.names) == 1 and not self.left_out:
            return {self.names[0]: self.rate.estimate}
        return {name: self._rate([name]).estimate for name in self.names}

    def of_each_value(self) -> list[Rate]:
        """Return the rate for each of the model's own values alone."""
        rates, shares_tails = [], len(self._outputs.labels(self._outputs.own)) > _MOST_SEARCHED
        for output in self._outputs:
            if output.limits is None:
                rates += [self._rate([])] * output.size
            elif output.size == 1 and output.name in self._verified:
                rates.append(self._rate([output.name]))
            else:
                singles = np.r_[self._columns[output.name]].tolist()
                rates += [Rate(self._of_value(k, shares_tails)) for k in singles]
        return rates

    def _of_value(self, column: int, shares_tails: bool) -> Estimate:
        if not self._is_limited[column]:
            return Estimate(*np.zeros(3))
        if not self._has_conditions:
            found = complement(self._event([column], shares_tails).probability())
        else:
            group = int(self._is_limited[:column].sum())
            found = self._each_value.rate([group], may_search=not shares_tails)
        return self._no_less_than_verified(found, [column])

    def shares(self) -> dict[str, float]:
        """Return the share of the failures that breaks each output's limits.

        All come from one sample of failures, so they add up to 1, or to more if some break several.
        """
        if (verification := self.rate.verification) is not None:
            broken = [verification.failures[:, self._verified[n]].any(axis=1) for n in self.names]
            weights = np.ones(len(verification.failures))
        elif self._has_conditions:
            shares = self._each_output.shares(self._groups(self.names))
            return dict(zip(self.names, shares, strict=True)) if shares else {}
        else:
            columns = self._columns_of(self.names)
            outside, weights = self._event(columns).failures()
            broken = [
                outside[np.isin(columns, self._columns_of([n]))].any(axis=0) for n in self.names
            ]
        total = weights @ np.any(broken, axis=0)
        return {
            n: float(weights @ own / total)
            for n, own in zip(self.names, broken, strict=True)
            if total
        }

    def likeliest_failure(self) -> Floats | None:
        verification = self._validated.verification
        columns = set(self._verified_columns(self.names))
        if verification and columns and len(columns) == len(verification.names):
            return next(iter(verification.likeliest), None)
        if self._has_conditions:
            return self._each_output.likeliest_failure(self._groups(self.names))
        return self._event(self._columns_of(self.names)).search.likeliest_failure()

    def worst_setting(self, name: str) -> Floats:
        """Return the conditions at which most parts break this output's limits, as a point."""
        return self._each_output.worst_setting(*self._groups([name]))

    @property
    def failure_share(self) -> Estimate:
        """The share of the parts that the rates leave out, as the model fails for them."""
        if self._has_conditions and self._outputs.limited:
            return self._each_output.failure_share
        return self._validated.failure_share

    @property
    def yield_with_failures(self) -> Estimate:
        """The share of the parts that keep all limits, and for which the model succeeds."""
        successes = np.array(complement(self.failure_share))
        return Estimate(*(successes * complement(self.rate.estimate)))

    def cautions(self) -> list[str]:
        """Say what the rate rests on, and what would sharpen it."""
        found, messages = self._validated, [rate_cautions.unsaved(fault) for fault in self.left_out]
        if not self.names:
            return messages
        (value, lower, upper), verification = self.rate
        if self._has_conditions and self._outputs.limited:
            if self._each_output.always_fails:
                return [*messages, rate_cautions.ALWAYS_FAILS]
            messages += rate_cautions.unvisited_corners(found)
            messages += rate_cautions.parts_left_out(self.failure_share)
        if verification is not None:
            return messages + rate_cautions.of_verification(verification)
        if found.verification is not None and not self._verified_columns(self.names):
            return [*messages, rate_cautions.UNVERIFIED]
        is_wide = upper > _WIDE * lower and found.validation.count and not found.enumeration
        remedy = "Raise" if found.record.has_learned else "Set focus to yield, and raise"
        advice = f"The yield's interval is wide. {remedy} the budget."
        if self._has_conditions and self._outputs.limited:
            value = self._each_output.pooled_rate(self._groups(self.names))
        return messages + (rate_cautions.untested(found, value) or [advice] * bool(is_wide))

    def _rate(self, names: Sequence[str]) -> Rate:
        """Take the verification runs', unless the validation runs contradict it, or do better."""
        found, verification = self._validated, self._validated.verification
        if not names:
            return Rate(Estimate(*np.zeros(3)))
        if verification is None or not (columns := self._verified_columns(names)):
            return Rate(self._predicted(names))
        rate = verification.rate(columns)
        if found.fit.success is not None:  # statistics are those of the runs that succeed
            with np.errstate(divide="ignore", invalid="ignore"):
                successes = 1 - np.nan_to_num(found.failure_share)
                rate = Estimate(*np.fmin(np.divide(rate, successes), 1))
        if not set(names) <= set(self._outputs.limited):  # a file has kept only the verdicts
            return Rate(rate, verification)
        if self._least_counted(names) > rate.upper:
            return Rate(self._predicted(names))
        if self._has_conditions and verification.expected > verification.rate().upper:
            return Rate(self._predicted(names))  # the strata have left out some condition
        if rate.value * found.validation.count >= 1:
            other = self._predicted(names)
            is_narrower = other.upper - other.lower < rate.upper - rate.lower
            if is_narrower and rate.lower <= other.value <= rate.upper:
                return Rate(other)
        return Rate(rate, verification)

    def _least_counted(self, names: Sequence[str]) -> float:
        """Return the lower end of the interval from counting the validation runs."""
        runs, values = self._validated.validation, self._validated.blind_predictions[1]
        if not len(values):
            return 0.0
        broken = np.zeros(len(runs.weights), dtype=bool)
        broken[runs.succeeded] = self._outputs.breaks_limits(values, names).any(axis=1)
        return runs.exact_interval(broken, 0.95)[0]

    def _predicted(self, names: Sequence[str]) -> Estimate:
        """Return the rate from the surrogate and its validation runs."""
        columns = self._columns_of(names)
        if self._has_conditions:
            found = self._each_output.rate(self._groups(names))
        else:
            found = complement(self._event(columns).probability())
        return self._no_less_than_verified(found, columns)

    def _no_less_than_verified(self, rate: Estimate, columns: list[int]) -> Estimate:
        """Verification runs for any limits show how many parts break these ones at least."""
        value, lower, upper = rate
        verification = self._validated.verification
        if verification is None or verification.sample.values is None:
            return Estimate(value, lower, upper)
        sample, shape = verification.sample, self._real.fit.evaluations.values.shape[1:]
        values = self._real.derived(verification.sample.values.reshape(-1, *shape))
        outside = is_outside(self._limits, values.reshape(len(values), -1))[:, columns]
        least, most = sample.interval(sample.with_failed(np.asarray(outside.any(axis=1))))
        if least > upper:  # then the surrogate cannot speak for what lies outside the strata
            upper = 1 if self._has_conditions else min(most + self._validated.unseen, 1)
        lower = max(lower, least)
        return Estimate(*np.array([max(value, lower), lower, upper]))

    @cached_property
    def _verified(self) -> dict[str, list[int]]:
        verification = self._validated.verification
        return verification.columns(self._outputs, self._validated.values) if verification else {}

    def _verified_columns(self, names: Sequence[str]) -> list[int]:
        """Return the verification's; none unless it covers all of these outputs."""
        if not self._verified.keys() >= set(names):
            return []
        return [column for name in names for column in self._verified[name]]

    def _event(self, columns: list[int], shares_tails: bool = False) -> Event:
        key = tuple(columns)
        if key not in self._events:
            self._events[key] = Event(self._real, self._limits, columns, shares_tails)
        return self._events[key]

    @cached_property
    def _each_output(self) -> PartRates:
        groups = [self._columns_of([name]) for name in self._outputs.limited]
        return PartRates(self._real, self._limits, groups)

    @cached_property
    def _each_value(self) -> PartRates:
        groups = np.flatnonzero(self._is_limited)[:, None].tolist()
        return PartRates(self._real, self._limits, groups)

    def _groups(self, names: Sequence[str]) -> list[int]:
        return list(map(self._outputs.limited.index, names))

    @cached_property
    def _sampled_names(self) -> list[str]:
        """The model's own outputs serve as they are, if they are real and all that is limited."""
        outputs = self._outputs
        is_plain = set(outputs.limited) <= set(outputs.own) and np.isrealobj(self._validated.values)
        return outputs.own if is_plain else outputs.limited

    @cached_property
    def _real(self) -> ValidatedFit:
        found, names = self._validated, self._sampled_names
        if names != self._outputs.own or np.iscomplexobj(found.values):
            return found.deriving(partial(self._outputs.real, names=names))
        return found

    @cached_property
    def _columns(self) -> dict[str, slice]:
        return self._outputs.columns(self._sampled_names)

    @cached_property
    def _limits(self) -> Floats:
        return self._outputs.limits(self._sampled_names)

    def _columns_of(self, names: Sequence[str]) -> list[int]:
        """Return those of these outputs that have a limit."""
        own = np.r_[tuple(self._columns[name] for name in names)]
        return own[self._is_limited[own]].tolist()

    @cached_property
    def _is_limited(self) -> Mask:
        return np.asarray((self._limits != no_limits(self._limits.shape[1])).any(axis=0))
