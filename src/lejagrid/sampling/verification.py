"""Verification runs: a stratified sample around the limits, whose true verdicts give a rate.

Each row records the strata, and the premises on which they were drawn: the limits, the outputs'
values at the earlier runs, and the runs that had failed. The inputs are those of its campaign.
With operating conditions the strata are of parts, and each is run where it should be worst.
"""

import json
from collections.abc import Sequence
from itertools import groupby, takewhile
from typing import Any, NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Mask, Values
from lejagrid.inputs.conditions import Conditions
from lejagrid.outputs import checksums
from lejagrid.outputs.outputs import Outputs
from lejagrid.reliability.importance import ImportanceSample
from lejagrid.reliability.limit_state import LimitState
from lejagrid.reliability.strata import Stratum, allocate, draw, interval, stratify
from lejagrid.sampling.runs import Role, Run, succeeded, values_of


class StratifiedSample(NamedTuple):
    """The m verification runs that are in."""

    strata: list[Stratum]
    membership: Ints  # (m,): each run's stratum
    failed: Mask  # (m,): whether the model failed there
    values: Values | None  # of the others; a result of version 2 did not keep them
    points: Floats | None = None  # (m, d); no result keeps them

    def interval(self, is_hit: Mask) -> tuple[float, float]:
        """Return that of the probability of an event within the strata, given its (m,) hits."""
        runs = np.bincount(self.membership, minlength=len(self.strata))
        hits = np.bincount(self.membership[is_hit], minlength=len(self.strata))
        return interval(self.strata, runs, hits)

    def with_failed(self, verdicts: Mask) -> Mask:
        """Extend those of the runs that succeeded to all m. A failed run breaks no limit."""
        extended = np.zeros((len(self.failed), *verdicts.shape[1:]), dtype=bool)
        extended[~self.failed] = verdicts
        return extended


def verification_rows(
    outputs: Outputs,
    state: LimitState,
    sample: ImportanceSample,
    earlier: Sequence[Run],
    others: Sequence[Run],
    count: int,
    rng: np.random.Generator,
) -> list[Run]:
    """`state` has learnt from the `earlier` rows of this campaign, and from the `others`."""
    u = state.u(sample.z)
    strata, members = zip(*stratify(sample, u), strict=True)
    facts = {
        "strata": strata,
        "outputs": _fingerprints(outputs, earlier),
        "failed": _failed_ids([*others, *earlier]),
    }
    if state.joint.conditions:
        facts["conditions"] = list(state.joint.conditions.tables)
    chosen = allocate(strata, count).tolist()
    z: Floats = draw(sample, u, [members[k] for k in chosen], state.u, rng)
    points, text = state.points(z), json.dumps(facts)
    return [Run(point, Role.VERIFICATION, text, k) for point, k in zip(points, chosen, strict=True)]


def runs_since(rows: Sequence[Run]) -> list[Run]:
    """Return the good runs that came after the last verification run."""
    return succeeded(takewhile(lambda run: run.role is not Role.VERIFICATION, reversed(rows)))


def stratified_sample(
    outputs: Outputs, conditions: Conditions, rows: Sequence[Run], others: Sequence[Run]
) -> tuple[StratifiedSample, list[str]] | None:
    """Return the latest one that covers most of these limits, and the outputs that it covers.

    It includes any before it with no learning between them. Each is an estimate of the rate, so
    their mean is one too, with the strata of all.
    """
    told = [run for run in rows if run.source.is_paid]
    steps = [list(step) for _, step in groupby(reversed(told), lambda run: run.step)]
    covered = {
        step[0]: _covered(outputs, step[0], rows, others)
        for step in steps
        if step[0].role is Role.VERIFICATION and _is_for(conditions, step[0])
    }
    names = max(covered.values(), key=len, default=[])
    samples: list[list[Run]] = []
    for step in steps:
        if step[0] in covered and set(covered[step[0]]) >= set(names):
            samples.append(step)
        elif step[0].role is Role.LEARNING and samples:
            break
    runs = [run for sample in samples for run in sample]
    if not succeeded(runs):
        return None
    strata: list[Stratum] = []
    membership: list[int] = []
    for sample in samples:
        membership += [len(strata) + _stratum_of(run) for run in sample]
        own = np.array(json.loads(sample[0].sequence)["strata"]) * len(sample) / len(runs)
        strata += [Stratum(*numbers) for numbers in own.tolist()]
    failed = np.array([run.source.value is None for run in runs])
    values, points = values_of(succeeded(runs)), np.array([run.point for run in runs])
    return StratifiedSample(strata, np.array(membership), failed, values, points), names


def _is_for(conditions: Conditions, run: Run) -> bool:
    """An input can become a condition, or cease to be one, within a campaign."""
    now = list(conditions.tables) if conditions else []
    return bool(json.loads(run.sequence).get("conditions", []) == now)


def _covered(outputs: Outputs, run: Run, rows: Sequence[Run], others: Sequence[Run]) -> list[str]:
    """Return the outputs for which the premises of this verification run still hold."""
    facts, earlier = json.loads(run.sequence), [row for row in rows if row.id < run.step]
    if "checksum" in facts:
        return outputs.limited if _has_checksum(outputs, facts, earlier) else []
    # The strata leave out where the model failed, which is wrong once it has been mended.
    if not set(facts["failed"]) <= set(_failed_ids([*others, *earlier])):
        return []
    then = facts["outputs"].values()
    return [name for name, now in _fingerprints(outputs, earlier).items() if now in then]


def _has_checksum(outputs: Outputs, facts: dict[str, Any], earlier: Sequence[Run]) -> bool:
    """Tell the same of a row from a store of version 3."""
    good = succeeded(earlier)
    if not (good and outputs.limited) or any(run.id in facts["without"] for run in good):
        return False
    total = sum(own.sum() for own in checksums.checksums(outputs, values_of(good)).values())
    return bool(checksums.is_same(total, facts["checksum"]))


def _fingerprints(outputs: Outputs, runs: Sequence[Run]) -> dict[str, str]:
    good = succeeded(runs)
    return outputs.fingerprints(values_of(good) if good else np.zeros((1, *outputs.shape)))


def _failed_ids(runs: Sequence[Run]) -> list[int]:
    return [run.id for run in runs if run.source.reason is not None]


def _stratum_of(run: Run) -> int:
    assert isinstance(run.place, int)
    return run.place
