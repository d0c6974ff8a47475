"""The runs with which `optimize` searches: first all over the design space, then step by step."""

from collections.abc import Sequence

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.final import FinalDesign
from lejagrid.optimization.region import TrustRegion
from lejagrid.optimization.steps import Step, next_step
from lejagrid.optimization.surrogate import MarginSurrogate
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Run, Runs, points_of, succeeded, values_of
from lejagrid.sampling.validation_plan import Plan, Rehearse, plan_validation

FEWEST_TO_FIT = 4
_STREAM = 15


class DesignSearch:
    """Each method is a function of the runs that it is given, so no state is lost by a restart."""

    def __init__(
        self, problem: Problem, space: DesignSpace, aim: Aim, runs: Runs, seed: int
    ) -> None:
        self._problem, self._space, self._aim, self._runs = problem, space, aim, runs
        self._seed = [_STREAM, seed]

    def space_filling(self, count: int, known: int) -> Floats:
        """Return a random part of each of so many designs; every other one at a corner."""
        space, conditions = self._space, self._problem.sampled.conditions
        seed, p = [*self._seed, known], len(space.variables)
        unit = sobol_points(p + self._problem.dimension, count, seed)
        designs, points = space.nearest(space.from_unit(unit[:, :p])), unit[:, p:]
        pairs = zip(designs, self._problem.sampled.points(points), strict=True)
        parts = np.array([space.parts(design[None], point[None])[0, 0] for design, point in pairs])
        if conditions:
            corners = np.random.default_rng(seed).permutation(conditions.corners())
            in_turn = np.arange(len(parts[::2])) % len(corners)
            parts[::2] = conditions.applied(parts[::2], corners[in_turn])
        return parts

    def step(
        self, known: Sequence[Run], best: Floats, progress: float, count: int, explores: bool
    ) -> Step:
        region = TrustRegion.around(self._space, best, progress)
        seed = [*self._seed, len(known)]
        return next_step(self._surrogate(known, region), self._aim, region, count, explores, seed)

    def plan(
        self,
        known: Sequence[Run],
        best: Floats,
        is_confirmed: bool,
        budget: int,
        rehearse: Rehearse | None,
    ) -> Plan:
        """Choose the design on which this `budget` is to be spent."""
        region = TrustRegion.around(self._space, best, progress=1)
        surrogate = self._surrogate(known, region)
        final = FinalDesign(surrogate, self._aim, region, is_confirmed, [*self._seed, len(known)])
        return plan_validation(final, surrogate, self._aim, budget, rehearse)

    def _surrogate(self, known: Sequence[Run], region: TrustRegion) -> MarginSurrogate:
        problem, good = self._problem, succeeded(known)
        values, failed = values_of(good), [run for run in known if run.value is None]
        outputs = problem.declared.outputs(self._runs.layout, values)
        self._aim.check(outputs)
        points, failing = (points_of(own, problem.dimension) for own in (good, failed))
        return MarginSurrogate(
            problem.sampled, self._space, self._aim, outputs, points, values, failing, region
        )
