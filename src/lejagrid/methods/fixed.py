"""Build a surrogate on a Smolyak or tensor grid."""

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from lejagrid.analysis.grid_estimate import describe_ended
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.arrays import as_count
from lejagrid.grids.axis import axes_of
from lejagrid.grids.fixed import sizes_up_to, smolyak_indices, tensor_indices
from lejagrid.grids.history import History
from lejagrid.grids.index_set import IndexSet
from lejagrid.inputs.distributions import Inputs
from lejagrid.methods.storage import StoreLike, open_runs
from lejagrid.rules.rule import Rule
from lejagrid.rules.selection import RULES, rules_for
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.executors.calls import Model, checked_executor
from lejagrid.sampling.grid import StoredNodes, grid_name
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Role


def smolyak(
    model: Model,
    inputs: Inputs,
    level: int,
    rule: str = "clenshaw-curtis",
    *,
    executor: Executor | None = None,
    store: StoreLike = None,
) -> Surrogate:
    """Build a surrogate on an isotropic sparse grid.

    Parameters
    ----------
    model, inputs, executor, store
        As in `adapt`.
    level
        The most that the inputs' levels may sum to.
    rule
        "clenshaw-curtis", whose level ℓ has 2^ℓ + 1 nodes (and level 0 one); "leja", with ℓ + 1; or
        "patterson". Where that ends below `level`, a warning says so, and the input keeps its last
        level.

    References
    ----------
    - Smolyak, *Doklady Akademii Nauk SSSR* 4, 240–243, 1963.

    Examples
    --------
    >>> from scipy import stats
    >>> smolyak(lambda y: y.sum(axis=1), [stats.uniform()] * 2, level=2).points.shape
    (13, 2)
    """
    rules = rules_for(inputs, rule, nested=True)
    level = as_count("level", level, 0)
    indices = smolyak_indices(list(rules.values()), level)
    _warn_of_ended(rules, [level] * len(rules))
    return _on_fixed_grid(model, rule, rules, indices, executor, store)


def tensor(
    model: Model,
    inputs: Inputs,
    levels: int | Sequence[int],
    rule: str = "leja",
    *,
    executor: Executor | None = None,
    store: StoreLike = None,
) -> Surrogate:
    """Build a surrogate on a full grid.

    Parameters
    ----------
    model, inputs, executor, store
        As in `adapt`.
    levels
        A level for each input, or one for all.
    rule
        As in `smolyak`; or "gauss", with ℓ + 1 nodes at level ℓ.

    Examples
    --------
    >>> from scipy import stats
    >>> tensor(lambda y: y.sum(axis=1), [stats.uniform()] * 2, levels=[2, 4]).points.shape
    (15, 2)
    """
    rules = rules_for(inputs, rule, nested=False)
    each = np.atleast_1d(np.array(levels, dtype=object)).tolist()
    if np.ndim(levels) == 0:
        each *= len(rules)
    if len(each) != len(rules):
        raise ValueError(f"levels must have {len(rules)} entries, one an input, not {len(each)}")
    each = [as_count("a level", level, 0) for level in each]
    pairs = zip(rules.values(), each, strict=True)
    indices = tensor_indices([sizes_up_to(own, level)[-1] for own, level in pairs])
    _warn_of_ended(rules, each)
    return _on_fixed_grid(model, rule, rules, indices, executor, store)


def _warn_of_ended(rules: dict[str, Rule], levels: Sequence[int]) -> None:
    ended = {
        name: rule.size(rule.last_level)
        for (name, rule), level in zip(rules.items(), levels, strict=True)
        if rule.last_level is not None and rule.last_level < level
    }
    if ended:
        warnings.warn(describe_ended(ended), stacklevel=3)


def _on_fixed_grid(
    model: Model,
    rule: str,
    rules: dict[str, Rule],
    indices: IndexSet,
    executor: Executor | None,
    store: StoreLike,
) -> Surrogate:
    axes, executor = axes_of(rules, indices), checked_executor(model, executor)
    problem = Problem({name: own.marginal for name, own in rules.items()})
    sizes = "" if RULES[rule].nested else f" of {[len(axis.nodes) for axis in axes]} nodes"
    with open_runs(store, model, problem, Settings("fixed", indices.size)) as runs:
        name = grid_name(f"{rule} on a fixed grid{sizes}", runs)
        stored = StoredNodes(len(axes), [run for run in runs.rows if run.sequence == name])
        axes = [replace(axis, nodes=stored.merged(k, axis.nodes)) for k, axis in enumerate(axes)]
        points = indices.points([axis.nodes for axis in axes])
        with Evaluator(model, problem, runs, executor) as evaluator:
            values = evaluator.values_at(points, Role.GRID, name, indices.term)
    history = History(np.array([indices.size]), np.array([np.nan]), "fixed")
    return Surrogate(axes, indices, values, history, runs.output_names)
