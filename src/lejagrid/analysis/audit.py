"""What the runs of `focus="yield"` say of their spec."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.analysis.estimate import Estimate
from lejagrid.arrays import Floats, Ints, Mask
from lejagrid.design.audits import Tally
from lejagrid.formats.npz import Archive
from lejagrid.inputs.joint import Joint
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.limit_state import LimitState
from lejagrid.reliability.spec import checksums
from lejagrid.reliability.strata import Stratum, interval

_POOL, _FAILURES, _STREAM = 2**15, 2**11, 11


@dataclass(frozen=True)
class Audit:
    """The interval comes from the `tally` alone, and the value from the processes of all runs."""

    tally: Tally
    expected: float  # the probability that the model succeeds, and breaks one of the k limits
    failures: Mask  # (M, k): the limits broken at equally likely points that break any
    likeliest: Floats  # (1, d); or (0, d) if no such point is predicted
    checksums: Floats  # (k,): of each limit's margins at the result's runs

    @classmethod
    def of(
        cls, tally: Tally, joint: Joint, points: Floats, margins: Floats, failed: Floats, seed: int
    ) -> Self:
        """Fit all runs: (n, k) margins at (n, d) points, and the points at which it `failed`."""
        with threadpool_limits(1):
            state = LimitState(joint, points, margins, failed)
            pool = state.pool(_POOL, [_STREAM, seed])
            safety, rng = state.safety(pool.scores), np.random.default_rng(0)
            logs = np.log(pool.weights + np.finfo(float).tiny) + special.log_ndtr(-safety)
            safeties = state.safeties(rng.choice(pool.scores, _FAILURES, p=special.softmax(logs)))
            failures = (safeties < 0) | (safeties == safeties.min(axis=1, keepdims=True))
            failing = pool.scores[safety < 0]
            nearest = design_point(state.safety, failing)[None] if len(failing) else failing
        expected = float(np.exp(special.logsumexp(logs)))
        return cls(tally, expected, failures, joint.at_scores(nearest), checksums(margins))

    def limits_with(self, margins: Floats) -> Ints:
        """Return the numbers of the limits that have these (n, j) margins at the result's runs."""
        return np.abs(checksums(margins)[:, None] - self.checksums).argmin(axis=1)

    def rate(self, limits: Ints | slice = slice(None)) -> Estimate:
        """Return the probability that the model succeeds, and breaks one of these limits."""
        lower, upper = self._interval(self.tally.broken[:, limits].any(axis=1))
        value = self.expected * self.failures[:, limits].any(axis=1).mean()
        return Estimate(*np.array([np.clip(value, lower, upper), lower, upper]))

    @property
    def is_settled(self) -> bool:
        """Tell whether the runs bear out the processes, and leave the rate within a decade."""
        _, lower, upper = self.rate()
        return bool(lower <= self.expected <= upper <= 10 * lower)

    @property
    def least_rate_with_failures(self) -> float:
        return self._interval(self.tally.broken.any(axis=1) | self.tally.failed)[0]

    def _interval(self, is_hit: Any) -> tuple[float, float]:
        strata, membership = self.tally.strata, self.tally.membership
        runs, hits = (
            np.bincount(own, minlength=len(strata)) for own in (membership, membership[is_hit])
        )
        return interval(strata, runs, hits)

    def arrays(self) -> dict[str, Any]:
        own = {name: array for name, array in vars(self).items() if name != "tally"}
        return own | self.tally._asdict()

    @classmethod
    def parse(cls, archive: Archive, dimension: int) -> Self:
        strata = archive.finite("strata", None, len(Stratum._fields))
        archive.require(len(strata) and strata.min() >= 0, "strata")
        membership = archive.take("membership", "i", None)
        archive.require(np.isin(membership, range(len(strata))).all(), "membership")
        broken = archive.take("broken", "b", len(membership), None)
        failed = archive.take("failed", "b", len(membership))
        failures = archive.take("failures", "b", None, broken.shape[1])
        archive.require(failures.size, "failures")
        return cls(
            Tally([Stratum(*numbers) for numbers in strata.tolist()], membership, broken, failed),
            float(archive.finite("expected")),
            failures,
            archive.finite("likeliest", None, dimension),
            archive.finite("checksums", broken.shape[1]),
        )
