"""Confront a surrogate with the runs that are no validation runs.

Those can lie where no random run does, so the measured error says nothing of them.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.arrays import CONSTANT_WITHIN, Floats, Mask, Values
from lejagrid.inputs.joint import Joint
from lejagrid.regression.ensemble import sites_of

BEYOND_ERROR = 10  # times the measured error: a larger residual is no chance
# In standard deviations of the output: a smaller residual is ignored, and a larger one changes
# the answers.
NOTICED, MATERIAL = 1e-3, 1e-2
_OFF_CENTRE = 0.1  # in standard normal space


class MissedRuns(NamedTuple):
    """The j runs that the surrogate misses."""

    points: Floats  # (j, d)
    values: Values  # (j, ...)
    predicted: Values  # (j, ...)
    should_fit: Mask  # (j,): not so a grid's node, which may be remote, or a run outside the fit


class Accuracy(NamedTuple):
    """What the validation runs have shown, for each of k outputs."""

    mean: Values
    std: Floats
    error: Floats  # the RMS residual

    @classmethod
    def of(cls, values: Values, predicted: Values, weights: Floats) -> "Accuracy":
        values, predicted = _flat(values), _flat(predicted)
        mean = np.average(values, axis=0, weights=weights)
        return cls(mean, _rms(values - mean, weights), _rms(values - predicted, weights))

    def is_missed(self, values: Values, predicted: Values, least: float) -> Mask:
        """Tell which of n runs are missed by more than chance, and `least` standard deviations."""
        values, predicted = _flat(values), _flat(predicted)
        distance = np.minimum(np.abs(values - self.mean), np.abs(predicted - self.mean))
        scores = np.divide(distance, self.std, out=np.zeros_like(distance), where=self.std > 0)
        growth = np.maximum(np.hypot(1, scores) / np.sqrt(2), 1)  # errors are larger in the tails
        round_off = 100 * CONSTANT_WITHIN * (np.abs(self.mean) + np.abs(values))
        allowed = np.maximum(BEYOND_ERROR * growth * self.error, least * self.std) + round_off
        return np.asarray((np.abs(values - predicted) > allowed).any(axis=1))


def normal_coordinates(joint: Joint, points: Floats) -> Floats:
    """Return (n, d) points in standard normal space; the ends of a bounded input stay finite."""
    standard, uniform = sites_of(joint, points)
    z = special.ndtri(uniform)
    return np.sign(z) * np.minimum(np.abs(z), np.abs(standard))


def probability_beyond(joint: Joint, points: Floats) -> Floats:
    """Return that of lying further out than each point, in the inputs in which it is off centre."""
    z = normal_coordinates(joint, points)
    dimensions = np.maximum(np.sum(np.abs(z) > _OFF_CENTRE, axis=1), 1)
    return special.chdtrc(dimensions, np.sum(z**2, axis=1))


def _flat(values: Values) -> Values:
    return values.reshape(len(values), np.prod(values.shape[1:], dtype=int))


def _rms(values: Values, weights: Floats) -> Floats:
    return np.hypot.reduce(np.abs(values) * np.sqrt(weights / weights.sum())[:, None])
