"""Choose the runs that teach a limit state the most."""

from collections.abc import Sequence

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from lejagrid.arrays import Floats, Ints
from lejagrid.inputs.joint import Joint
from lejagrid.regression.ensemble import sites_of
from lejagrid.reliability.importance import CAUTION, ImportanceSample
from lejagrid.reliability.limit_state import LimitState

_CANDIDATES = 300
_EVEN_CANDIDATES = 30  # no candidate counts more than the one of this rank


def most_informative(
    state: LimitState, sample: ImportanceSample, u: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Return the points that most reduce the variance where the sample may be misjudged."""
    log_risk = np.log(sample.weights + np.finfo(float).tiny)
    log_risk += special.log_ndtr(-np.abs(u) / CAUTION)
    # Gumbel's noise turns sorting into drawing without replacement.
    rows = np.argsort(-log_risk - rng.gumbel(size=len(u)))[: max(_CANDIDATES, count)]
    risk = np.exp(np.minimum(log_risk[rows] - np.sort(log_risk[rows])[-_EVEN_CANDIDATES], 0))
    z = sample.z[rows]
    points = state.points(z)
    binding, sites = state.u_each(z).argmin(axis=1), sites_of(state.joint, points)
    gains = [
        VarianceReduction(kriging.covariance(sites), kriging.tuning.nugget, risk * is_binding)
        for own, kriging in state.groups
        if (is_binding := np.isin(binding, own)).any()
    ]
    return points[most_gainful(gains, len(rows), count)]


def most_gainful(gains: Sequence["VarianceReduction"], candidates: int, count: int) -> list[int]:
    """Choose one candidate after the other, each as if those before it had been run."""
    chosen: list[int] = []
    for _ in range(count):
        total = sum((gain.of_each() for gain in gains), np.zeros(candidates))
        total[chosen] = -1
        chosen.append(int(total.argmax()))
        for gain in gains:
            gain.take(chosen[-1])
    return chosen


class VarianceReduction:
    """The share of each candidate's variance that a run would remove, summed with their risks."""

    def __init__(self, covariance: Floats, noise: float, risk: Floats) -> None:
        self._covariance, self._noise = covariance, noise
        self._weights = risk / self._variance

    @property
    def _variance(self) -> Floats:
        return np.maximum(np.diag(self._covariance), 0) + self._noise

    def of_each(self) -> Floats:
        return self._weights @ self._covariance**2 / self._variance

    def take(self, row: int) -> None:
        # Round-off can break Cauchy and Schwarz's bound, and each step would square the excess.
        bound = np.sqrt(self._variance * self._variance[row])
        column = self._covariance[row].clip(-bound, bound)
        self._covariance -= np.outer(column, column / self._variance[row])


def exploring(
    joint: Joint, taken: Floats, index: float, count: int, rng: np.random.Generator
) -> Floats:
    """Return points far from those `taken`, as far out as failures of this reliability index.

    They look for a region of which the processes know nothing.
    """
    d = len(joint.names)
    directions = rng.standard_normal((max(_CANDIDATES, count), d))
    radii = np.sqrt((index + rng.random(len(directions))) ** 2 + d - 1)
    points = joint.from_normal(directions * (radii / np.linalg.norm(directions, axis=1))[:, None])
    if joint.conditions:
        corners = rng.choice(joint.conditions.corners(), len(points[::2]))
        points[::2] = joint.conditions.applied(points[::2], corners)
    x, others = sites_of(joint, points).standard, sites_of(joint, taken).standard
    return points[furthest(x, others, count)]


def furthest(candidates: Floats, taken: Floats, count: int) -> Ints:
    gaps, chosen = cdist(candidates, taken).min(axis=1), np.zeros(count, dtype=np.int64)
    for k in range(count):
        chosen[k] = gaps.argmax()
        gaps = np.minimum(gaps, np.linalg.norm(candidates - candidates[chosen[k]], axis=1))
    return chosen
