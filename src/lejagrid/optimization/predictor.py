"""The yield and the cost that the surrogate predicts for a design.

The yield is given as the reliability index β = Φ⁻¹(yield). Each part of a fixed sample stands for
a small normal cloud, as in a kernel density estimate. So β is smooth, and still points the way
where no part passes, or where all do.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.arrays import Floats
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.surrogate import MarginSurrogate
from lejagrid.reliability.critical import Margins, at_settings, in_blocks
from lejagrid.reliability.importance import ImportanceSample, sample_at_failures

_PARTS_FOR_ERRORS, _PARTS_FOR_COST, _PILOT_PARTS = 4, 32, 32
_MOST_SETTINGS = 8
_IMPORTANCE_SAMPLE = 2**13
_STREAM = 14


class Prediction(NamedTuple):
    beta: Floats  # (m,): the reliability index
    cost: Floats  # (m,): the objective, with the sign with which less is better; or else zero


@dataclass(frozen=True, eq=False)
class Predictor:
    surrogate: MarginSurrogate
    aim: Aim
    settings: Floats  # the conditions at which each part is judged
    size: int  # of the sample of parts
    bandwidth: float  # the clouds' standard deviation, over that of the whole sample
    optimism: float  # standard errors that are added to each margin

    def __call__(self, designs: Floats) -> Prediction:
        numbers = (
            self.size
            * len(self.settings)
            * max(len(self.surrogate.least_spread), self._points.shape[1])
        )
        blocks = [self._predict(designs[own]) for own in in_blocks(len(designs), numbers)]
        return Prediction(*map(np.concatenate, zip(*blocks, strict=True)))

    def near_limits(self, design: Floats) -> tuple[ImportanceSample, Floats]:
        """Return a sample of one design's parts, and each one's least margin over its noise."""
        surrogate, joint = self.surrogate, self.surrogate.joint
        noise = surrogate.least_spread

        def u_each(points: Floats) -> Floats:
            return (surrogate.margins(points) + self.optimism * surrogate.errors(points)) / noise

        def u(z: Floats) -> Floats:
            parts = surrogate.space.parts(design[None], joint.from_normal(z))[0]
            return np.asarray(at_settings(joint, u_each, parts, self.settings).min(axis=(0, 2)))

        sample = sample_at_failures(u, len(joint.names), _IMPORTANCE_SAMPLE, [_STREAM])
        return sample, u(sample.z)

    @cached_property
    def _points(self) -> Floats:
        return sample_of_parts(self.surrogate, self.size)

    def _predict(self, designs: Floats) -> Prediction:
        surrogate = self.surrogate
        parts = surrogate.space.parts(designs, self._points)
        margins = self._at_settings(surrogate.margins, parts)
        if self.optimism:
            errors = self._at_settings(surrogate.errors, parts[:, :_PARTS_FOR_ERRORS])
            margins += self.optimism * errors.mean(axis=2, keepdims=True)
        index = reliability_index(margins, self.bandwidth, surrogate.least_spread)
        return Prediction(index, self._cost(designs, parts))

    def _cost(self, designs: Floats, parts: Floats) -> Floats:
        if self.aim.output is None:
            return self.surrogate.space.prices(designs) * self.aim.is_price
        values = self._at_settings(self.surrogate.objective, parts[:, :_PARTS_FOR_COST])
        return np.asarray((self.aim.sign * values).mean(axis=(2, 3)).max(axis=0))

    def _at_settings(self, function: Margins, parts: Floats) -> Floats:
        """Return (settings, designs, parts, columns), given (designs, parts, d)."""
        flat = parts.reshape(-1, parts.shape[2])
        found = at_settings(self.surrogate.joint, function, flat, self.settings)
        return found.reshape(len(self.settings), *parts.shape[:2], -1)


def sample_of_parts(surrogate: MarginSurrogate, size: int) -> Floats:
    """Return parts of the inputs as given. They come in opposite pairs, which centres them."""
    z = special.ndtri(sobol_points(len(surrogate.joint.names), size // 2, [_STREAM]))
    z = np.stack([z, -z], axis=1).reshape(size, -1)
    return surrogate.joint.from_normal(z / np.sqrt(np.mean(z**2, axis=0)))


def critical_settings(surrogate: MarginSurrogate, aim: Aim, design: Floats) -> Floats:
    """Return the few conditions that may be the worst for the parts of designs like this one."""
    joint = surrogate.joint
    if len(settings := joint.conditions.grid()) <= _MOST_SETTINGS:
        return settings
    parts = surrogate.space.parts(design[None], sample_of_parts(surrogate, _PILOT_PARTS))[0]
    at_each = partial(at_settings, joint, parts=parts, settings=settings)
    margins = at_each(surrogate.margins) - at_each(surrogate.errors)
    margins /= np.hypot(margins.std(axis=1), surrogate.least_spread).mean(axis=0)
    chosen = []
    if aim.output is not None:
        chosen.append(int((aim.sign * at_each(surrogate.objective)).mean(axis=(1, 2)).argmax()))

    # Each further one is that which lowers the margins most, where they are near their limits.
    worst = margins.min(axis=0)
    weights = 1 / (1 + (worst - min(worst.min(), 0)) ** 2)
    so_far = margins[chosen].min(axis=0) if chosen else margins.max(axis=0)
    while len(chosen) < _MOST_SETTINGS:
        gains = np.sum(weights * np.maximum(so_far - margins, 0), axis=(1, 2))
        if chosen and gains.max() == 0:
            break
        chosen.append(int(gains.argmax()))
        so_far = np.minimum(so_far, margins[chosen[-1]])
    return settings[chosen]


def reliability_index(margins: Floats, bandwidth: float, floor: Floats | float) -> Floats:
    """Return β for each design, given (settings, designs, parts, k) margins and their noise."""
    mean, spread = margins.mean(axis=2, keepdims=True), margins.std(axis=2, keepdims=True)
    # The sample is drawn in, so that with the clouds it has the variance that it had without.
    drawn_in = mean + np.sqrt(1 - bandwidth**2) * (margins - mean)
    u = (drawn_in / np.hypot(bandwidth * spread, floor)).min(axis=0).min(axis=2)
    # Either share may underflow, so the smaller one is taken in its logarithm.
    passing, failing = (
        special.logsumexp(special.log_ndtr(own), axis=1) - np.log(u.shape[1]) for own in (u, -u)
    )
    smaller = special.ndtri_exp(np.minimum(passing, failing))
    return np.where(passing < failing, smaller, -smaller)
