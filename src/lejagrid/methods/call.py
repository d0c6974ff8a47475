"""The arguments with which Python describes a problem."""

from typing import Any

from numpy.typing import ArrayLike

from lejagrid.arrays import as_failed_values
from lejagrid.inputs.distributions import Inputs
from lejagrid.inputs.joint import as_any_marginals
from lejagrid.inputs.pairs import Correlations, checked_pairs
from lejagrid.methods.data import as_data
from lejagrid.outputs.declarations import Declarations
from lejagrid.outputs.spec import Specs
from lejagrid.sampling.problem import Problem


def as_problem(
    inputs: Inputs,
    correlation: Correlations | None,
    data: Any,
    on_failure: str,
    failed_values: Any,
    axis: ArrayLike | None,
    spec: Specs | None,
) -> Problem:
    declared = Declarations.of_call(axis, spec)
    marginals, sentinels = as_any_marginals(inputs), as_failed_values(failed_values)
    pairs = checked_pairs(list(marginals), correlation)
    given, layout = as_data(data, marginals, on_failure == "skip", sentinels)
    problem = Problem(marginals, pairs, given, sentinels, declared, layout)
    problem.sampled  # noqa: B018 (refuses impossible correlations before anything is stored)
    return problem
