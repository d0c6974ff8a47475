"""The waveguide's experiments again with other seeds and budgets, to see which verdicts survive."""

from typing import TYPE_CHECKING

import pandas as pd

from lejagrid.arrays import Floats
from lejagrid_paper import curves, univariate
from lejagrid_paper.cases import PAPER_METHODS
from lejagrid_paper.waveguide import Setup

if TYPE_CHECKING:
    from lejagrid.formats.schema import Document

_EFFECTIVE = ("w", "l", "eps_r", "mu_r")  # |S11| depends on no other input


def waveguide_curves(
    problem: Setup, samples: list[Floats], budget: int, factors: list[float], count: int
) -> pd.DataFrame:
    """Follow the adaptive grids at other budgets on the first sample, and on the other samples."""
    values = [problem.model(points) for points in samples]
    budgets = [max(round(factor * budget), 2) for factor in factors]
    parts = []
    for method in (*PAPER_METHODS, *["unweighted-leja"] * (problem.density == "beta")):
        surrogate = problem.adapt(method, max([budget, *budgets]))
        for trial, cost in enumerate(budgets):
            curve = curves.follow(surrogate, samples[0], values[0], cost, count)
            parts.append(curve.assign(method=method, varied="budget", trial=trial))
        stages = list(curves.stages(surrogate, budget, count))  # which cache what they compute
        for trial in range(1, len(samples)):
            curve = curves.measure(stages, samples[trial], values[trial])
            parts.append(curve.assign(method=method, varied="seed", trial=trial))
    return pd.concat(parts)


def waveguide_interpolation(
    problem: Setup, samples: list[Floats], settings: "Document"
) -> pd.DataFrame:
    """Measure the univariate interpolants on each of the other samples."""
    name, parts = settings["parameter"], []
    model, column = problem.model_of([name]), list(problem.inputs).index(name)
    for trial, points in enumerate(samples):
        errors = univariate.interpolation_errors(
            model, problem.inputs[name], settings["max_nodes"], points[:, [column]]
        )
        parts.append(errors.assign(varied="seed", trial=trial))
    return pd.concat(parts)


def waveguide_other_inputs(problem: Setup, settings: "Document") -> pd.DataFrame:
    """Measure the univariate quadrature with each other input as the random one."""
    parts = []
    for name in _EFFECTIVE:
        if name != settings["parameter"]:
            nodes = univariate.nodes(problem.inputs[name], settings["max_nodes"])
            reference = pd.Series(problem.gauss_moments([name], settings["gauss_nodes"]))
            errors = univariate.quadrature_errors(problem.model_of([name]), nodes, reference)
            parts.append(errors.assign(parameter=name))
    return pd.concat(parts)
