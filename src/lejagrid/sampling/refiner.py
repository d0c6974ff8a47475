"""The sampler of `adapt`: a dimension-adaptive grid, and random points that test its claims."""

from collections.abc import Sequence

import numpy as np

from lejagrid.arrays import CONSTANT_WITHIN
from lejagrid.grids.history import History
from lejagrid.grids.index_set import Term
from lejagrid.grids.interpolant import Interpolant
from lejagrid.refinement.algorithm1 import Algorithm1
from lejagrid.refinement.predictive import Predictive
from lejagrid.refinement.strategy import Strategy
from lejagrid.sampling.grid import Grid, grid_name
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Role, Run, Runs, succeeded, values_of
from lejagrid.sampling.sampler import Sampler
from lejagrid.sampling.validation import ValidationSet
from lejagrid.sampling.warm_start import inherited_rows, rules_to_continue

_STRATEGIES: dict[str, type[Strategy]] = {"auto": Predictive, "paper": Algorithm1}
_FEWEST_TO_CONFIRM = 16  # that can confirm a tolerance, if the budget leaves no room for more
_GROWTH = 1.05  # of the grid, between two measurements


class Refiner(Sampler):
    """Earlier rows are charged at once, and are then free when the strategy comes to them.

    So a run ends the same whether or not it was interrupted, and where round-off leads the
    strategy another way, the budget still holds and every row still joins the grid.
    """

    def __init__(
        self, problem: Problem, settings: Settings, runs: Runs, start: Interpolant | None = None
    ) -> None:
        self._problem, self._settings = problem, settings
        self._sequence = problem.sequence_name(seed=0)
        rules, kind = rules_to_continue(problem.marginals, settings.rule, settings.strategy, start)
        inherited = inherited_rows(start, grid_name(kind, runs), self._sequence)
        self.grid = Grid(rules, grid_name(kind, runs), [*inherited, *runs.rows])
        usable = sum(map(len, self.grid.closed(inherited).values()))
        if start is not None and usable < len(start.values):
            raise ValueError("start ends in the middle of a level, so it cannot be continued")
        self._sparse = self.grid.sparse
        self._strategy = _STRATEGIES[settings.strategy](self._sparse, settings.tol, settings.batch)
        self._rows: dict[object, Run] = {}  # of the grid, by term
        self._validation: dict[object, Run] = {}  # by number
        unchecked = runs.is_finished(settings.budget, settings.tol, unchecked=True)
        self._validation_size = 0 if unchecked or settings.strategy == "paper" else settings.checks

        earlier = self._within_budget(runs)
        self.stored = [run for run in earlier if not run.source.is_paid]
        self.observe([*inherited, *succeeded(earlier)])

        self._step: dict[int, list[Term]] = {}  # the indices that are being evaluated
        self._history: list[tuple[int, float]] = []
        self._stop, self._is_last_step = "unfinished", False
        self._is_claimed = False  # whether the strategy has claimed the tolerance
        self._measured_error, self._measured_at = 0.0, 0

    @property
    def cost(self) -> int:
        return len(self._rows) + len(self._validation)

    @property
    def validation(self) -> ValidationSet:
        return ValidationSet.among(list(self._validation.values()))

    @property
    def error_estimate(self) -> float:
        if self._is_confirmed:
            return self._measured_error
        return max(self._strategy.error_estimate, self._measured_error)

    def propose(self) -> list[Run]:
        while self._stop == "unfinished":
            if self._step:
                missing = [t for own in self._step.values() for t in own if t not in self._rows]
                if missing:
                    return self.grid.new_rows(missing)
                self._finish_step()
            elif validation := self._missing_validation():
                return validation
            else:
                self._choose_step()
        return []

    def observe(self, step: Sequence[Run]) -> None:
        for run in step:
            (self._rows if run.role is Role.GRID else self._validation).setdefault(run.place, run)

    def interpolant(self) -> tuple[Interpolant, History] | None:
        """Return that of all the values so far, if there are any."""
        history = self._history
        if len(self._rows) == len(self._sparse):
            grid = self._strategy_grid()
        else:  # there are rows that the strategy has not come to
            reached = map(self._sparse.terms.term, range(len(self._sparse)))
            rows = [*(self._rows[term] for term in reached), *self._rows.values()]
            grid = self.grid.interpolant(rows)
            if grid is not None and len(grid.values) > len(self._sparse):
                history = [*history, (len(grid.values), self.error_estimate)]
        if grid is None:
            return None
        costs, estimates = zip(*history, strict=True)
        return grid, History(np.array(costs), np.array(estimates), self._stop)

    def _strategy_grid(self) -> Interpolant | None:
        sparse = self._sparse
        return Interpolant(*self.grid.parts(sparse.terms, sparse.values)) if len(sparse) else None

    def _within_budget(self, runs: Runs) -> list[Run]:
        """Return the stored rows of this grid and its validation runs, within the budget."""
        validation = range(self._validation_size if self._settings.tol else 0)
        own: dict[object, Run] = {}
        for run in runs.studied:
            is_validation = (run.sequence, run.campaign) == (self._sequence, runs.campaign)
            is_own = run.place in validation if is_validation else run.sequence == self.grid.name
            if is_own and run.source.reason is None:
                own.setdefault(run.place, run)
        rows, budget = list(own.values()), self._settings.budget
        last_step = rows[:budget][-1].step if rows and self._strategy.overshoots else None
        return rows[:budget] + [run for run in rows[budget:] if run.step == last_step]

    @property
    def _room(self) -> int:
        return max(self._settings.budget - self.cost, 0)

    @property
    def _is_confirmed(self) -> bool:
        enough = len(self._validation) >= min(_FEWEST_TO_CONFIRM, self._validation_size)
        return self._measured_at > 0 and enough and self._measured_error <= self._settings.tol

    def _missing_validation(self) -> list[Run]:
        """No estimate from the grid's own points can see a feature that vanishes on all of them."""
        if not self._strategy.within_tolerance:
            return []
        numbers = [k for k in range(self._validation_size) if k not in self._validation][
            : self._room
        ]
        if not numbers:
            return []
        points = self._problem.quasi_random_points(self._validation_size, seed=0)
        return [Run(points[k], Role.QUASI_RANDOM, self._sequence, k) for k in numbers]

    def _is_within_tolerance(self, is_last: bool) -> bool:
        if not self._validation_size:
            return self._strategy.within_tolerance
        if self._strategy.within_tolerance:
            self._strategy.drop_tolerance()  # from here on, the validation runs decide
            self._is_claimed = True
        has_grown = len(self._sparse) >= (1 if is_last else _GROWTH) * self._measured_at
        if self._is_claimed and self._validation and has_grown and (grid := self._strategy_grid()):
            self._measured_error = float(
                self.validation.relative_errors(grid, CONSTANT_WITHIN).max()
            )
            self._measured_at = len(self._sparse)
            self._history[-1] = len(self._sparse), self.error_estimate
        return self._is_confirmed

    def _choose_step(self) -> None:
        """Take as much of the strategy's proposal as the budget allows, or else stop."""
        room, strategy = self._room, self._strategy
        is_spent = not room and len(self._rows) == len(self._sparse)
        if self._is_within_tolerance(is_spent):
            self._stop = "tolerance"
        elif is_spent or self._is_last_step:
            self._stop = "budget"
        else:
            may_overshoot = strategy.overshoots and room > 0
            for index in strategy.propose():
                terms = self._sparse.terms_of(strategy.indices.levels(index))
                room -= sum([term not in self._rows for term in terms])
                if room < 0 and not may_overshoot:
                    self._is_last_step = True
                    break
                self._step[index] = terms
            if not self._step:
                self._stop = "budget" if self._is_last_step else "exhausted"

    def _finish_step(self) -> None:
        step, self._step = self._step, {}
        values = values_of(self._rows[term] for own in step.values() for term in own)
        self._strategy.observe(list(step), self._sparse.add(list(step.values()), values))
        self._history.append((len(self._sparse), self.error_estimate))
