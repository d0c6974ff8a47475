"""How far parts lie inside some limits at each critical condition, by the surrogate."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis.conditions.errors import ConditionErrors, Errors
from lejagrid.analysis.conditions.parts import critical_for, least_odds, plain_parts
from lejagrid.analysis.intervals import ENLARGEMENT
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.arrays import Floats, Ints, Mask, Values
from lejagrid.reliability.critical import at_settings

_FAR = 1e9  # a larger margin, in the output's own range, counts as this
_GLANCE = 2**8  # parts


class Side(NamedTuple):
    """The lower or the upper limits of some columns. Their least margin counts as one."""

    group: int
    columns: Ints
    sign: int  # 1 for lower limits


class PartMargins:
    """There are m margins, one for each side of each group, and k critical `settings`."""

    def __init__(self, real: ValidatedFit, limits: Floats, groups: Sequence[list[int]]) -> None:
        """The (2, columns) `limits` are those of all the `real` outputs."""
        self.joint, self._sides = real.described, _sides(limits, groups)
        self.validated = real.deriving(partial(_margins, self._sides, limits, real.columns.unit))
        self.evidence = self.validated.columns.evidence
        self.has_steps = np.array([own.perturbed is not None for own in self.evidence])
        self.measured = ConditionErrors(self.validated, np.zeros(len(self._sides)))
        round_off = np.array([own.round_off for own in real.columns.evidence])
        self._round_off = np.array([round_off[side.columns].max() for side in self._sides])
        with threadpool_limits(1):
            self.settings, self.gap = critical_for(self.validated, self._reach)
            self.sample = plain_parts(self.validated, len(self.settings))
            parts = self.joint.from_normal(self.sample.z)
            self.odds = least_odds(self.validated, parts, self.settings)
            self.glance = self.of(parts[:_GLANCE])

    def numbers(self, groups: Sequence[int]) -> list[int]:
        """Return those of the margins of these groups."""
        return [k for k, side in enumerate(self._sides) if side.group in groups]

    def of(self, parts: Floats, settings: Ints | slice = slice(None)) -> Floats:
        """Return the (k, n, m) margins of (n, d) parts."""
        return at_settings(self.joint, self.validated.predict, parts, self.settings[settings])

    def with_steps_shaken(self, parts: Floats, rng: np.random.Generator) -> Sequence[Floats]:
        """Return the lowest, the predicted and the highest ones. They differ only for steps.

        The runs see little of a step's error, so residuals are added before it is derived.
        """
        if not (self.has_steps.any() and self.measured.is_known):
            return [self.of(parts)] * 3

        def shaken(points: Floats) -> Floats:
            factors = 0, ENLARGEMENT, -ENLARGEMENT
            return np.hstack(self.validated.with_residuals(points, factors, rng))

        each = np.array(np.split(at_settings(self.joint, shaken, parts, self.settings), 3, axis=2))
        each = np.where(self.has_steps, each, each[0])
        return each.min(axis=0), each[0], each.max(axis=0)

    @cached_property
    def errors(self) -> Errors:
        """Those at the settings; none for steps, which are shaken instead."""
        failing = np.mean(self.glance.min(axis=0) < 0, axis=0)
        bias, scatter, shift = self.measured.at(self.settings, np.minimum(failing, 1 - failing))
        is_constant = np.array([not np.ptp(own.sample) for own in self.evidence])
        if self.measured.is_known:
            is_constant &= [not own.error for own in self.evidence]
        is_exact = self.has_steps | is_constant | bool(self.validated.enumeration)
        tiny = self.measured.least_scatter
        return Errors(
            np.where(is_exact, 100 * tiny, bias),  # so that a margin of zero keeps its limit
            np.where(is_exact, tiny, scatter),
            np.where(is_exact, 0, shift + self._round_off),
        )

    @cached_property
    def always_fails(self) -> bool:
        """Whether the model fails at some condition for all parts, or nearly all."""
        return bool(np.quantile(self.odds, 0.99) < 0.5)

    def succeeds(self, parts: Floats) -> Mask:
        """Tell for which the model should at every condition; for all, if it hardly ever does."""
        return (least_odds(self.validated, parts, self.settings) >= 0.5) | self.always_fails

    def _reach(self, settings: Floats) -> Floats:
        return np.where(self.has_steps, np.inf, self.measured.reach(settings))


def _sides(limits: Floats, groups: Sequence[list[int]]) -> list[Side]:
    sides = []
    for group, columns in enumerate(map(np.array, groups)):
        for own, sign in zip(limits[:, columns], (1, -1), strict=True):
            if (is_limited := own != -sign * np.inf).any():
                sides.append(Side(group, columns[is_limited], sign))
    return sides


def _margins(sides: Sequence[Side], limits: Floats, unit: Floats, values: Values) -> Floats:
    values, found = values.reshape(len(values), -1), []
    for _, columns, sign in sides:
        inside = sign * (values[:, columns] - limits[int(sign < 0), columns])
        found.append((inside / unit[columns]).min(axis=1))
    return np.column_stack(found).clip(-_FAR, _FAR)
