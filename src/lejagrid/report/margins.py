"""How many standard deviations lie between an output's mean and its nearest limit."""

import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from lejagrid.analysis.estimate import Estimate
from lejagrid.arrays import Floats
from lejagrid.result import Result

_THINNING = 16  # each condition takes a sample of its own, and three digits are enough


def sigma_margins(
    result: Result, worst_conditions: Mapping[str, Mapping[str, Any]]
) -> dict[str, Estimate]:
    """Return that of each output with limits, at its worst condition if it has one.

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

    margins = {}
    for name in result.outputs.limited:
        own, columns = at(**worst_conditions.get(name, {})).view(name, real=True)
        mean, std = (np.array(found)[:, columns] for found in (own.mean(), own.std()))
        margins[name] = _least_margin(mean, std, result.outputs.limits([name]))
    return margins


def _least_margin(mean: Floats, std: Floats, limits: Floats) -> Estimate:
    """`mean` and `std` are (3, k): the value and the interval's ends, for each of k values."""
    is_limit = np.isfinite(limits).ravel()
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.c_[mean - limits[0], limits[1] - mean[[0, 2, 1]]][:, is_limit]
        ratios = distance[:, None] / np.tile(std, 2)[:, is_limit]
    ratios[np.isnan(ratios) & (distance[:, None] == 0)] = np.inf  # a constant on its limit passes
    value, lower, upper = ratios[0, 0], ratios[1, 1:].min(axis=0), ratios[2, 1:].max(axis=0)
    return Estimate(value.min(), lower.min(), upper.min())
