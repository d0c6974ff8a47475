"""Find a better design, and state its yield."""

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from lejagrid.design import Design
from lejagrid.inputs.distributions import Inputs
from lejagrid.inputs.pairs import Correlations
from lejagrid.methods.call import as_problem
from lejagrid.methods.optimization import OptimizeMethod, Task
from lejagrid.methods.storage import StoreLike, open_runs
from lejagrid.outputs.spec import Specs
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.executors.calls import Model, checked_executor
from lejagrid.sampling.problem import Settings


def optimize(
    model: Model,
    inputs: Inputs,
    budget: int = 200,
    *,
    spec: Specs | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    min_yield: float | str | None = None,
    axis: ArrayLike | None = None,
    seed: int = 0,
    correlation: Correlations | None = None,
    data: Any = None,
    on_failure: str = "stop",
    failed_values: Sequence[float] = (),
    batch: int = 1,
    executor: Executor | None = None,
    store: StoreLike = None,
    retry_failed: bool = False,
    focus: str = "statistics",
) -> Design:
    """Choose nominal values and tolerances: for the highest yield, or the best at a given one.

    About a third of the budget is spent at the chosen design, after choosing it, and the stated
    yield rests on those runs. A warning says if they do not show `min_yield`.

    Parameters
    ----------
    model
        As in `quantify`.
    inputs
        As in `quantify`. One that may change is a dict with a nominal value and one or more of
        the keys "adjust" (the lowest and highest nominal value), "series" ("E3" to "E192", or a
        list of nominal values) and "prices" (a price for each tolerance).
    budget
        The most runs to make, at least 40. Those of an earlier call with the same aim, limits and
        ranges count, so a larger budget goes on from it. Any others in the store are free.
    spec
        The limits that a good part keeps: a `Spec`, or a dict of them by the outputs' names.
    minimize
        "price", or the name of an output whose mean is to be low at its worst condition. With
        neither this nor `maximize`, the yield is maximised.
    maximize
        The name of an output whose mean is to be high at its worst condition.
    min_yield
        The yield that is required, such as 0.99 or "99%". `minimize` and `maximize` need one.
    axis, seed, correlation, data, failed_values, batch, executor, store, retry_failed
        As in `quantify`.
    on_failure
        "stop" raises `ModelError`. "skip" goes on, and counts such a part as out of spec.
    focus
        "yield" insists on verification runs at the chosen design. Otherwise they are made only
        where they promise the narrower interval.

    Returns
    -------
    Design
        The chosen `inputs`, and the `result` for them.

    Raises
    ------
    ModelError
        If the model fails, or returns a value that is not finite.

    References
    ----------
    - Moustapha, Sudret, Bourinet and Guillaume, arXiv:1605.08978: one Gaussian process for the
      parts of all designs.

    Examples
    --------
    >>> import lejagrid as lg
    >>> inputs = {"R": {"nominal": 80, "tolerance": "5%", "adjust": [50, 200], "series": "E12"}}
    >>> d = lg.optimize(lambda y: 12 / y[:, 0], inputs, budget=40, spec=lg.Spec(0.1, 0.11))
    >>> d.inputs["R"]["nominal"], d.result.out_of_spec().value.round(2)
    (120.0, np.float64(0.5))
    """
    problem = as_problem(inputs, correlation, data, on_failure, failed_values, axis, spec)
    task = Task.of(inputs, minimize, maximize, min_yield)
    settings = Settings("quantify", budget, 0.0, seed, batch, on_failure, focus=focus)
    settings, executor = task.checked(problem, settings), checked_executor(model, executor)
    with open_runs(store, model, problem, settings, retry_failed) as runs:
        method, skips = OptimizeMethod(problem, settings, runs, task), settings.skips_failures
        with Evaluator(model, problem, runs, executor, skips_failures=skips) as evaluator:
            method.run(evaluator)
    design = method.design()
    for message in design.warnings:
        warnings.warn(message, stacklevel=2)
    return design
