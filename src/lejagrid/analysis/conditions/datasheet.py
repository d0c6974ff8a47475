"""The minimum, the typical value and the maximum of real outputs, over parts and conditions.

The minimum is what all but 0.135% of the parts stay above at every condition, which for a normal
distribution is three standard deviations. The typical value is the median over the parts of each
part's median over the conditions.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.analysis.conditions.errors import ConditionErrors
from lejagrid.analysis.conditions.parts import critical_for, least_odds, plain_parts
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.arrays import Floats
from lejagrid.reliability.critical import at_settings, in_blocks

_TAIL = special.ndtr(-3)
_OF_RANKS = special.ndtri(0.995)  # standard errors of a sample quantile's rank
_FEWEST_FOR_TAIL = 2**13  # parts; with fewer, too few lie beyond it to bound it
_FOR_MEDIAN = 16  # a median takes so many times fewer predictions than a tail


class Datasheet(NamedTuple):
    """Of k outputs."""

    minimum: Estimate  # (k,)
    typical: Estimate
    maximum: Estimate
    lowest: Floats  # (N, k): what each of a sample of parts has at its worst condition
    highest: Floats

    def agreeing_with(self, limits: Floats, most_out_of_spec: Floats) -> "Datasheet":
        """If fewer parts than its tail break the (2, k) limits, both extremes lie within them."""
        lower, upper = np.where(most_out_of_spec < _TAIL, limits, [[-np.inf], [np.inf]])
        return self._replace(
            minimum=Estimate(*np.clip(self.minimum, lower, upper)),
            maximum=Estimate(*np.clip(self.maximum, lower, upper)),
        )


def datasheet(validated: ValidatedFit) -> Datasheet:
    """The values of `validated` are real, with a column for each output."""
    both = validated.deriving(lambda values: np.c_[values, -values])
    found = both.columns
    pooled = [np.quantile(own.predictive, _TAIL) for own in found.evidence]
    errors = ConditionErrors(both, found.centre + found.unit * pooled)
    with threadpool_limits(1):
        likely, least, most = _lowest(both, errors)
        typical = _typical(validated)
    value, lower, upper = (_quantile(own, _TAIL) for own in (likely, least, most))
    ends = _if_known(errors, Estimate(value.value, lower.lower, upper.upper))
    lows, negated = np.split(ends, 2, axis=1)
    lowest, highest = np.split(likely, 2, axis=1)
    return Datasheet(Estimate(*lows), typical, Estimate(*-negated[[0, 2, 1]]), lowest, -highest)


def _lowest(validated: ValidatedFit, errors: ConditionErrors) -> Floats:
    """Return the (3, N, k) lowest values of a sample of parts: likely, at least and at most."""
    joint, (settings, gap) = validated.described, critical_for(validated, errors.reach)
    fewest = _FEWEST_FOR_TAIL // validated.thinning
    parts = joint.from_normal(plain_parts(validated, len(settings), fewest).z)
    odds = least_odds(validated, parts, settings)
    parts = parts[odds >= min(0.5, np.quantile(odds, 0.99))]

    bias, scatter, shift = (own[:, :, None] for own in errors.at(settings))
    # Errors that differ between the conditions make the least of them lower still.
    further = shift + gap + scatter * errors.unshared * np.sqrt(2 * np.log(len(settings)))
    normal, blocks = np.random.default_rng(0).standard_normal((len(parts), 1)), []
    for rows in in_blocks(len(parts), len(settings) * validated.width):
        values = at_settings(joint, validated.predict, parts[rows], settings)
        values = values + bias + scatter * normal[rows]
        each = values[0], (values - further).min(axis=0), (values + shift).max(axis=0)
        blocks.append([own.min(axis=0) for own in each])
    return np.concatenate(blocks, axis=1)


def _typical(validated: ValidatedFit) -> Estimate:
    joint = validated.described
    settings = joint.conditions.grid()
    parts = joint.from_normal(plain_parts(validated, _FOR_MEDIAN * len(settings), fewest=2**8).z)
    medians = [
        np.median(at_settings(joint, validated.predict, parts[rows], settings), axis=0)
        for rows in in_blocks(len(parts), len(settings) * validated.width)
    ]
    value, lower, upper = _quantile(np.concatenate(medians), 0.5)
    errors = ConditionErrors(validated, value)
    bias, scatter, shift = errors.at(settings)
    half = np.median((np.abs(bias) + shift + scatter).max(axis=0), axis=0)
    return Estimate(*_if_known(errors, Estimate(value, lower - half, upper + half)))


def _quantile(sample: Floats, probability: float) -> Estimate:
    """Return that of each column, with an interval from the ranks beside it."""
    half = _OF_RANKS * np.sqrt(probability * (1 - probability) / len(sample))
    value, lower, upper = np.quantile(
        sample, np.clip(probability + half * np.r_[0, -1, 1], 0, 1), axis=0
    )
    return Estimate(value, lower if half < probability else np.full_like(lower, -np.inf), upper)


def _if_known(errors: ConditionErrors, estimate: Estimate) -> Floats:
    parts = np.array(estimate)
    if not errors.is_known:
        parts[1], parts[2] = -np.inf, np.inf
    return parts
