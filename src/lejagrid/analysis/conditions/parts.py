"""Parts, each of which is predicted, or was run, at several operating conditions."""

import numpy as np
from scipy import special

from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.arrays import Floats, Values
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.reliability.critical import (
    Critical,
    Margins,
    at_settings,
    critical_conditions,
    in_blocks,
)
from lejagrid.reliability.importance import REPLICATES, ImportanceSample

_WORK = 4  # times the predictions of a sample without conditions
_STREAM = 15


def plain_parts(validated: ValidatedFit, settings: int, fewest: int = 2**10) -> ImportanceSample:
    """Return the fewer, the more settings there are. The conditions' own columns are zero."""
    joint, full = validated.described, validated.sample_size
    size = max(min(full, 2 ** (_WORK * full // settings).bit_length() // 2), fewest)
    z = np.zeros((size, len(joint.names)))
    if columns := sorted(set(range(len(joint.names))) - set(joint.conditions.columns)):
        seeds = ([_STREAM, k, validated.record.seed] for k in range(REPLICATES))
        unit = [sobol_points(len(columns), size // REPLICATES, seed) for seed in seeds]
        z[:, columns] = special.ndtri(np.concatenate(unit))
    return ImportanceSample(z, np.full(size, 1 / size))


def least_odds(validated: ValidatedFit, parts: Floats, settings: Floats) -> Floats:
    """Return more than 1/2 for those for which the model should succeed at all settings."""
    if (odds := validated.odds) is None:
        return np.ones(len(parts))
    blocks = (parts[rows] for rows in in_blocks(len(parts), len(settings)))
    found = [at_settings(validated.described, odds, own, settings).min(axis=0) for own in blocks]
    return np.concatenate(found)[:, 0]


def critical_for(validated: ValidatedFit, reach: Margins) -> Critical:
    """Return the conditions at which an output may be lowest, or the model likeliest to fail."""
    odds = validated.odds

    def with_odds(points: Floats) -> Floats:
        success = np.zeros(len(points)) if odds is None else odds(points).clip(max=1) - 0.5
        return np.c_[validated.predict(points), success]

    settings, gap = critical_conditions(
        validated.described, with_odds, lambda own: np.c_[reach(own), np.zeros(len(own))]
    )
    return Critical(settings, gap[:-1])


def whole_parts(validated: ValidatedFit) -> Values | None:
    """Return the (parts, settings, ...) values, if each validation run's part was run at all.

    So it is when the user's data are a Monte Carlo study at every corner.
    """
    fit, conditions = validated.fit, validated.described.conditions
    runs = fit.evaluations
    if fit.aside is None or validated.changed_inputs or conditions.has_range or len(runs.failed):
        return None
    points, values = np.r_[runs.points, fit.aside[0]], np.r_[runs.values, fit.aside[1]]
    rows = {tuple(point): row for row, point in enumerate(points.tolist())}
    parts, settings, found = runs.points[runs.weights > 0], conditions.grid(), []
    for part in parts:
        wanted = conditions.applied(np.tile(part, (len(settings), 1)), settings)
        if None in (own := [rows.get(tuple(point)) for point in wanted.tolist()]):
            return None
        found.append(own)
    if len(np.unique(conditions.parts(parts), axis=0)) < max(len(parts), 1):
        return None  # parts of discrete inputs cannot be told apart
    derived = validated.derived(values[np.array(found).ravel()])
    return derived.reshape(len(parts), len(settings), *derived.shape[1:])
