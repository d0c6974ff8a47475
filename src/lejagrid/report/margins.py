"""How many standard deviations lie between an output's mean and its nearest limit."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis.estimate import Estimate
from lejagrid.arrays import Floats
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.outputs.spec import margins_within
from lejagrid.reliability.critical import critical_conditions
from lejagrid.result import Result

_PARTS = 256
_THINNING = 16  # each condition takes a sample of its own, and three digits are enough


def sigma_margins(result: Result) -> dict[str, Estimate]:
    """Return that of each output with limits; with operating conditions, the least at any.

    It is negative if the mean breaks the limit. A third of it is the capability index Cpk: Kane,
    *Journal of Quality Technology* 18, 41–52, 1986.
    """

    @cache
    def at(**condition: Any) -> Result:
        if not condition:
            return result
        thinned = Result(result.validated.thinned(_THINNING), result.outputs)
        with warnings.catch_warnings(action="ignore"):  # the margin then has no interval
            return thinned.at(**condition)

    margins, conditions = {}, _tightest_conditions(result)
    for name in result.outputs.limited:
        own, columns = at(**conditions.get(name, {})).view(name, real=True)
        mean, std = (np.array(found)[:, columns] for found in (own.mean(), own.std()))
        margins[name] = _least_margin(mean, std, result.outputs.limits([name]))
    return margins


def _tightest_conditions(result: Result) -> dict[str, dict[str, Any]]:
    """Return where each output's margin is least, for a small sample of parts."""
    joint, outputs = result.validated.described, result.outputs
    if not (joint.conditions and outputs.limited):
        return {}
    limits = outputs.limits(outputs.limited)
    owners = np.repeat(outputs.limited, [outputs[name].size for name in outputs.limited])
    owners = np.tile(owners, 2)[np.isfinite(limits).ravel()]

    def distances(points: Floats) -> Floats:
        values = outputs.real(result.validated.predict(points), outputs.limited)
        return margins_within(limits, values)

    with threadpool_limits(1), np.errstate(divide="ignore", invalid="ignore"):
        settings = critical_conditions(joint, distances).settings
        parts = joint.points(sobol_points(len(joint.names), _PARTS, [0]))
        samples = (distances(joint.conditions.applied(parts, own)) for own in settings)
        margins = np.array([own.mean(axis=0) / own.std(axis=0) for own in samples])
    found = {}
    for name in set(owners.tolist()):
        least = np.nan_to_num(margins[:, owners == name]).min(axis=1)
        found[name] = joint.conditions.named(settings[least.argmin()])
    return found


def _least_margin(mean: Floats, std: Floats, limits: Floats) -> Estimate:
    """`mean` and `std` are (3, k): the value and the interval's ends, for each of k values."""
    is_limit = np.isfinite(limits).ravel()
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.c_[mean - limits[0], limits[1] - mean[[0, 2, 1]]][:, is_limit]
        ratios = distance[:, None] / np.tile(std, 2)[:, is_limit]
    ratios[np.isnan(ratios) & (distance[:, None] == 0)] = np.inf  # a constant on its limit passes
    value, lower, upper = ratios[0, 0], ratios[1, 1:].min(axis=0), ratios[2, 1:].max(axis=0)
    return Estimate(value.min(), lower.min(), upper.min())
