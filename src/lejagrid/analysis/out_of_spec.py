"""The rate at which a spec is broken, from an audit or from the surrogate, and what it rests on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.analysis.assessment import Assessment
from lejagrid.analysis.audit import Audit
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.event import Event
from lejagrid.arrays import Floats, Ints
from lejagrid.reliability.spec import Spec, checksum, is_same_checksum

_UNTESTED = 0.1  # checks: where fewer are expected, an answer is the surrogate's alone
_WIDE = 3  # an interval's upper end over its lower one; an audit does better


class Rate(NamedTuple):
    estimate: Estimate
    audit: Audit | None  # from which the interval comes; without one, it comes from the checks


def audit_of(found: Assessment, spec: Spec | None = None) -> Audit | None:
    """Return the audit, if it is of these inputs and of this spec."""
    audit = found.record.audit
    if audit is None or found.joint is not found.fit.blend.joint or found.census:
        return None
    if spec is None:
        return audit
    is_same = is_same_checksum(checksum(spec.margins(found.values)), audit.checksums.sum())
    return audit if is_same else None


def predicted_rate(found: Assessment, spec: Spec) -> Estimate:
    spec.margins(found.values)  # names a spec that does not suit the outputs
    limited = found if spec.of is None else found.deriving(spec.of)
    return complement(Event(limited, *spec.limits(limited.outputs.shape)).probability())


def best_rate(
    found: Assessment,
    audit: Audit | None,
    predicted: Callable[[], Estimate] | None,
    limits: Ints | slice = slice(None),
) -> Rate:
    """Return the audit's rate, unless failures are so common that the checks do better."""
    if audit is None:
        assert predicted is not None
        return Rate(predicted(), None)
    rate = audit.rate(limits)
    if found.fit.success is not None:  # statistics are those of the runs that succeed
        with np.errstate(divide="ignore", invalid="ignore"):
            rate = Estimate(*np.fmin(np.divide(rate, 1 - np.nan_to_num(found.failure_share)), 1))
    if predicted is None or rate.value * found.checks.count < 1:
        return Rate(rate, audit)
    other = predicted()
    is_narrower = other.upper - other.lower < rate.upper - rate.lower
    agrees = rate.lower <= other.value <= rate.upper
    return Rate(other, None) if is_narrower and agrees else Rate(rate, audit)


def complement(probability: Estimate) -> Estimate:
    return Estimate(1 - probability.value, 1 - probability.upper, 1 - probability.lower)


def untested(found: Assessment, probability: Floats | float) -> list[str]:
    """Warn if a probability, or that of its opposite, is far too small for a check to meet."""
    expected = np.minimum(probability, 1 - probability) * found.checks.count
    if found.census or not found.checks.count or not (expected < _UNTESTED).any():
        return []
    return [
        "This answer rests on the surrogate in a region that no random run has tested; the checks "
        f"may have missed one of up to {percent(found.unseen)} probability. With a spec, a focus "
        "on the yield and more runs would test it."
    ]


def cautions(found: Assessment, rate: Rate) -> list[str]:
    """Say what a spec's rate rests on, and what would sharpen it."""
    (value, lower, upper), audit = rate
    if audit is None:
        is_wide = upper > _WIDE * lower and found.checks.count and not found.census
        advice = "The yield's interval is wide. Set focus to yield, and raise the budget."
        return untested(found, value) or [advice] * bool(is_wide)
    runs, failed = len(audit.tally.failed), int(audit.tally.failed.sum())
    messages = [
        f"The rate out of spec rests on {runs} random runs in and around the regions that were "
        "found to be out of spec. A separate region to which no margin points is not included."
    ]
    if not audit.is_settled:
        messages.append(
            "Those runs leave the rate open, or contradict the surrogate. Raise the budget, and "
            "give each margin as a number of its own, not as a verdict or the least of several."
        )
    if failed:
        messages.append(
            f"The model failed at {failed} of those runs. If that means out of spec, the rate is "
            f"at least {audit.least_rate_with_failures:.2g}."
        )
    return messages
