"""A plain sample of parts, each of which is to be predicted at several conditions."""

import numpy as np
from scipy import special

from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.reliability.importance import REPLICATES, ImportanceSample

_WORK = 8  # times the predictions of a sample without conditions
_FEWEST_PARTS = 2**10
_STREAM = 15


def plain_parts(validated: ValidatedFit, settings: int) -> ImportanceSample:
    """Return the fewer, the more settings there are. The conditions' own columns are zero."""
    joint, full = validated.described, validated.sample_size
    size = max(min(full, 2 ** (_WORK * full // settings).bit_length() // 2), _FEWEST_PARTS)
    z = np.zeros((size, len(joint.names)))
    if columns := sorted(set(range(len(joint.names))) - set(joint.conditions.columns)):
        seeds = ([_STREAM, k, validated.record.seed] for k in range(REPLICATES))
        unit = [sobol_points(len(columns), size // REPLICATES, seed) for seed in seeds]
        z[:, columns] = special.ndtri(np.concatenate(unit))
    return ImportanceSample(z, np.full(size, 1 / size))
