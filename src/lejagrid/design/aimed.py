"""The sampler of `focus="yield"`: runs aimed at a spec, and then an audit of what they taught."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.design.audits import audit_rows
from lejagrid.design.mixture import Mixture
from lejagrid.design.problem import Problem, Settings
from lejagrid.design.runs import Role, Run, points_of, succeeded, values_of
from lejagrid.design.sampler import Sampler
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.reliability.importance import SMALLEST_RATE
from lejagrid.reliability.learning import exploring, most_informative
from lejagrid.reliability.limit_state import LimitState

_FIRST_CHECKS = 16  # scattered points, on which the other statistics rest
_COMMON = 0.01  # from this rate on, the mixture gets half the budget to do better than an audit
_AUDIT_SHARE = 0.28  # of the budget
_STEPS = 16  # that the budget is spent in, unless the batch is larger
_SMALLEST_STEP = 4
_EXPLORING_SHARE = 0.25
_FAR_OUT = 4.0  # the reliability index at which to explore while no rate is known
_LEARNING_POOL, _AUDIT_POOL, _PLAIN_POOL = 2**12, 2**15, 2**12
_STREAM = 9


def limit_state(problem: Problem, runs: Sequence[Run]) -> LimitState | None:
    """Fit these runs and the data; None if no margin has changed yet."""
    known = list(dict.fromkeys([*problem.data, *(run.source for run in runs)]))
    good, failed = succeeded(known), [run for run in known if run.reason is not None]
    if not good:
        return None
    assert problem.spec is not None
    d, margins = problem.dimension, problem.spec.margins(values_of(good))
    state = LimitState(problem.joint, points_of(good, d), margins, points_of(failed, d))
    return state if state.groups else None


class Aimed(Sampler):
    """`is_sharp` tells whether so many of the mixture's first runs make an audit needless.

    Each step follows from the rows so far and the budget, so no state is lost by a restart.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        mixture: Mixture,
        others: Sequence[Run],
        is_sharp: Callable[[int], bool],
    ) -> None:
        """`others` are runs of earlier designs, which only teach."""
        self._problem, self._settings, self._mixture = problem, settings, mixture
        self.stored, self.window, self.budget = mixture.stored, mixture.window, settings.budget
        self._others, self._is_sharp = others, cache(is_sharp)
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
        if Role.AIMED not in roles:
            if (missing := _FIRST_CHECKS - roles.count(Role.SCATTERED)) > 0:
                return self._mixture.scattered(missing)
            if sum(run.role is Role.SCATTERED for run in told) < _FIRST_CHECKS:
                return []
            is_in_trial = len(roles) < half
            if self._is_common() and (is_in_trial or (len(told) >= half and self._is_sharp(half))):
                return self._mixture.propose()
        if len(told) < len(roles):
            return []
        with threadpool_limits(1):  # more threads would change the last digits
            return self._aim(left, before=[*roles, Role.AIMED].index(Role.AIMED))

    def _predicts_common_failure(self) -> bool:
        first = [run for run in self._mixture.told if run.role is Role.SCATTERED][:_FIRST_CHECKS]
        with threadpool_limits(1):
            if (state := limit_state(self._problem, first)) is None:
                return False
            scores = special.ndtri(sobol_points(self._problem.dimension, _PLAIN_POOL, [_STREAM]))
            return bool(np.mean(state.safety(scores) < 0) >= _COMMON)

    def _aim(self, left: int, before: int) -> list[Run]:
        """Return the next step. So many runs are `left`, and so many came `before` all aiming."""
        problem, budget, asked = self._problem, self._settings.budget, self._asked
        seed = [_STREAM, self._settings.seed, len(asked)]
        rng, state = np.random.default_rng(seed), limit_state(problem, [*self._others, *asked])
        audited = min(round(_AUDIT_SHARE * budget), (budget - before) // 2)
        if state is not None and left <= audited:
            return audit_rows(problem, state, state.pool(_AUDIT_POOL, seed), asked, left, rng)

        step = max(budget // _STEPS, _SMALLEST_STEP)
        count = min(max(step, self._settings.batch), left - audited if left > audited else left)
        # Nothing is known far out at first, so the first step explores.
        is_first = before == len(asked)
        spread = max(round(_EXPLORING_SHARE * count), min(step, count) * is_first)
        points, index = np.empty((0, problem.dimension)), _FAR_OUT
        if state is not None and spread < count:
            pool = state.pool(_LEARNING_POOL, seed)
            safety = state.safety(pool.scores)
            points = most_informative(state, pool, safety, count - spread, rng)
            rate = np.clip(pool.weights[safety < 0].sum(), SMALLEST_RATE, 0.5)
            index = _FAR_OUT if is_first else -special.ndtri(rate)
        taken = np.r_[points_of(asked, problem.dimension), points]
        points = np.r_[points, exploring(problem.joint, taken, index, count - len(points), rng)]
        return [Run(point, Role.AIMED) for point in points]
