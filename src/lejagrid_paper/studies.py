"""The tables behind the figures of a user's study. Errors are those of the worst output."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lejagrid import Result, Surrogate, cross_validate
from lejagrid.analysis.sobol import is_constant
from lejagrid.arrays import Floats, Values
from lejagrid.formats.columns import component_names
from lejagrid.methods.assessed_grid import AssessedGrid
from lejagrid.methods.method import Method
from lejagrid.methods.quantification import QuantifyMethod
from lejagrid_paper import curves

_FITS = 6  # each costs a fit of all the regressions
_SMALLEST_FIT = 20


class Stage(NamedTuple):
    surrogate: Result | Surrogate
    evaluations: int
    mean: Values
    variance: Floats
    estimate: float


def stages(method: Method, result: Result, count: int) -> list[Stage]:
    """Return what the study would have found with smaller budgets, and what it did find."""
    if isinstance(method, QuantifyMethod):
        spent = method.evaluations
        costs = np.unique(np.geomspace(_SMALLEST_FIT, max(spent, 1), _FITS).round().astype(int))
        results = [method.result(first=cost) for cost in costs if cost < spent]
        return [
            Stage(r, len(r.points), r.mean().value, r.variance().value, r.error.max())
            for r in (*results, result)
        ]
    assert isinstance(method, AssessedGrid)
    grid = method.surrogate()
    assert grid is not None
    return [
        Stage(s, len(s.values), s.mean(), s.variance(), s.history.error_estimate[-1])
        for s in curves.stages(grid, len(grid.values), count)
    ]


def tables(
    result: Result, history: Sequence[Stage], points: Floats, values: Values
) -> dict[str, pd.DataFrame]:
    varying, last = ~is_constant(result.values), history[-1]

    def worst(errors: Values, power: float) -> float:
        return float(np.max(np.abs(errors[varying]) / last.variance[varying] ** power, initial=0))

    convergence, validation = [], []
    for stage in history:
        step = {"method": "study", "evaluations": stage.evaluations}
        errors = cross_validate(stage.surrogate, points, values)._asdict()
        validation.append(step | {norm: worst(error, 0.5) for norm, error in errors.items()})
        changes = {
            "mean": worst(stage.mean - last.mean, 0.5),
            "variance": worst(stage.variance - last.variance, 1),
        }
        convergence.append(step | changes | {"estimate": stage.estimate})

    first, total = result.sobol().first_order.value, result.sobol().total_order.value
    indices = [
        (output, name, first[i, k], total[i, k])
        for k, output in enumerate(component_names(result.output_names, len(last.mean)))
        for i, name in enumerate(result.names)
    ]
    return {
        "convergence": pd.DataFrame(convergence),
        "cross_validation": pd.DataFrame(validation),
        "sobol": pd.DataFrame(
            indices, columns=["output", "parameter", "first_order", "total_order"]
        ),
    }
