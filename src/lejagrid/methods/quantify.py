"""Quantify the uncertainty of a model's outputs."""

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from lejagrid.inputs.distributions import Inputs
from lejagrid.inputs.pairs import Correlations
from lejagrid.methods.call import as_problem
from lejagrid.methods.quantification import QuantifyMethod
from lejagrid.methods.samplers import samplers_for
from lejagrid.methods.storage import StoreLike, open_runs
from lejagrid.outputs.spec import Specs
from lejagrid.result import Result
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.executors.calls import Model, checked_executor
from lejagrid.sampling.problem import Settings


def quantify(
    model: Model | None,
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
    executor: Executor | None = None,
    store: StoreLike = None,
    retry_failed: bool = False,
    axis: ArrayLike | None = None,
    spec: Specs | None = None,
    focus: str = "statistics",
) -> Result:
    """Return the best surrogate that the budget allows, and statistics with 95% intervals.

    The model may have kinks, jumps and noise. A sparse grid competes with regressions, and random
    runs measure the error. A warning names each output that has not converged.

    Parameters
    ----------
    model
        Maps (n, d) points to (n,) or (n, ...) values, real or complex, or to a dict of such values
        by name. It gets many points a call, or one with an executor or a store. It may be None if
        there is `data` and the budget is 0.
    inputs
        A dict or list of d SciPy or Chaospy distributions, continuous or discrete. An input may
        also be a number, a one-dimensional array of measured values, or a dict of a study file's
        keys. A word of a choice is passed as its index.
    budget
        The most runs to make. Those in the store count, and `data` does not.
    tol
        Stop once the measured error of each output is this small, at 64 random points or more. With
        0, spend the budget, and count 1% as converged.
    seed
        Of the random points.
    correlation
        Pearson correlations by pair of names, such as {("a", "b"): 0.8}. A Gaussian copula joins
        the inputs.
    data
        Earlier runs: (points, values), or the path of a CSV file or a workbook. The values may be a
        dict. With a budget of 0 they are also the validation runs, and so must be a random sample.
    on_failure
        "stop" raises `ModelError`. "skip" goes on, and describes the runs that succeed.
    failed_values
        What the model returns in place of a result, such as [1e30]. Such a run has failed, a stored
        one too.
    batch
        The number of workers to keep busy. The result depends on it, but not on the executor or on
        the order in which runs finish.
    executor
        Any `concurrent.futures.Executor`, or a Dask client; each point is then a task.
    store
        A `Store` or its path. Each result is saved at once, and never computed again.
    retry_failed
        Try the points again that the store lists as failed.
    axis
        The frequencies over which the outputs' last dimension is a curve; of a dict, each entry of
        this length is one. A surrogate of each curve's poles then competes too, which is far better
        where resonances move.
    spec
        The limits for `out_of_spec` and the report: a `Spec`, or a dict of them by the outputs'
        names. In a dict, a spec that has a function makes a new, derived output.
    focus
        "statistics" spreads the runs as the inputs are. "yield" aims them at the spec, for rates
        down to 1e-7, and spends the whole budget. Either can follow the other in one store.

    Returns
    -------
    Result
        The surrogate and its statistics.

    Raises
    ------
    ModelError
        If the model fails, or returns a value that is not finite.

    References
    ----------
    - Gerstner and Griebel, *Computing* 71, 65–87, 2003: dimension-adaptive grids.
    - Narayan and Jakeman, *SIAM Journal on Scientific Computing* 36, 2014: weighted Leja nodes.
    - Rasmussen and Williams, *Gaussian Processes for Machine Learning*, MIT Press, 2006.
    - Sanathanan and Koerner, *IEEE Transactions on Automatic Control* 8(1), 56–58, 1963: the
      rational fits of `axis`.
    - Clopper and Pearson, *Biometrika* 26(4), 404–413, 1934: the interval from verification runs.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> r = quantify(lambda y: np.log(y[:, 0]), {"x": stats.lognorm(0.9)}, tol=0.01)
    >>> r.std().value.round(9), r.converged
    (np.float64(0.9), np.True_)
    """
    if model is None and (data is None or budget != 0):
        raise ValueError("without a model, give data and budget=0")
    problem = as_problem(inputs, correlation, data, on_failure, failed_values, axis, spec)
    settings = Settings("quantify", budget, tol, seed, batch, on_failure, focus=focus)
    settings = settings.checked(problem)
    if model is not None:
        executor = checked_executor(model, executor)
    with open_runs(store, model, problem, settings, retry_failed) as runs:
        method = QuantifyMethod(problem, settings, runs, samplers_for(problem, settings, runs))
        if model is not None:
            skips = settings.skips_failures
            with Evaluator(model, problem, runs, executor, skips_failures=skips) as evaluator:
                method.run(evaluator)
    result = method.result()
    for message in result.warnings:
        warnings.warn(message, stacklevel=2)
    return result
