"""The probability that each part of a sample breaks a margin at any of its conditions.

The measured errors turn the margin at each condition into a probability p of being broken. A
validation run sees one condition, and so cannot tell whether the errors at several go together.
The bounds of Boole and Fréchet allow for any dependence: the part's probability lies between
max p and Σ p.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.analysis.conditions.margins import PartMargins
from lejagrid.arrays import Floats
from lejagrid.reliability.critical import in_blocks
from lejagrid.reliability.importance import ImportanceSample


class Verdicts(NamedTuple):
    """Of N parts, m margins and k settings."""

    least: Floats  # (N, m)
    likely: Floats
    most: Floats
    weights: Floats  # (N,): 0 where the model is expected to fail at some condition
    at_settings: Floats  # (k, m): the rate at each setting alone

    def likely_any(self, numbers: list[int]) -> Floats:
        """Return each part's probability of breaking any of these margins."""
        with np.errstate(divide="ignore"):
            return -np.expm1(np.log1p(-self.likely[:, numbers]).sum(axis=1))


def judge(margins: PartMargins, sample: ImportanceSample) -> Verdicts:
    rng, parts = np.random.default_rng(0), margins.joint.from_normal(sample.z)
    weights, blocks = sample.weights.copy(), []
    at_settings = np.zeros((len(margins.settings), len(margins.evidence)))
    with threadpool_limits(1):
        for rows in in_blocks(len(parts), len(margins.settings) * margins.validated.width):
            weights[rows] *= margins.succeeds(parts[rows])
            *of_parts, at_each = _probabilities(margins, parts[rows], rng)
            blocks.append(of_parts)
            at_settings += weights[rows] @ at_each
    least, likely, most = np.concatenate(blocks, axis=1)
    return Verdicts(least, likely, most, weights, at_settings)


def _probabilities(margins: PartMargins, parts: Floats, rng: np.random.Generator) -> list[Floats]:
    """Return the least, the likely and the most (n, m) ones, and the (k, n, m) ones at each."""
    lowest, predicted, highest = margins.with_steps_shaken(parts, rng)
    bias, scatter, shift = (own[:, :, None] for own in margins.errors)
    hopeful = ((highest + bias + shift) / scatter).max(axis=0)
    likely = (predicted + bias[0]) / scatter[0]
    cautious = ((lowest + bias - shift - margins.gap) / scatter).min(axis=0)

    # What twins have shown to be the part's own error is drawn once for all conditions.
    unshared = margins.measured.unshared
    shared = np.sqrt(1 - unshared**2) * rng.standard_normal(predicted.shape[1:])
    least = special.ndtr(-hopeful.min(axis=0))
    most = special.ndtr((shared - cautious) / unshared).sum(axis=0).clip(max=1)
    if_together = special.ndtr(-likely.min(axis=0))
    if_independent = 1 - special.ndtr((likely - shared) / unshared).prod(axis=0)
    return [least, (if_together + if_independent) / 2, most, special.ndtr(-likely)]
