"""Search a surrogate for the parts that break some margins at any of their conditions."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis.conditions.margins import PartMargins
from lejagrid.analysis.failure_search import SEARCH_SAMPLE, SOFTNESS
from lejagrid.arrays import Floats, Ints
from lejagrid.reliability.design_point import design_point
from lejagrid.reliability.importance import ImportanceSample, sample_at_failures
from lejagrid.reliability.limit_state import similar_margins

_STREAM = 14


def near_failures(margins: PartMargins, numbers: list[int]) -> ImportanceSample:
    """Search each group of similar margins, as other conditions may fail other parts."""
    u = partial(_u, margins, numbers)
    side_by_side = np.hstack([*margins.glance[..., numbers]])
    groups = [np.unique(own // len(numbers)) for own in similar_margins(side_by_side)]
    modes = [partial(u, settings=own) for own in groups]
    size = max(len(margins.sample.z) // 2, SEARCH_SAMPLE)
    seed = [_STREAM, margins.validated.record.seed]
    with threadpool_limits(1):
        return sample_at_failures(u, len(margins.joint.names), size, seed, modes)


def likeliest_failure(margins: PartMargins, numbers: list[int], z: Floats) -> Floats | None:
    """Improve on these parts of standard normal space. Return the best at its worst condition."""
    joint = margins.joint

    def u(z: Floats) -> Floats:
        return np.where(margins.succeeds(joint.from_normal(z)), _u(margins, numbers, z), np.inf)

    z = joint.conditions.applied(z, np.zeros(len(joint.names)))
    with threadpool_limits(1):
        if not (is_failing := u(z) < 0).any():
            return None
        part = joint.from_normal(design_point(u, z[is_failing])[None])
        worst = margins.of(part)[:, 0, numbers].min(axis=1).argmin()
    return joint.conditions.applied(part, margins.settings[worst])[0]


def _u(
    margins: PartMargins, numbers: list[int], z: Floats, settings: Ints | slice = slice(None)
) -> Floats:
    spread = np.hypot(SOFTNESS * margins.glance.std(axis=1), margins.errors.scatter.max(axis=0))
    u = margins.of(margins.joint.from_normal(z), settings) / spread[settings, None]
    return u[..., numbers].min(axis=(0, 2))
