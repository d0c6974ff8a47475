"""What the verification runs of `focus="yield"` say of the limits that they were drawn for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.analysis.estimate import Estimate
from lejagrid.arrays import Floats, Mask, Values
from lejagrid.formats.npz import Archive
from lejagrid.outputs import checksums
from lejagrid.outputs.outputs import Outputs
from lejagrid.regression.fit import Evaluations, Fit
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.limit_state import LimitState
from lejagrid.reliability.strata import Stratum
from lejagrid.sampling.verification import StratifiedSample

_SAMPLE, _FAILURES, _STREAM = 2**15, 2**11, 11
_SAFE = 3.0  # a U at which a verdict needs no run
_NEGLIGIBLE = 1e-8
UNNAMED = "the spec"  # a result of version 2 has no names for what it verified


@dataclass(frozen=True)
class Verification:
    """The interval comes from the `sample` alone, and the value from the processes of all runs.

    It has k columns: one for each output that it covers, which may be none.
    """

    sample: StratifiedSample
    names: tuple[str, ...]
    fingerprints: tuple[str, ...]  # of those outputs, at the result's runs
    broken: Mask  # (m, k): whether each verification run breaks each output's limits
    expected: float  # the probability that the model succeeds, and breaks any of them
    failures: Mask  # (M, k): the same as `broken`, for equally likely points that break any
    likeliest: Floats  # (1, d); or (0, d) if no such point is predicted
    checksums: Floats | None = None  # (k,): version 2 had these, and a column for each limit
    # (m, k): whether each run's part may break those limits at another operating condition
    in_doubt: Mask | None = None

    @classmethod
    def of(
        cls,
        sample: StratifiedSample,
        names: Sequence[str],
        outputs: Outputs,
        fitted: Fit,
        seed: int,
    ) -> Self:
        """The sample was drawn for the outputs of these `names`."""
        joint, runs = fitted.sampled, fitted.evaluations
        if not names:
            nothing = np.empty((len(sample.failed), 0), dtype=bool)
            return cls(sample, (), (), nothing, 0.0, nothing, runs.points[:0])
        assert sample.values is not None
        margins = outputs.margins(runs.values, logarithms=True)
        owners = np.repeat(range(len(names)), [margins[name].shape[1] for name in names])
        with threadpool_limits(1):
            state = LimitState(
                joint, runs.points, np.hstack([margins[n] for n in names]), runs.failed
            )
            expected, broken, likeliest = _predicted_failures(state, seed)
            in_doubt = _in_doubt(state, sample) if joint.conditions else None

        def by_output(each: Mask) -> Mask:
            return np.column_stack([each[:, owners == k].any(axis=1) for k in range(len(names))])

        fingerprints = outputs.fingerprints(runs.values)
        return cls(
            sample,
            tuple(names),
            tuple(fingerprints[name] for name in names),
            sample.with_failed(outputs.breaks_limits(sample.values, names)),
            expected,
            by_output(broken),
            likeliest,
            in_doubt=None if in_doubt is None else by_output(in_doubt),
        )

    def columns(self, outputs: Outputs, values: Values) -> dict[str, list[int]]:
        """Return those of each output that it covers, given the values at the result's runs."""
        found = {}
        for fault in outputs.faulty_specs:  # there is only its name to go by
            if fault.is_unsaved and fault.name in self.names:
                found[fault.name] = [k for k, name in enumerate(self.names) if name == fault.name]
        if self.checksums is None:
            for name, fingerprint in outputs.fingerprints(values).items():
                if fingerprint in self.fingerprints:
                    found[name] = [self.fingerprints.index(fingerprint)]
            return found
        for name, own in checksums.checksums(outputs, values).items():
            matches = checksums.is_same(own[:, None], self.checksums)
            if matches.any(axis=1).all():
                found[name] = matches.argmax(axis=1).tolist()
        return found

    def rate(self, columns: list[int] | slice = slice(None)) -> Estimate:
        """Return the probability that the model succeeds, and breaks a limit of these columns."""
        lower, upper = self.sample.interval(np.asarray(self.broken[:, columns].any(axis=1)))
        if self.in_doubt is not None:
            may_break = (self.broken | self.in_doubt)[:, columns].any(axis=1)
            upper = self.sample.interval(np.asarray(may_break))[1]
        value = self.expected * self.failures[:, columns].any(axis=1).mean()
        return Estimate(*np.array([np.clip(value, lower, upper), lower, upper]))

    @cached_property
    def is_settled(self) -> bool:
        """Tell whether the runs bear out the processes, and leave the rate within a decade."""
        _, lower, upper = self.rate()
        return bool(lower <= self.expected <= upper <= 10 * lower)

    @property
    def is_negligible(self) -> bool:
        """Tell whether the runs bear out the processes, and leave only a rate too small to tell."""
        return (
            bool(self.expected <= self.rate().upper <= _NEGLIGIBLE) and not self.sample.failed.any()
        )

    @property
    def least_rate_with_failures(self) -> float:
        return self.sample.interval(self.broken.any(axis=1) | self.sample.failed)[0]

    def arrays(self) -> dict[str, Any]:
        arrays = self.sample._replace(points=None)._asdict() | {
            "names": np.array(self.names, dtype=str),
            "fingerprints": np.array(self.fingerprints, dtype=str),
            "broken": self.broken,
            "expected": self.expected,
            "failures": self.failures,
            "likeliest": self.likeliest,
            "checksums": self.checksums,
            "in_doubt": self.in_doubt,
        }
        return {name: array for name, array in arrays.items() if array is not None}

    @classmethod
    def parse(cls, archive: Archive, runs: Evaluations) -> Self:
        strata = archive.finite("strata", None, len(Stratum._fields))
        archive.require(len(strata) and strata.min() >= 0, "strata")
        membership = archive.take("membership", "i", None)
        archive.require(np.isin(membership, range(len(strata))).all(), "membership")
        broken = archive.take("broken", "b", len(membership), None)
        failed, k = archive.take("failed", "b", len(membership)), broken.shape[1]
        failures = archive.take("failures", "b", None, k)
        archive.require(len(failures), "failures")
        names, fingerprints, values, sums = [UNNAMED] * k, [], None, None
        if "checksums" in archive:
            sums = archive.finite("checksums", k)
        else:
            names = archive.take("names", "U", k).tolist()
            fingerprints = archive.take("fingerprints", "U", k).tolist()
            values = archive.values("values", int(np.sum(~failed)))
            archive.require(values.shape[1:] == runs.values.shape[1:], "values")
        return cls(
            StratifiedSample(
                [Stratum(*own) for own in strata.tolist()], membership, failed, values
            ),
            tuple(names),
            tuple(fingerprints),
            broken,
            float(archive.finite("expected")),
            failures,
            archive.finite("likeliest", None, runs.points.shape[1]),
            sums,
            archive.take("in_doubt", "b", *broken.shape) if "in_doubt" in archive else None,
        )


def _predicted_failures(state: LimitState, seed: int) -> tuple[float, Mask, Floats]:
    """Return their probability, the margins that a sample of them breaks, and the likeliest."""
    sample = state.sample(_SAMPLE, [_STREAM, seed])
    u, rng = state.u(sample.z), np.random.default_rng(0)
    logs = np.log(sample.weights + np.finfo(float).tiny) + special.log_ndtr(-u)
    each = state.u_each(rng.choice(sample.z, _FAILURES, p=special.softmax(logs)))
    broken = (each < 0) | (each == each.min(axis=1, keepdims=True))
    failing = sample.z[u < 0]
    likeliest = state.points(design_point(state.u, failing)[None]) if len(failing) else failing
    return float(np.exp(special.logsumexp(logs))), broken, likeliest


def _in_doubt(state: LimitState, sample: StratifiedSample) -> Mask:
    """Tell which margins of each run's part are not safe at the conditions that it did not see."""
    assert sample.points is not None
    u, columns = state.u_at(sample.points, state.settings), state.joint.conditions.columns
    u[(state.settings[:, None, columns] == sample.points[:, columns]).all(axis=2)] = np.inf
    return np.asarray(u.min(axis=0) < _SAFE) & ~sample.failed[:, None]
