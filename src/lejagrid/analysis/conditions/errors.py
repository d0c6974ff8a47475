"""How far the surrogate of some margins may be off at a given condition.

Two sets of validation runs tell: those near the limit, and those near the condition. Each gives a
normal distribution of the error, and an interval takes the worse of the two. The best guess lies
between them, unless one set shows something that the other cannot.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.intervals import ATOM_REACH, PRIOR_RUNS, Evidence
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.arrays import Floats, Mask
from lejagrid.inputs.conditions import distances
from lejagrid.regression.selection import FEWEST_TO_VALIDATE

_FEWEST_NEAR = 4  # runs near a condition; the root of their number, if that is more
_BY_CHANCE = 0.02  # the level at which the nearest runs' errors are larger than the others'
_LARGEST_FACTOR = 2.0  # of a shift over the RMS error, however few runs there are
_AS_NEAR = 0.25  # errors: two predictions that differ by less are equally near to a level
_REACH = 4  # scatters
_TINY = 1e-12  # of a margin's range: the scatter of one that is exact


class Errors(NamedTuple):
    """The model less its surrogate, at k settings for m margins.

    Each is (3, k, m): by the best guess, by the runs near the level, and by those near the setting.
    """

    bias: Floats
    scatter: Floats
    shift: Floats  # the half-width of the bias's interval


class ConditionErrors:
    def __init__(self, validated: ValidatedFit, levels: Floats) -> None:
        """The outputs of `validated` are m margins, and their errors matter at these `levels`."""
        self._validated, columns = validated, validated.columns
        self._evidence, self._unit = columns.evidence, columns.unit
        self.least_scatter = _TINY * columns.unit
        self._levels = (levels - columns.centre) / columns.unit
        points, values, predicted = validated.blind_predictions
        self._residuals = values - predicted
        counts = validated.validation.counting[: len(points)]
        self._points, self._counting = points[counts], counts

    @property
    def is_known(self) -> bool:
        found = self._validated
        is_measured = found.validation.count >= FEWEST_TO_VALIDATE
        return not found.objections and bool(found.enumeration or is_measured)

    def at(self, settings: Floats, tails: Floats | float = 0) -> Errors:
        """`tails` says how rare the parts are that lie beyond each level, if that is known."""
        errors = np.zeros((3, 3, len(settings), len(self._evidence)))
        if self.is_known and not self._validated.enumeration:
            tails = np.broadcast_to(tails, self._levels.shape)
            by_level = np.transpose(list(map(_near_level, self._evidence, self._levels, tails)))
            by_setting, stand_out = zip(*map(self._near, settings), strict=True)
            errors[:, 1] = self._unit * by_level[:, None]
            errors[:, 2] = np.stack(by_setting, axis=1)
            has_atom = list(map(_has_atom_near, self._evidence, self._levels))
            share = np.where(has_atom, 0, np.where(stand_out, 1, 0.5))
            errors[:, 0] = (1 - share) * errors[:, 1] + share * errors[:, 2]
        bias, scatter, shift = errors
        shift += self._unit * [own.round_off for own in self._evidence]
        return Errors(bias, np.maximum(scatter, self.least_scatter), shift)

    def reach(self, settings: Floats) -> Floats:
        """Return by how much the (k, m) margins may be lower than they are predicted."""
        bias, scatter, _ = self.at(settings)
        return (_REACH * scatter - bias).max(axis=0)

    @cached_property
    def unshared(self) -> Floats:
        """The most that a part's error may differ between conditions, as a share of the scatter."""
        twins = self._validated.record.twins
        if twins is None or len(twins) < FEWEST_TO_VALIDATE or not self.is_known:
            return np.ones(len(self._evidence))
        differences = self._residuals[twins[:, 0]] - self._residuals[twins[:, 1]]
        variance = np.sum(differences**2, axis=0) / 2 / special.chdtri(len(twins), 0.95)
        errors = self._unit * [own.error for own in self._evidence]
        return np.clip(np.sqrt(variance) / np.maximum(errors, self.least_scatter), _TINY, 1)

    def _near(self, setting: Floats) -> tuple[Floats, Mask]:
        """Return the (3, m) errors by the runs near it, and for which margins they stand out."""
        found, residuals = self._validated, self._residuals[self._counting]
        sampled, apart = found.fit.sampled, np.zeros(len(residuals))
        for k in sorted({*sampled.conditions.columns, *found.described.conditions.columns}):
            table = sampled.tables[sampled.names[k]]
            apart += distances(table, self._points[:, k], setting[[k]])[:, 0] ** 2
        wanted = min(max(_FEWEST_NEAR, round(np.sqrt(len(apart)))), len(apart))
        near, nearest = (residuals[apart <= np.sort(apart)[k]] for k in (wanted - 1, 0))
        bias, scatter = near.mean(axis=0), near.std(axis=0, ddof=1)
        factor = np.full_like(bias, special.stdtrit(len(near) - 1, 0.975) / np.sqrt(len(near)))

        # Where the very nearest runs stand out, the others have not seen what happens there.
        n, squares = len(nearest), np.mean(nearest**2, axis=0)
        stand_out = n * squares > special.chdtri(n, _BY_CHANCE) * np.mean(residuals**2, axis=0)
        bias = np.where(stand_out, nearest.mean(axis=0), bias)
        scatter = np.where(stand_out, np.sqrt(squares), scatter)
        factor[stand_out] = min(special.stdtrit(n, 0.975) / np.sqrt(n), _LARGEST_FACTOR)
        return np.array([bias, scatter, (factor + found.validation.mismatch) * scatter]), stand_out


def _has_atom_near(output: Evidence, level: float) -> bool:
    return bool((np.abs(output.atoms - level) <= ATOM_REACH * output.error).any())


def _near_level(output: Evidence, level: float, tail: float) -> tuple[float, float, float]:
    """As `Evidence.shift_near`, but the more parts reach the level, the more runs tell of it."""
    runs, below = output.validation, np.mean(output.predictive < level - output.round_off)
    if _has_atom_near(output, level):
        # The errors are far from normal, so take the bias that gives the right share of the runs.
        shift = max(ATOM_REACH * output.error, output.shift_near(level))
        return level - np.quantile(output.sample, below), 0, shift

    apart = np.abs(output.places - level)[runs.counting]
    is_near = apart <= np.sort(apart)[output.neighbours - 1] + _AS_NEAR * output.error
    near = (output.values - output.predicted)[runs.counting][is_near]
    pooled = max(float(min(below, 1 - below)), 1 / len(output.sample))
    tail = max(tail, pooled)
    weights = [min(len(near), tail * runs.count), PRIOR_RUNS]
    growth = max((1 + special.ndtri(pooled) ** 2) / 2, 1)
    square = np.average([np.mean(near**2), growth * output.error**2], weights=weights)
    bias = np.average([near.mean(), 0], weights=weights)
    informative = weights[0] + 1 / (1 + special.ndtri(tail) ** 2)
    shift = (runs.coverage_factor / np.sqrt(informative) + runs.mismatch) * np.sqrt(square)
    return bias, np.sqrt(max(square - bias**2, 0)), max(shift, output.others.scatter_near(level))
