"""Run random parts at the corners of the conditions, which random points may seldom reach.

A spec is mostly tightest at a corner, and a surrogate weakest. If the model draws random numbers of
its own, each such part is run at two opposite corners. These *twins* show how much of the noise
belongs to the part, and so is the same at every condition.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from lejagrid.arrays import Floats, Ints
from lejagrid.regression.fit import Evaluations
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Role, Run, point_key

_SHARE = 0.5  # of the quasi-random points: so many random parts are at corners, or are twins
_STREAM = 12


class Corners:
    def __init__(self, problem: Problem, seed: list[int]) -> None:
        self._problem, self._seed = problem, [_STREAM, *seed]
        self._conditions = conditions = problem.sampled.conditions
        corners = conditions.corners() if conditions else np.empty((0, problem.dimension))
        self._corners = np.random.default_rng(self._seed).permutation(corners)
        self._places = {self._key(corner): k for k, corner in enumerate(self._corners)}
        self._visits = [0] * len(corners)
        self._known: dict[bytes, Run] = {}
        self._quasi_random = self._own = 0

    def propose(self) -> list[Run]:
        if not self._is_due():
            return []
        # Each corner has its own sequence, as every other point of one would leave half of it out.
        place = self._visits.index(min(self._visits))
        number, corners = self._visits[place], [self._corners[place]]
        parts = self._problem.quasi_random_points(number + 1, [*self._seed, place], first=number)
        if self._problem.is_random:
            corners.append(self._conditions.opposite(corners[0]))
        step = [Run(self._conditions.applied(parts, own)[0], Role.CORNER) for own in corners]
        if not self._problem.is_random:  # at a corner, a part of discrete inputs can recur
            step[0].original = self._known.get(point_key(step[0].point))
        return step

    def note(self, step: Sequence[Run]) -> None:
        if not self._conditions:
            return
        for run in step:
            self._known.setdefault(point_key(run.point), run.source)
        for run in (run for run in step if run.role in (Role.QUASI_RANDOM, Role.CORNER)):
            self._own += run.role is Role.CORNER
            self._quasi_random += run.role is Role.QUASI_RANDOM
            if (place := self._places.get(self._key(run.point))) is not None:
                self._visits[place] += 1

    def _is_due(self) -> bool:
        if not self._conditions or self._own >= self._quasi_random:
            return False
        made = self._own if self._problem.is_random else sum(self._visits)
        return not all(self._visits) or made < _SHARE * self._quasi_random

    def _key(self, point: Floats) -> bytes:
        return point_key(point[self._conditions.columns])


def twins_among(told: Sequence[Run], runs: Evaluations) -> Ints | None:
    """Return the numbers of each pair among the validation runs that succeeded."""
    if not (at_corners := [run for run in told if run.role is Role.CORNER]):
        return None
    is_validation = runs.weights > 0
    pairs = zip(runs.points[is_validation], runs.values[is_validation], strict=True)
    numbers = {(point_key(point), value.tobytes()): k for k, (point, value) in enumerate(pairs)}

    def number(run: Run) -> int | None:
        value = run.value.astype(runs.values.dtype).tobytes() if run.value is not None else b""
        return numbers.get((point_key(run.point), value))

    steps = groupby(at_corners, lambda run: run.step)
    found = [list(map(number, step)) for _, step in steps]
    twins = [pair for pair in found if len(pair) == 2 and None not in pair]
    return np.array(twins) if twins else None
