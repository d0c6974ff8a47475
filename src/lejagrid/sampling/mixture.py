"""The sampler of `quantify`: grid nodes, quasi-random points, probes and corners."""

from collections.abc import Callable, Sequence
from itertools import count, islice

import numpy as np

from lejagrid.arrays import Floats, real_columns
from lejagrid.grids.interpolant import Interpolant
from lejagrid.regression.ensemble import is_plausible
from lejagrid.rules.selection import mixed_rules
from lejagrid.sampling.allocation import HEAD_START, Allocation
from lejagrid.sampling.corners import Corners
from lejagrid.sampling.grid import Grid, grid_name
from lejagrid.sampling.problem import FEWEST_TO_STOP, Problem, Settings
from lejagrid.sampling.resonant import ResonantCurves
from lejagrid.sampling.runs import Role, Run, Runs, points_of, succeeded, values_of
from lejagrid.sampling.sampler import Sampler
from lejagrid.sampling.stream import GridStream
from lejagrid.sampling.validation import ValidationSet

# Batches that are issued ahead of their values. The second number keeps the workers busy beside a
# run that takes ten times as long.
_LOOKAHEAD, _EAGER_LOOKAHEAD = 3.2, 8
_STEP = 0.04  # of the points so far: the most that one step adds, so that no review is far overdue
_FIRST_PROBES, _PROBE_GROWTH = 36, 3  # the points at the first probes, and from those to the next
_WORTH_PROBING = 0.05  # an interpolant with a larger error is known to be wrong anyway
_PROBE_CANDIDATES = 128  # the probes are the extremes of so many random points
_PROBED_OUTPUTS = 2  # drawn anew each time, so that a long curve costs no more probes
_PROBE_STREAM = 3  # keeps their random numbers apart from the quasi-random points'
_TRIAL_GROWTH = 1.4  # of the points, between two full fits that test the tolerance


def probe_candidates(problem: Problem, seed: int, told: int) -> Floats:
    return problem.quasi_random_points(_PROBE_CANDIDATES, [_PROBE_STREAM, seed, told])


class Mixture(Sampler):
    """`meets_tolerance` makes a full fit of the rows that are `told`, and judges it.

    The grid takes lognormal inputs in their `logarithms`, unless it goes on from one of `adapt`.
    If it `is_eager`, it runs further ahead of the values. Old stores are replayed without that.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        runs: Runs,
        meets_tolerance: Callable[["Mixture"], bool],
        logarithms: bool = True,
        is_eager: bool = False,
    ) -> None:
        self._problem, self._settings, self._meets_tolerance = problem, settings, meets_tolerance
        self._runs = runs
        self.budget = 0 if runs.is_finished(settings.budget, settings.tol) else settings.budget
        lookahead = _EAGER_LOOKAHEAD if is_eager else _LOOKAHEAD
        self.window = 1 + int(lookahead * (settings.batch - 1))
        # The grid's first steps are small, and would leave most of a large batch's workers idle.
        self._waits_at_first = not is_eager or settings.batch <= HEAD_START
        self.grid = _grid(problem, settings.rule, runs, logarithms)
        self.stored = [
            run for run in runs.studied if run.campaign == runs.campaign and self._is_of_use(run)
        ]
        self.allocation = Allocation()
        self.told: list[Run] = []
        self.grid_errors: dict[int, float] = {}  # at each review, by the grid's size
        self.has_met_tolerance = False
        self._stream = GridStream(self.grid)
        self._resonant = ResonantCurves(problem, runs, settings.seed)
        self._sequence = problem.sequence_name(settings.seed)
        # The same parts again, at other conditions, would give away each other's values.
        is_revised = runs.is_scrambled_anew or (runs.revision > 1 and problem.sampled.conditions)
        self._seed = [settings.seed, runs.revision] if is_revised else [settings.seed]
        self._sobol = problem.quasi_random_points(FEWEST_TO_STOP, self._seed)
        self._corners = Corners(problem, self._seed)
        self._drawn: set[object] = set()  # the numbers of the quasi-random points that have a row
        self._probes: list[Run] = []
        self._next_probes, self._next_trial = _FIRST_PROBES, 0

    def propose(self) -> list[Run]:
        if self.has_met_tolerance:
            return []
        if self._probes:
            return self._probes
        if step := self._corners.propose():
            return step
        allocation, batch, stream = self.allocation, self._settings.batch, self._stream
        size = max(int(_STEP * allocation.total), 1)
        owed = allocation.quasi_random_owed()
        if owed < 1:
            if step := stream.propose(max(size, batch)):
                return step
            # The grid has ended, or waits for values. Meanwhile, draw on later quasi-random points.
            is_early = self._waits_at_first and allocation.in_head_start
            if stream.is_waiting and (owed <= -batch or is_early):
                return []
            owed = 1 if stream.is_waiting else size
        return self.quasi_random(int(min(owed, size)))

    def note(self, step: Sequence[Run]) -> None:
        role = step[0].role
        if role in (Role.GRID, Role.QUASI_RANDOM, Role.PROBE):
            self.allocation.count(len(step), quasi_random=role is not Role.GRID)
        if role is Role.PROBE:
            self._probes = []
        self._drawn.update(run.place for run in step if run.sequence == self._sequence)
        self._corners.note(step)
        self._stream.note(step)

    def observe(self, step: Sequence[Run]) -> None:
        self.told += step
        for run in succeeded(step)[:1]:
            # A wrong axis shows at the first run.
            self._problem.declared.curves(self._runs.layout, values_of([run])[0])
        self._stream.observe(step)
        failed = points_of([r for r in step if r.source.value is None], self._problem.dimension)
        if len(failed) and is_plausible(self._problem.sampled, failed).any():
            self.allocation.note_failure()
        if self.allocation.is_due(len(self.told)):
            self._review()
            if self._settings.tol and not self.has_met_tolerance:
                self.has_met_tolerance = self._is_trial_due() and self._meets_tolerance(self)

    def _is_of_use(self, run: Run) -> bool:
        """What another grid still asks for is not: the model may well fail just there."""
        if run.role is Role.GRID and run.sequence != self.grid.name:
            return run.source.is_paid
        return not run.is_aside

    def quasi_random(self, size: int) -> list[Run]:
        numbers = list(islice((k for k in count() if k not in self._drawn), size))
        while numbers[-1] >= (known := len(self._sobol)):  # in blocks, for the same last digits
            more = self._problem.quasi_random_points(2 * known, self._seed, first=known)
            self._sobol = np.r_[self._sobol, more]
        return [Run(self._sobol[k].copy(), Role.QUASI_RANDOM, self._sequence, k) for k in numbers]

    def _review(self) -> None:
        """Measure the interpolant, and divide the next points anew."""
        allocation, told, grid = self.allocation, len(self.told), self.grid.interpolant(self.told)
        if grid is not None:
            self._probes += [Run(p, Role.PROBE) for p in self._resonant.review(self.told, grid)]
        allocation.review(told, grid, ValidationSet.among(self.told), self._resonant.outputs)
        self.grid_errors[len(self.grid.sparse)] = allocation.error
        due = told >= self._next_probes and allocation.error < _WORTH_PROBING
        if due and grid is not None and not allocation.is_stalled:
            self._next_probes = _PROBE_GROWTH * told
            self._probes = [Run(point, Role.PROBE) for point in self._extremes(grid)]

    def _extremes(self, grid: Interpolant) -> Floats:
        """Return the random points at which some outputs' interpolants are lowest and highest.

        Kinks and clipping hide there.
        """
        seed, told = self._settings.seed, len(self.told)
        candidates = probe_candidates(self._problem, seed, told)
        predicted = real_columns(grid.extrapolate(candidates))
        varying = np.flatnonzero(np.ptp(predicted, axis=0) > 0)
        chosen = np.random.default_rng([_PROBE_STREAM, seed, told]).permutation(varying)
        columns = predicted[:, chosen[:_PROBED_OUTPUTS]]
        return candidates[np.union1d(columns.argmin(axis=0), columns.argmax(axis=0))]

    def _is_trial_due(self) -> bool:
        """Tell whether a full fit may succeed, and ask for the random runs that stopping needs."""
        allocation, told = self.allocation, len(self.told)
        promising = allocation.error <= self._settings.tol
        validation = sum(run.role is Role.QUASI_RANDOM for run in succeeded(self.told))
        if promising:
            allocation.at_least = allocation.quasi_random + max(FEWEST_TO_STOP - validation, 0)
        due = told >= self._next_trial and (allocation.is_stalled or bool(self._problem.data))
        if validation < FEWEST_TO_STOP or not (promising or due):
            return False
        self._next_trial = int(_TRIAL_GROWTH * told)
        return True


def _grid(problem: Problem, rule: str, runs: Runs, logarithms: bool) -> Grid:
    plain, logarithmic = grid_name(rule, runs), grid_name(f"{rule} in logarithms", runs)
    names = {run.sequence for run in runs.rows}
    logarithms &= logarithmic in names or plain not in names
    rules = mixed_rules(problem.marginals, rule, logarithms)
    return Grid(rules, logarithmic if logarithms else plain, runs.rows)
