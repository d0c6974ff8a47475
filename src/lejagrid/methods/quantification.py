"""The method "auto": the loop with the mixture of samplers, and the best fit of its runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.analysis.assessment import Assessment
from lejagrid.analysis.randomness import departure
from lejagrid.analysis.result import Result
from lejagrid.analysis.result_file import Record
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.arrays import as_failed_values
from lejagrid.design.checks import check_weights
from lejagrid.design.gather import gather
from lejagrid.design.mixture import Mixture
from lejagrid.design.problem import Problem, Settings
from lejagrid.design.runs import Run, Runs
from lejagrid.grids.history import History
from lejagrid.inputs.distributions import Inputs
from lejagrid.inputs.joint import as_any_marginals
from lejagrid.inputs.pairs import Correlations, checked_pairs
from lejagrid.methods.axis import curves_along
from lejagrid.methods.data import as_data
from lejagrid.methods.method import Method
from lejagrid.regression.fit import fit
from lejagrid.regression.selection import FEWEST_CHECKS

Derive: TypeAlias = Callable[[Result], Result | None]

_ASSUMED_RANDOM = (
    "The given runs are the only checks, so the errors and intervals assume that they were drawn "
    "at random from the inputs."
)
_NOT_RANDOM = (
    "The given runs are no random sample of the inputs: {}. So the surrogate's error is unknown, "
    "and there are no intervals. Give a budget for some random runs."
)
_ASSUMED_EXACT = (
    "Points recurred, but no point was run twice, so the intervals assume that the model has no "
    "noise. A larger budget tests that."
)


def as_problem(
    inputs: Inputs,
    correlation: Correlations | None,
    data: Any,
    on_failure: str,
    failed_values: Any,
    axis: ArrayLike | None = None,
) -> Problem:
    """Check the arguments that describe a problem."""
    marginals, stand_ins = as_any_marginals(inputs), as_failed_values(failed_values)
    pairs = checked_pairs(list(marginals), correlation)
    given = as_data(data, marginals, on_failure == "skip", stand_ins)
    problem = Problem(marginals, pairs, given, stand_ins, curves_along(axis))
    problem.joint  # noqa: B018 (refuses impossible correlations before anything is stored)
    return problem


class AutoMethod(Method):
    def __init__(
        self, problem: Problem, settings: Settings, runs: Runs, derive: Derive | None = None
    ) -> None:
        """`derive` gives the result of further outputs, which must meet the tolerance too."""
        self._derive = derive
        self._sampler = Mixture(problem, settings, runs, self._meets_tolerance)
        super().__init__(problem, settings, runs, self._sampler)

    @property
    def evaluations(self) -> int:
        """The number of points taken in so far."""
        return len(self._sampler.told)

    @property
    def error_estimate(self) -> float:
        """The interpolant's measured error so far; the result's is at most about that."""
        return self._sampler.allocation.error

    @property
    def spent(self) -> int:
        return self._loop.spent - len(self._loop.wanted())

    def result(
        self,
        output_names: Sequence[str] = (),
        cautions: Sequence[str] = (),
        first: int | None = None,
    ) -> Result:
        """Fit all that is known so far, or only the `first` so many points, and return that."""
        record = Record(self._settings.tol, self._stop, tuple(output_names), tuple(cautions))
        if first is not None:
            return self._fit(self._sampler.told[:first], [], record)
        known = [run for run in self._loop.rows if run.source.is_paid]
        return self._fit(known, self._all_known(), record)

    def surrogate(self) -> Surrogate | None:
        """Return the interpolant on the grid alone; None if the model failed at its centre."""
        grid = self._sampler.grid.interpolant([*self._loop.rows, *self._all_known()])
        if grid is None:
            return None
        size = len(grid.values)
        steps = {n: error for n, error in self._sampler.grid_errors.items() if 0 < n < size}
        steps[size] = self.error_estimate
        history = History(np.array(list(steps)), np.array(list(steps.values())), self._stop)
        return Surrogate(*grid.parts, history)

    @property
    def _stop(self) -> str:
        if self._sampler.has_met_tolerance:
            return "tolerance"
        return "unfinished" if self._loop.wanted() else "budget"

    def _all_known(self) -> list[Run]:
        return [run for run in self._runs.rows if run.is_paid and not run.is_aside]

    def _fit(self, told: Sequence[Run], others: Sequence[Run], record: Record) -> Result:
        problem, repeats, cautions = self._problem, self._loop.repeats, list(record.cautions)
        has_checks = np.count_nonzero(check_weights(told)) >= FEWEST_CHECKS
        data_are_checks = not (self._settings.budget or has_checks)
        runs = gather(problem, told, others, repeats.is_noisy, data_are_checks)
        if data_are_checks and (reason := departure(problem.joint, runs.drawn_points)):
            record = replace(record, objections=(_NOT_RANDOM.format(reason),))
        elif data_are_checks:
            cautions.append(_ASSUMED_RANDOM)
        if not repeats.compared and len(repeats.first_visits(told)) < len(told):
            cautions.append(_ASSUMED_EXACT)
        record = replace(record, cautions=tuple(cautions), is_repeatable=repeats.have_agreed)
        grid = self._sampler.grid.interpolant([*told, *others])
        fitted = fit(problem.joint, grid, runs, problem.curves(runs.values[0]))
        return Result(Assessment(fitted, problem.joint, record))

    def _meets_tolerance(self) -> bool:
        trial = self._fit(self._sampler.told, [], Record(self._settings.tol, "unfinished"))
        if not trial.converged.all():
            return False
        derived = self._derive(trial) if self._derive else None
        return derived is None or bool(derived.converged.all())


class Quantification(AutoMethod):
    """The loop of `quantify`, for callers who run the model themselves. It takes the same options.

    With `on_failure="skip"`, NaN among a point's values marks it as failed.

    >>> from scipy import stats
    >>> study = Quantification([stats.uniform()] * 2, budget=60)
    >>> while len(points := study.ask()):
    ...     study.tell(np.exp(points.sum(axis=1)))
    >>> study.result().mean().value.round(4)
    np.float64(2.9525)
    """

    def __init__(
        self,
        inputs: Inputs,
        budget: int = 200,
        tol: float = 0.0,
        *,
        seed: int = 0,
        correlation: Correlations | None = None,
        data: Any = None,
        on_failure: str = "stop",
        failed_values: Sequence[float] = (),
        batch: int = 1,
        rule: str = "leja",
        axis: ArrayLike | None = None,
    ) -> None:
        problem = as_problem(inputs, correlation, data, on_failure, failed_values, axis)
        settings = Settings("auto", budget, tol, seed, batch, on_failure, rule).checked(problem)
        super().__init__(problem, settings, Runs())
