"""Sobol indices of a surrogate by sampling, and intervals that allow for its error.

A and B are independent samples, and A_k is A with the inputs of group k taken from B. Then

    V_k = E[(s(B) − μ) (s(A_k) − s(A))],    V_k^total = E|s(A_k) − s(A)|² / 2,
    V_jk = E[(s(A_j) − s(A)) (s(B_k) − s(B))].
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis import chaos
from lejagrid.analysis.estimate import Estimate, SobolEstimates
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.analysis.weighted import sampling_error
from lejagrid.arrays import Floats, Mask, Values
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points

_REPLICATES = 8
_POINTS_PER_CALL = 2**12  # fewer would leave the surrogate little to share among threads
_WORK = 2**28  # calls of the surrogate, times the cost of one


class Shares(NamedTuple):
    """Shares of the variance, with half the width of their sampling interval."""

    value: Floats
    doubt: Floats

    def allowing_for(self, error: Floats) -> Estimate:
        """Widen the intervals for a surrogate with this relative RMS error.

        A share is sin² of the angle between the centred output and a subspace. An error ε turns
        the output by at most arcsin ε, whichever inputs it depends on.
        """
        turn = np.arcsin(np.minimum(error, 1)) + 1e-12

        def turned(share: Floats, sign: int) -> Floats:
            angle = np.arcsin(np.sqrt(share.clip(0, 1))) + sign * turn
            return np.sin(angle.clip(0, np.pi / 2)) ** 2

        value = self.value.clip(0, 1)
        return Estimate(value, turned(value - self.doubt, -1), turned(value + self.doubt, 1))


class PickFreeze:
    """`surrogate` maps (n, d) points to (n, outputs) values that vary by about 1.

    The `cost` of one point, in evaluations of a covariance, decides the size of the sample.
    """

    def __init__(
        self, surrogate: Callable[[Floats], Values], joint: Joint, cost: int, thinning: int = 1
    ) -> None:
        self._surrogate, self.joint = surrogate, joint
        d = len(joint.tables)
        affordable = _WORK // ((cost * (1 + d // 20) + 30 * d) * (len(joint.groups) + 2))
        self._size = max(2 ** min(affordable.bit_length(), 16) // thinning, 2**10) // _REPLICATES
        self._group_of = np.empty(len(joint.tables), dtype=np.int64)
        for k, columns in enumerate(joint.groups):
            self._group_of[columns] = k

    def first_and_total(self) -> tuple[Shares, Shares]:
        """Return both, each (d, outputs)."""
        first, total, variances = [], [], []
        for a, b, at_a, at_b in self._replicates():
            partner = np.conj(at_b - at_b.mean(axis=0))
            sums = [
                (np.mean(partner * change, axis=0).real, np.mean(np.abs(change) ** 2, axis=0) / 2)
                for change in self._changes(a, b, at_a)
            ]
            first.append(np.array(sums)[self._group_of, 0])
            total.append(np.array(sums)[self._group_of, 1])
            variances.append(np.r_[at_a, at_b].var(axis=0))
        return _shares(first, variances), _shares(total, variances)

    def second(self) -> Shares:
        """Return the (d, d, outputs) shares of the interactions."""
        pairs, variances = [], []
        for a, b, at_a, at_b in self._replicates():
            from_a = np.array(list(self._changes(a, b, at_a))).transpose(2, 0, 1)
            from_b = np.array(list(self._changes(b, a, at_b))).transpose(2, 1, 0)
            products = (from_a.conj() @ from_b).real.T / self._size
            products = (products + products.swapaxes(0, 1)) / 2
            products[np.diag_indices(len(products))] = 0
            pairs.append(products[np.ix_(self._group_of, self._group_of)])
            variances.append(np.r_[at_a, at_b].var(axis=0))
        return _shares(pairs, variances)

    def _replicates(self) -> Iterator[tuple[Floats, Floats, Values, Values]]:
        d = len(self._group_of)
        for replicate in range(_REPLICATES):
            unit = sobol_points(2 * d, self._size, [2, replicate])
            a, b = self.joint.points(unit[:, :d]), self.joint.points(unit[:, d:])
            yield a, b, self._surrogate(a), self._surrogate(b)

    def _changes(self, base: Floats, other: Floats, at_base: Values) -> Iterator[Values]:
        groups, together = self.joint.groups, max(_POINTS_PER_CALL // len(base), 1)
        for first in range(0, len(groups), together):
            own = groups[first : first + together]
            mixed = np.tile(base, (len(own), 1, 1))
            for points, columns in zip(mixed, own, strict=True):
                points[:, columns] = other[:, columns]
            values = self._surrogate(mixed.reshape(-1, base.shape[1]))
            yield from values.reshape(len(own), *at_base.shape) - at_base


def sobol_estimates(
    sampler: PickFreeze, polynomial: Surrogate | None, exact: Mask, error: Floats
) -> SobolEstimates:
    """Take the indices of the `exact` outputs from the polynomial, and sample the others.

    `error` has the outputs' shape. It bounds their relative errors, and is NaN for a constant.
    """
    joint, shape = sampler.joint, np.shape(error)
    d, flat_error = len(joint.names), np.ravel(error)

    def combined(sampled: Shares | None, known: Floats | None) -> Estimate:
        if known is not None:
            sampled = sampled or Shares(known, np.zeros_like(known))
            sampled = Shares(np.where(exact, known, sampled.value), sampled.doubt * ~exact)
        assert sampled is not None
        parts = np.where(np.isnan(flat_error), np.nan, sampled.allowing_for(flat_error))
        return Estimate(*parts.reshape(*parts.shape[:-1], *shape))

    def second_order() -> Estimate:
        with threadpool_limits(1):
            sampled = None if exact.all() else sampler.second()
        return combined(sampled, terms and chaos.pair_variances(terms[0], d, terms[1]))

    terms = polynomial.variance_shares() if polynomial is not None else None
    known = chaos.partial_variances(terms[0], d, terms[1]) if terms else (None, None)
    with threadpool_limits(1):
        sampled = (None, None) if exact.all() else sampler.first_and_total()
    first, total = map(combined, sampled, known)
    return SobolEstimates(first, total, joint.correlated_names, second_order)


def _shares(partial: list[Floats], variances: list[Floats]) -> Shares:
    variance = np.maximum(np.mean(variances, axis=0), np.finfo(float).tiny)
    value = np.mean(partial, axis=0) / variance
    deviations = [(v_k - value * v) / variance for v_k, v in zip(partial, variances, strict=True)]
    return Shares(value, sampling_error(np.array(deviations)))
