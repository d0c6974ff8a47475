"""The sampler of `focus="yield"`: active learning of the limit state, then verification runs."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.outputs.outputs import Outputs
from lejagrid.regression.fit import fit
from lejagrid.reliability.importance import SMALLEST_RATE
from lejagrid.reliability.learning import exploring, most_informative
from lejagrid.reliability.limit_state import LimitState
from lejagrid.sampling.data_offset import FEWEST_TO_COMPARE, DataComparison
from lejagrid.sampling.gather import gather
from lejagrid.sampling.mixture import Mixture
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Role, Run, Runs, point_key, points_of, succeeded, values_of
from lejagrid.sampling.sampler import Sampler
from lejagrid.sampling.verification import verification_rows

_FIRST_RUNS = 16  # quasi-random points, on which the other statistics rest
_COMMON = 0.01  # from this rate on, the mixture gets half the budget to do without verification
_VERIFICATION_SHARE = 0.28  # of the budget
_STEPS = 16  # that the budget is spent in, unless the batch is larger
_SMALLEST_STEP = 4
_EXPLORING_SHARE = 0.25
_FAR_OUT = 4.0  # the reliability index at which to explore while no rate is known
_LEARNING_SAMPLE, _VERIFICATION_SAMPLE, _PLAIN_SAMPLE = 2**12, 2**15, 2**12
_STREAM = 9


def verification_count(budget: int, before: int = _FIRST_RUNS) -> int:
    """Return the number of verification runs, if so many runs come `before` all learning."""
    return min(round(_VERIFICATION_SHARE * budget), (budget - before) // 2)


class ActiveLearning(Sampler):
    """`is_sharp` tells whether so many of the mixture's first runs make verification needless.

    Each step follows from the rows so far and the budget, so no state is lost by a restart.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        runs: Runs,
        mixture: Mixture,
        is_sharp: Callable[[int], bool],
    ) -> None:
        self._problem, self._settings, self._mixture = problem, settings, mixture
        self.stored, self.window, self.budget = mixture.stored, mixture.window, settings.budget
        self._runs, self._others, self._is_sharp = (
            runs,
            runs.of_earlier_campaigns(),
            cache(is_sharp),
        )
        self._is_common = cache(self._predicts_common_failure)
        self._asked: list[Run] = []

    def note(self, step: Sequence[Run]) -> None:
        self._asked += step
        self._mixture.note(step)

    def observe(self, step: Sequence[Run]) -> None:
        self._mixture.observe(step)

    def propose(self) -> list[Run]:
        roles, told = [run.role for run in self._asked], self._mixture.told
        left, half = self._settings.budget - len(roles), self._settings.budget // 2
        if left <= 0:
            return []
        if Role.LEARNING not in roles:
            if (missing := _FIRST_RUNS - roles.count(Role.QUASI_RANDOM)) > 0:
                return self._mixture.quasi_random(missing)
            if sum(run.role is Role.QUASI_RANDOM for run in told) < _FIRST_RUNS:
                return []
            is_in_trial = len(roles) < half
            if self._is_common() and (is_in_trial or (len(told) >= half and self._is_sharp(half))):
                return self._mixture.propose()
        if len(told) < len(roles):
            return []
        with threadpool_limits(1):  # more threads would change the last digits
            return self._learn(left, before=[*roles, Role.LEARNING].index(Role.LEARNING))

    def _predicts_common_failure(self) -> bool:
        with threadpool_limits(1):
            if (state := self._limit_state(self._first_runs)) is None:
                return False
            z = special.ndtri(sobol_points(self._problem.dimension, _PLAIN_SAMPLE, [_STREAM]))
            return bool(np.mean(state.u(z) < 0) >= _COMMON)

    def _learn(self, left: int, before: int) -> list[Run]:
        """Return the next step. So many runs are `left`, and so many came `before` all learning."""
        problem, budget, asked = self._problem, self._settings.budget, self._asked
        seed = [_STREAM, self._settings.seed, len(asked)]
        rng, state = np.random.default_rng(seed), self._limit_state([*self._others, *asked])
        verified = verification_count(budget, before)
        if state is not None and left <= verified:
            sample, outputs = (
                state.sample(_VERIFICATION_SAMPLE, seed),
                self._outputs([*self._others, *asked]),
            )
            rows = verification_rows(outputs, state, sample, asked, self._others, left, rng)
            return self._with_copies(rows)

        step = max(budget // _STEPS, _SMALLEST_STEP)
        count = min(max(step, self._settings.batch), left - verified if left > verified else left)
        # Nothing is known far out at first, so the first step explores.
        is_first = before == len(asked)
        spread = max(round(_EXPLORING_SHARE * count), min(step, count) * is_first)
        points, index = np.empty((0, problem.dimension)), _FAR_OUT
        if state is not None and spread < count:
            sample = state.sample(_LEARNING_SAMPLE, seed)
            u = state.u(sample.z)
            points = self._new(most_informative(state, sample, u, count - spread, rng))
            rate = np.clip(sample.weights[u < 0].sum(), SMALLEST_RATE, 0.5)
            index = _FAR_OUT if is_first else -special.ndtri(rate)
        taken = np.r_[points_of(asked, problem.dimension), points]
        points = np.r_[points, exploring(problem.sampled, taken, index, count - len(points), rng)]
        return [Run(point, Role.LEARNING) for point in points]

    def _new(self, points: Floats) -> Floats:
        """Leave out repeats. Beyond the ends of the inputs' tables, distinct points coincide."""
        taken = {point_key(run.point) for run in self._asked}
        new = {point_key(point): point for point in points if point_key(point) not in taken}
        return np.reshape(list(new.values()), (-1, self._problem.dimension))

    def _with_copies(self, rows: list[Run]) -> list[Run]:
        """A random point cannot be left out, so one that repeats shares the first one's outcome."""
        first = {point_key(run.point): run.source for run in reversed([*self._asked, *rows])}
        for run in rows if not self._problem.is_discrete else ():  # where the loop sees to that
            if first[point_key(run.point)] is not run:
                run.original = first[point_key(run.point)]
        return rows

    def _limit_state(self, runs: Sequence[Run]) -> LimitState | None:
        """Fit these runs and the data; None if no margin has changed yet."""
        known = list(dict.fromkeys([*self._data, *(run.source for run in runs)]))
        good, failed = succeeded(known), [run for run in known if run.reason is not None]
        if not good:
            return None
        margins = self._outputs(runs).margins(values_of(good), logarithms=True)
        points, failing = (points_of(own, self._problem.dimension) for own in (good, failed))
        state = LimitState(self._problem.sampled, points, np.hstack([*margins.values()]), failing)
        return state if state.groups else None

    def _outputs(self, runs: Sequence[Run]) -> Outputs:
        """Raise ValueError if a spec does not suit, as there is then nothing to aim at."""
        values = values_of(succeeded([*self._problem.data, *runs]))
        outputs = self._problem.declared.outputs(self._runs.layout, values)
        for fault in outputs.faulty_specs:
            raise ValueError(fault.reason)
        return outputs

    @property
    def _first_runs(self) -> list[Run]:
        return [run for run in self._mixture.told if run.role is Role.QUASI_RANDOM][:_FIRST_RUNS]

    @cached_property
    def _data(self) -> Sequence[Run]:
        """The user's, unless they contradict the first runs."""
        problem, first = self._problem, self._first_runs
        if not problem.data or len(succeeded(first)) < FEWEST_TO_COMPARE:
            return problem.data
        own = fit(problem.sampled, None, gather(problem, (), first))
        is_other = DataComparison(own, problem.data, self._outputs(first)).contradictions()
        return () if is_other else problem.data
