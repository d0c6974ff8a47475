"""The method "grid": the loop with the refiner alone, and the interpolant of its runs."""

import warnings
from concurrent.futures import Executor

from lejagrid.analysis.grid_estimate import describe_ended, ended_rules, grid_warning
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.errors import ModelError
from lejagrid.formats.layout import Layout
from lejagrid.grids.history import Probes
from lejagrid.inputs.distributions import Inputs, as_marginals
from lejagrid.methods.method import Method
from lejagrid.methods.storage import StoreLike, open_runs
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.executors.calls import Model, checked_executor
from lejagrid.sampling.problem import FEWEST_TO_STOP, Problem, Settings
from lejagrid.sampling.refiner import Refiner
from lejagrid.sampling.runs import Runs
from lejagrid.sampling.warm_start import rules_to_continue


class GridMethod(Method):
    def __init__(
        self, problem: Problem, settings: Settings, runs: Runs, start: Surrogate | None = None
    ) -> None:
        self._sampler = Refiner(problem, settings, runs, start)
        if start is not None:
            runs.shape = start.values.shape[1:]
            if len(start.output_names) == start.values[0].size:
                runs.layout = runs.layout or Layout.with_labels(start.output_names)
        super().__init__(problem, settings, runs, self._sampler)

    @property
    def evaluations(self) -> int:
        """The number of values in the grid so far."""
        return len(self._sampler.grid.sparse)

    @property
    def error_estimate(self) -> float:
        """The strategy's current estimate, which `tol` is compared with."""
        return self._sampler.error_estimate

    @property
    def spent(self) -> int:
        return self._sampler.cost + sum(run.source.is_paid for run in self._loop.awaited)

    def surrogate(self) -> Surrogate:
        """Return the surrogate on all the values told so far."""
        if (found := self._sampler.interpolant()) is None:
            raise ValueError("no value has been told yet")
        (grid, history), (points, values, _) = found, self._sampler.validation
        checks = Probes(points, values) if len(points) else None
        return Surrogate(*grid.parts, history, self._runs.output_names, checks)

    def ended_rules(self, grid: Surrogate) -> dict[str, int]:
        return ended_rules(grid, self._sampler.grid.rules, self.error_estimate, self._settings.tol)


class Refinement(GridMethod):
    """The loop of `adapt`, for callers who run the model themselves.

    Parameters
    ----------
    inputs, budget, rule, tol, strategy, batch, start
        As in `adapt`.
    checks
        The number of random points that must confirm `tol`.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> refinement = Refinement([stats.uniform()] * 2, budget=30)
    >>> while len(points := refinement.ask()):
    ...     refinement.tell(np.exp(points.sum(axis=1)))
    >>> refinement.surrogate().mean().round(4)
    np.float64(2.9525)
    """

    def __init__(
        self,
        inputs: Inputs,
        *,
        budget: int,
        rule: str = "leja",
        tol: float = 0.0,
        strategy: str = "auto",
        batch: int = 1,
        start: Surrogate | None = None,
        checks: int = FEWEST_TO_STOP,
    ) -> None:
        problem = Problem(as_marginals(inputs))
        settings = Settings("grid", budget, tol, 0, batch, "stop", rule, strategy, checks)
        super().__init__(problem, settings.checked(problem), Runs(), start)


def adapt(
    model: Model,
    inputs: Inputs,
    budget: int = 1000,
    rule: str = "leja",
    tol: float = 0.0,
    strategy: str = "auto",
    *,
    batch: int = 1,
    start: Surrogate | None = None,
    executor: Executor | None = None,
    store: StoreLike = None,
) -> Surrogate:
    """Build a surrogate on a dimension-adaptive sparse grid. It suits smooth models.

    Parameters
    ----------
    model
        Maps (n, d) points to (n,) or (n, ...) values, real or complex, or to a dict of such values
        by name.
    inputs
        A dict or list of d independent SciPy or Chaospy distributions, or a Chaospy joint. Those of
        a list are named x1, x2, ....
    budget
        The number of runs. The strategy "auto" never exceeds it; "paper" finishes its step.
    rule
        "leja", "clenshaw-curtis" or "patterson". The last is for moments, and warns where it ends.
    tol
        Stop once the error estimate is this small; a warning says if it never is. For "auto" it
        estimates the RMS error over the standard deviation, and 64 random points, within the
        budget, must confirm it. For "paper" it is the sum of the error indicators, in the output's
        units.
    strategy
        "auto" predicts what a point will contribute before paying for it. "paper" is Algorithm 1 of
        Loukrezis, Römer and De Gersem.
    batch
        "auto" proposes at least this many points at a time, where it can. The result depends on it,
        but not on the executor or on the order in which runs finish.
    start
        An earlier surrogate of the same model to go on from; the budget includes its cost.
    executor
        Any `concurrent.futures.Executor`, or a Dask client; each point is then a task.
    store
        A `Store` or its path. Each result is saved at once, and never computed again.

    Returns
    -------
    Surrogate
        The interpolant on all points that were run.

    Raises
    ------
    ModelError
        If the model fails, or returns a value that is not finite.

    References
    ----------
    - Loukrezis, Römer and De Gersem, *International Journal for Uncertainty Quantification* 9(1),
      33–57, 2019.
    - Gerstner and Griebel, *Computing* 71, 65–87, 2003: dimension-adaptive grids.
    - Narayan and Jakeman, *SIAM Journal on Scientific Computing* 36, 2014: weighted Leja nodes.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> s = adapt(lambda y: np.exp(y[:, 0]), {"x": stats.norm()}, budget=20)
    >>> s.mean().round(8)
    np.float64(1.64872127)
    """
    problem, executor = Problem(as_marginals(inputs)), checked_executor(model, executor)
    settings = Settings("grid", budget, tol, 0, batch, "stop", rule, strategy).checked(problem)
    rules_to_continue(problem.marginals, rule, strategy, start)  # refuses before the store is bound
    with open_runs(store, model, problem, settings) as runs:
        method = GridMethod(problem, settings, runs, start)
        try:
            with Evaluator(model, problem, runs, executor) as evaluator:
                method.run(evaluator)
        except ModelError as error:
            further = method.evaluations > (0 if start is None else len(start.values))
            error.surrogate = method.surrogate() if further else start
            raise
    surrogate = method.surrogate()
    if ended := method.ended_rules(surrogate):
        warnings.warn(describe_ended(ended), stacklevel=2)
    if message := grid_warning(surrogate, tol, strategy):
        warnings.warn(message, stacklevel=2)
    return surrogate
