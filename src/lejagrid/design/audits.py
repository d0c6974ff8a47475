"""The rows of an audit. Each records its stratum and its spec, so none is ever drawn again."""

import json
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Ints, Mask
from lejagrid.design.problem import Problem
from lejagrid.design.runs import Role, Run, succeeded, values_of
from lejagrid.reliability.importance import Pool
from lejagrid.reliability.limit_state import LimitState
from lejagrid.reliability.spec import Spec, checksum, is_same_checksum
from lejagrid.reliability.strata import Stratum, allocate, stratify


class Tally(NamedTuple):
    """What the audits of one spec have found, in their m runs that are in."""

    strata: list[Stratum]
    membership: Ints  # (m,): each run's stratum
    broken: Mask  # (m, k): whether it breaks each limit
    failed: Mask  # (m,): whether the model failed instead


def audit_rows(
    problem: Problem,
    state: LimitState,
    pool: Pool,
    earlier: Sequence[Run],
    count: int,
    rng: np.random.Generator,
) -> list[Run]:
    assert problem.spec is not None
    strata, members = zip(*stratify(pool, state.safety(pool.scores)), strict=True)
    without = [run.id for run in earlier if run.source.value is None]
    facts = {"strata": strata, "checksum": _checksum(problem.spec, earlier), "without": without}
    chosen = allocate(strata, count).tolist()
    odds = [pool.weights[rows] / pool.weights[rows].sum() for rows in members]
    drawn = [rng.choice(members[k], p=odds[k]) for k in chosen]
    points, text = problem.joint.at_scores(pool.scores[drawn]), json.dumps(facts)
    return [Run(point, Role.AUDIT, text, k) for point, k in zip(points, chosen, strict=True)]


def tally(spec: Spec, rows: Sequence[Run]) -> Tally | None:
    """Count the latest audit of this spec, and any before it with no aimed run between them.

    Each is an estimate of the rate, so their mean is one too, with the strata of all.
    """
    audits: list[list[Run]] = []
    told = [run for run in rows if run.source.is_paid]
    for _, (first, *others) in groupby(reversed(told), lambda run: run.step):
        if first.role is Role.AUDIT and _is_of(spec, first, rows):
            audits.append([first, *others])
        elif first.role is Role.AIMED and audits:
            break
    runs = [run for audit in audits for run in audit]
    if not succeeded(runs):
        return None
    strata: list[Stratum] = []
    membership: list[int] = []
    for audit in audits:
        membership += [len(strata) + _stratum_of(run) for run in audit]
        own = np.array(json.loads(audit[0].sequence)["strata"]) * len(audit) / len(runs)
        strata += [Stratum(*numbers) for numbers in own.tolist()]
    failed = np.array([run.source.value is None for run in runs])
    margins = spec.margins(values_of(succeeded(runs)))
    broken = np.zeros((len(runs), margins.shape[1]), dtype=bool)
    broken[~failed] = margins < 0
    return Tally(strata, np.array(membership), broken, failed)


def _is_of(spec: Spec, audited: Run, rows: Sequence[Run]) -> bool:
    """Tell whether the runs before an audit still have the margins that they had then."""
    facts = json.loads(audited.sequence)
    earlier = [run for run in rows if run.id < audited.step and run.id not in facts["without"]]
    return is_same_checksum(_checksum(spec, earlier), facts["checksum"])


def _checksum(spec: Spec, runs: Sequence[Run]) -> float:
    good = succeeded(runs)
    return checksum(spec.margins(values_of(good))) if good else 0.0


def _stratum_of(run: Run) -> int:
    assert isinstance(run.place, int)
    return run.place
