"""Where every input is discrete, points recur. Running a few of them again reveals noise."""

from collections.abc import Sequence

import numpy as np

from lejagrid.arrays import CONSTANT_WITHIN
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Role, Run, point_key

REPEATS = 8  # that must agree before a recurring point is copied instead of run


class Repeats:
    def __init__(self, problem: Problem, wanted: int) -> None:
        self.is_noisy = problem.is_discrete and problem.is_random
        self.compared = 0
        self._can_recur, self._left = problem.is_discrete, wanted
        self._first: dict[bytes, Run] = {}
        self._wanted, self._stage = wanted, ""

    @classmethod
    def among(cls, told: Sequence[Run], problem: Problem) -> "Repeats":
        """Return what these rows show, which all have their outcomes."""
        repeats = cls(problem, REPEATS)
        repeats.note(told)
        repeats.observe(told)
        return repeats

    @property
    def have_agreed(self) -> bool:
        return self.compared >= REPEATS and not self.is_noisy

    def first_visits(self, runs: Sequence[Run]) -> Sequence[Run]:
        """Return the rows that repeat no earlier one of them."""
        if not self._can_recur:
            return runs
        return list({point_key(run.point): run for run in reversed(runs)}.values())

    def decide(self, step: Sequence[Run]) -> None:
        """Make each new row at a known point a run of its own, or else a copy."""
        for run in step if self._can_recur else ():
            self._enter(run.stage)
            if first := self._first.get(point_key(run.point)):
                run.original = None if self._wants_repeats else first.source
            self.note([run])

    def _enter(self, stage: str) -> None:
        """Each stage of `optimize` is judged by its own runs, so it needs its own repeats."""
        if stage != self._stage:
            self._stage, self._left, self._first = stage, self._wanted, {}

    @property
    def _wants_repeats(self) -> bool:
        return self._left > 0 or self.is_noisy

    def note(self, step: Sequence[Run]) -> None:
        for run in step if self._can_recur else ():
            self._enter(run.stage)
            first = self._first.setdefault(point_key(run.point), run)
            # A store keeps no copy of the user's data, so such a row is made a copy again.
            if first.source.role is Role.DATA and not (run.is_paid or self._wants_repeats):
                run.original = first.source
            self._left -= first is not run and run.original is None

    def observe(self, step: Sequence[Run]) -> None:
        for run in step if self._can_recur else ():
            first = self._first.get(point_key(run.point), run)
            if first is not run and run.original is None:
                self.compared += 1
                self.is_noisy |= not agree(first.source, run)


def agree(first: Run, second: Run) -> bool:
    if first.value is None or second.value is None:
        return first.value is second.value
    return bool(np.allclose(first.value, second.value, rtol=CONSTANT_WITHIN, atol=0))
