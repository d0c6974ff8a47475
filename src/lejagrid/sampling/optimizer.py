"""The sampler of `optimize`. It has three stages:

1. A few random parts of the design as given, unless an earlier study has those.
2. The search, which ends in the choice of a design.
3. The runs of `quantify` at that design. They alone validate its yield.
"""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import astuple
from typing import TypeAlias

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.optimization.aim import Aim
from lejagrid.sampling.design_search import FEWEST_TO_FIT, DesignSearch
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Role, Run, Runs, succeeded, values_of
from lejagrid.sampling.sampler import Sampler
from lejagrid.sampling.stages import Stage
from lejagrid.sampling.validation_plan import Rehearse

SMALLEST_BUDGET = 40
_START_SHARE, _MOST_AT_START = 0.08, 24  # of the budget
_FILLING_SHARE = 0.25  # of the search
_VALIDATION_SHARE, _FEWEST_TO_VALIDATE = 0.36, 22  # with so many, 12 are random
_STEPS, _SMALLEST_STEP = 10, 4  # that the search takes, unless the batch is larger
_CONFIRMING = 0.6  # a last step that begins so late only confirms the best design

SamplerAt: TypeAlias = Callable[[Stage], Sampler]


class Optimizer(Sampler):
    """`sampler_at` gives that of `quantify` for a chosen design."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        runs: Runs,
        space: DesignSpace,
        aim: Aim,
        sampler_at: SamplerAt,
        rehearse: Rehearse,
    ) -> None:
        self._problem, self._settings, self._runs = problem, settings, runs
        self._space, self._aim, self._sampler_at = space, aim, sampler_at
        self._rehearse = None if settings.focus == "yield" else rehearse
        self._search = DesignSearch(problem, space, aim, runs, settings.seed)
        self.start = Stage(_question(problem, space, aim, runs), "start")
        self.stage = self.start  # of the last row
        self.budget: int = settings.budget
        self.stored = [
            run for run in runs.rows if run.stage and Stage.of(run).question == self.start.question
        ]
        own = set(self.stored)
        self._earlier = [*problem.data, *(r for r in runs.rows if r.is_paid and r not in own)]
        self.window = settings.batch if settings.batch > self._runs_at_start else 1
        self._asked: list[Run] = []
        self._told, self._is_checked = 0, False
        self._validation: Sampler | None = None
        self._reserved = max(round(_VALIDATION_SHARE * self.budget), _FEWEST_TO_VALIDATE)
        self._search_ends = self.budget - self._reserved

    @property
    def has_start(self) -> bool:
        """Tell whether an earlier study has enough random parts of the design as given."""
        rows = [run for run in self._runs.studied if run.campaign == self._runs.campaign]
        made = sum(run.role is Role.QUASI_RANDOM and run.source.is_paid for run in rows)
        return made >= self._runs_at_start

    def note(self, step: Sequence[Run]) -> None:
        self._asked += step
        if (stage := Stage.of(step[0])) != self.stage:
            self._enter(stage)
        if self._validation:
            self._validation.note(step)

    def observe(self, step: Sequence[Run]) -> None:
        self._told += len(step)
        if self._validation and Stage.of(step[0]) == self.stage:
            self._validation.observe(step)
        if not self._is_checked and (good := succeeded(step)):
            self._is_checked = True
            declared, layout = self._problem.declared, self._runs.layout
            declared.curves(layout, values_of(good)[0])
            self._aim.check(declared.outputs(layout, values_of(good)))

    def propose(self) -> list[Run]:
        if self._validation and not self._searches_again:
            return _marked(self._validation.propose(), self.stage)
        if not self._asked and not self.has_start:
            return self._start_rows()
        # With many workers, the first runs of the search need not wait for those at the start.
        is_ahead = self.stage == self.start and self.window > 1
        if self._told < len(self._asked) and not is_ahead:
            return []
        with threadpool_limits(1):  # more threads would change the last digits
            return self._search_rows()

    def _enter(self, stage: Stage) -> None:
        self.stage, self._validation, self.window = stage, None, 1
        if stage.name == "validation":
            self._validation = self._sampler_at(stage)
            self.window = self._validation.window
            most = self.budget - stage.budget - _SMALLEST_STEP
            self._search_ends = self.budget - min(self._reserved, most)

    @property
    def _searches_again(self) -> bool:
        """A larger budget must be able to validate a new design as well as the last one."""
        stage, reserved = self.stage, self.budget - self._search_ends
        return len(self._asked) >= stage.budget and reserved >= stage.budget - stage.spent

    @property
    def _runs_at_start(self) -> int:
        return min(max(round(_START_SHARE * self.budget), FEWEST_TO_FIT), _MOST_AT_START)

    def _start_rows(self) -> list[Run]:
        """They are the first random points of `quantify`, which need not run them again."""
        seed = self._settings.seed
        points = self._problem.quasi_random_points(self._runs_at_start, [seed])
        name = self._problem.sequence_name(seed)
        rows = [Run(point, Role.QUASI_RANDOM, name, k) for k, point in enumerate(points)]
        return _marked(rows, self.start)

    def _search_rows(self) -> list[Run]:
        known = list(dict.fromkeys([*self._earlier, *(run.source for run in self._asked)]))
        spent, best = len(self._asked), np.array(self.stage.design or self._space.start)
        first = sum(Stage.of(run).name == "start" for run in self._asked)
        span, left = self._search_ends - first, self._search_ends - spent
        filled = first + round(_FILLING_SHARE * span)
        count = max(round(span / _STEPS), _SMALLEST_STEP, self._settings.batch)

        if spent < filled or len(succeeded(known)) < FEWEST_TO_FIT:
            count = max(filled - spent, min(count, left // 2), _SMALLEST_STEP)
            stage = Stage(self.start.question, "search", tuple(best.tolist()))
            return _search_step(self._search.space_filling(count, len(known)), stage)
        if left <= 0:
            return self._first_validation_rows(known, best)

        progress = (spent - filled) / (self._search_ends - filled)
        count = left if left < 1.5 * count else count
        explores = count < left or progress < _CONFIRMING
        best, share, objective, points = self._search.step(known, best, progress, count, explores)
        name = "search" if explores else "confirmation"
        stage = Stage(self.start.question, name, tuple(best.tolist()), share, objective)
        return _search_step(points, stage)

    def _first_validation_rows(self, known: list[Run], best: Floats) -> list[Run]:
        spent, is_confirmed = len(self._asked), self.stage.name == "confirmation"
        plan = self._search.plan(known, best, is_confirmed, self.budget - spent, self._rehearse)
        stage = Stage(self.start.question, "validation", tuple(plan.design.tolist()))
        self._enter(stage._replace(budget=self.budget, spent=spent, focus=plan.focus))
        return self.propose()


def _search_step(points: Floats, stage: Stage) -> list[Run]:
    return _marked([Run(point, Role.SEARCH) for point in points], stage)


def _marked(rows: list[Run], stage: Stage) -> list[Run]:
    for run in rows:
        run.stage = str(stage)
    return rows


def _question(problem: Problem, space: DesignSpace, aim: Aim, runs: Runs) -> str:
    """With another one, the budget starts again."""
    facts = [runs.campaign, space.describe(), astuple(aim), problem.declared.describe_limits()]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]
