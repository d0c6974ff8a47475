"""The method "quantify": the loop with its samplers, and the best fit of its runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.analysis.result_file import Record
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.grids.history import History
from lejagrid.inputs.distributions import Inputs
from lejagrid.inputs.pairs import Correlations
from lejagrid.methods.call import as_problem
from lejagrid.methods.fitting import Fitting
from lejagrid.methods.method import Method
from lejagrid.methods.samplers import Samplers, samplers_for
from lejagrid.outputs.spec import Specs
from lejagrid.result import Result
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Runs


class QuantifyMethod(Method):
    def __init__(
        self, problem: Problem, settings: Settings, runs: Runs, samplers: Samplers
    ) -> None:
        self._mixture, self._fitting = samplers.mixture, Fitting(problem, settings, runs)
        super().__init__(problem, settings, runs, samplers.leading)

    @property
    def evaluations(self) -> int:
        """The number of points taken in so far."""
        return len(self._mixture.told)

    @property
    def error_estimate(self) -> float:
        """The grid's error: that of its interpolant alone, at the validation runs so far."""
        return self._mixture.allocation.error

    def result(
        self,
        output_names: Sequence[str] = (),
        cautions: Sequence[str] = (),
        first: int | None = None,
    ) -> Result:
        """Fit all runs that were told so far, and return that.

        Parameters
        ----------
        output_names
            A name for each of a point's values. Those of a dict are the default.
        cautions
            Warnings of your own, for the result to keep.
        first
            Fit only so many of the points.
        """
        record = Record(self._settings.tol, self._stop, tuple(output_names), tuple(cautions))
        if first is not None:
            return self._fitting.of_first(self._mixture, first, record)
        return self._fitting.of_all(self._mixture, self._loop.rows, record)

    def surrogate(self) -> Surrogate | None:
        """Return the interpolant on the grid alone; None if the model failed at its centre."""
        known = [run for run in self._runs.studied if run.is_paid and not run.is_aside]
        grid = self._mixture.grid.interpolant([*self._loop.rows, *known])
        if grid is None:
            return None
        size = len(grid.values)
        steps = {n: error for n, error in self._mixture.grid_errors.items() if 0 < n < size}
        steps[size] = self.error_estimate
        history = History(np.array(list(steps)), np.array(list(steps.values())), self._stop)
        return Surrogate(*grid.parts, history, self._runs.output_names)

    @property
    def _stop(self) -> str:
        if self._mixture.has_met_tolerance:
            return "tolerance"
        return "unfinished" if self._loop.wanted() else "budget"


class Quantification(QuantifyMethod):
    """The loop of `quantify`, for callers who run the model themselves.

    Parameters
    ----------
    inputs, budget, tol, seed, correlation, data, failed_values, batch, axis, spec, focus
        As in `quantify`.
    on_failure
        With "skip", NaN among a point's values marks it as failed.
    rule
        The grid's nodes: "leja", "clenshaw-curtis" or "patterson".

    Examples
    --------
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
        spec: Specs | None = None,
        focus: str = "statistics",
    ) -> None:
        problem = as_problem(inputs, correlation, data, on_failure, failed_values, axis, spec)
        settings = Settings("quantify", budget, tol, seed, batch, on_failure, rule, focus=focus)
        settings, runs = settings.checked(problem), Runs()
        super().__init__(problem, settings, runs, samplers_for(problem, settings, runs))
