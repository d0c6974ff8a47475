"""The one loop: a sampler proposes rows, the table gets their values, the sampler sees them.

Points are asked for ahead of their values by a fixed number, and values are shown to the sampler
strictly by steps. So neither the number of workers nor the order in which they finish has any
effect, and the budget merely ends the sequence. Resuming shows the sampler the stored steps.
"""

from collections import deque
from collections.abc import Iterable
from itertools import groupby

from lejagrid.sampling.nearby import Nearby
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.repeats import REPEATS, Repeats
from lejagrid.sampling.runs import Role, Run, Runs
from lejagrid.sampling.sampler import Sampler


class Loop:
    """`rows` are those that the budget covers: the stored ones first, then the new ones."""

    def __init__(
        self,
        problem: Problem,
        runs: Runs,
        sampler: Sampler,
        skips_failures: bool,
        repeats: int = REPEATS,
    ) -> None:
        self._problem, self._runs, self._sampler = problem, runs, sampler
        self.rows: list[Run] = []
        self._repeats = Repeats(problem, repeats)
        usable = [*problem.data, *runs.done(), *(runs.failed() if skips_failures else ())]
        self._known = Nearby(problem.marginals, usable)

        stored = sampler.stored
        self._find_originals([run for run in self._repeats.first_visits(stored) if not run.is_paid])
        made = max((run.id for run in stored if run.is_paid), default=-1)
        # What was paid for is kept even if the budget has been lowered.
        self._kept = {run for run in stored if run.id <= made and run.source.is_paid}
        self.spent = sum(map(self._is_charged, self._kept))
        steps = groupby(self._within_budget(stored), lambda run: run.step)
        self._stored = deque(list(step) for _, step in steps)  # not yet shown to the sampler
        self._open: deque[list[Run]] = deque()  # shown as asked for, but not yet as in
        self._seen = 0

    @property
    def awaited(self) -> list[Run]:
        """The rows that the sampler has yet to see the outcomes of."""
        return [run for step in (*self._open, *self._stored) for run in step]

    def wanted(self) -> list[Run]:
        """Return the runs that the model is to make now; none at the end."""
        return _unpaid(self.awaited)

    def urgent(self) -> list[Run]:
        """Return the first of those: the ones without which no more can be chosen."""
        return _unpaid(self._open[0] if self._open else [])

    def advance(self) -> None:
        """Go on until the oldest step lacks a value, or to the end."""
        self._fill_window()
        while self._open and all(run.source.is_paid for run in self._open[0]):
            step = self._open.popleft()
            self._seen += len(step)
            self._repeats.observe(step)
            self._sampler.observe(step)
            self._fill_window()

    def _fill_window(self) -> None:
        while self._stored and (self._stored[0][0].seen <= self._seen or not self._open):
            step = self._stored.popleft()
            self._repeats.note(step)
            self._issue(step)
        while not self._stored and self.spent < self._sampler.budget:
            is_full = sum(map(len, self._open)) >= self._sampler.window
            if is_full or not (step := self._sampler.propose()):
                return
            self._enter(step)
            self._issue(self._within_budget(step))

    def _enter(self, step: list[Run]) -> None:
        """Write a step whole, so that a larger budget goes on just where this one cuts it."""
        for run in step:
            run.seen = self._seen
        self._find_originals(step)
        self._repeats.decide(step)
        self._runs.add(step)

    def _issue(self, step: list[Run]) -> None:
        self.rows += step
        self._open.append(step)
        self._sampler.note(step)

    def _find_originals(self, runs: list[Run]) -> None:
        """Let no run be made at a point of the data, or one that an earlier call has run."""
        for run, known in zip(runs, self._known.find(runs), strict=True):
            run.original = run.original or known

    def _within_budget(self, runs: Iterable[Run]) -> list[Run]:
        """Charge the rows in order, and return those that are covered."""
        covered = []
        for run in runs:
            if run in self._kept:
                covered.append(run)
            elif self.spent < self._sampler.budget:
                covered.append(run)
                self.spent += self._is_charged(run)
        return covered

    def _is_charged(self, run: Run) -> bool:
        # Discrete points can recur for ever, so there a copy must bring the end closer too.
        if run.original is None or self._problem.is_discrete:
            return True
        return run.original.role is not Role.DATA and run.original.campaign != run.campaign


def _unpaid(runs: Iterable[Run]) -> list[Run]:
    sources = (run.source for run in runs)
    return list(dict.fromkeys(source for source in sources if not source.is_paid))
