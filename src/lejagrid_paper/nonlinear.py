"""The statistics of the saturating magnet, and how they differ from the linearised one's."""

import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import stats

import lejagrid as lg
from lejagrid.arrays import Floats, Values
from lejagrid_paper.sampling import quasi_random_points

if TYPE_CHECKING:
    from lejagrid.formats.schema import Document

_BATCH = 8  # fixed, since the points depend on it and must not depend on the number of cores
_SHRINKINGS = (4, 16)  # of the budget, for the curve of the error
_SMALLEST_BUDGET = 15
_DENSITY_SAMPLES, _DENSITY_POINTS = 2**14, 150


def design(
    solve: Callable[[Floats], pd.DataFrame], inputs: "Document", budget: int, seed: int
) -> pd.DataFrame:
    """Return the solves that `quantify` asks for, for the gradient. Nothing is fitted."""
    study, parts = lg.Quantification(inputs, budget, seed=seed, batch=_BATCH), []
    while len(shapes := study.ask()):
        parts.append(solve(shapes))
        study.tell(parts[-1]["gradient"].to_numpy())
    return pd.concat(parts)


def fit(solves: pd.DataFrame, inputs: "Document", budget: int, seed: int) -> lg.Result:
    """Run `quantify` on those solves. A smaller budget asks only for the first of them."""
    solved = dict(zip(map(tuple, solves[list(inputs)].to_numpy()), solves["gradient"], strict=True))

    def recalled(points: Floats) -> Values:
        return np.array([solved[tuple(point)] for point in points])

    return lg.quantify(recalled, inputs, budget, seed=seed, batch=_BATCH)


def stages(solves: pd.DataFrame, inputs: "Document", seed: int) -> list[lg.Result]:
    """Return the results of smaller budgets, the largest first."""
    budgets = dict.fromkeys(max(len(solves) // k, _SMALLEST_BUDGET) for k in _SHRINKINGS)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not converged")  # which the curve is there to show
        return [fit(solves, inputs, budget, seed) for budget in budgets]


def fit_inhomogeneity(sample: pd.DataFrame, inputs: "Document", tol: float) -> lg.Result:
    data = sample[list(inputs)].to_numpy(), sample["inhomogeneity"].to_numpy()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*assume that they were drawn at random")  # they were
        return lg.quantify(None, inputs, 0, tol, data=data)


def summary(result: lg.Result, validation: pd.DataFrame, output: str) -> dict[str, float]:
    """Return the moments, the error on the validation shapes, and the one that it reports."""
    row: dict[str, float] = {"evaluations": len(result.points)}
    for name, estimate in (("mean", result.mean()), ("variance", result.variance())):
        row |= dict(zip((name, f"{name}_lower", f"{name}_upper"), estimate, strict=True))
    points = validation[list(result.names)].to_numpy()
    row["rms_error"] = float(lg.cross_validate(result, points, validation[output]).rms)
    row["reported_error"] = float(result.error * result.std().value)
    return row


def sobol(result: lg.Result) -> pd.DataFrame:
    indices, table = result.sobol(), pd.DataFrame({"parameter": result.names})
    for name, estimate in (
        ("first_order", indices.first_order),
        ("total_order", indices.total_order),
    ):
        table[[name, f"{name}_lower", f"{name}_upper"]] = np.transpose(estimate)
    return table


def densities(
    surrogates: Mapping[str, Callable[[Floats], Values]], inputs: "Document", seed: int
) -> pd.DataFrame:
    """Return a kernel estimate of each surrogate's density, on one axis."""
    shapes = quasi_random_points(inputs, _DENSITY_SAMPLES, seed)
    samples = {name: surrogate(shapes) for name, surrogate in surrogates.items()}
    ends = min(map(np.min, samples.values())), max(map(np.max, samples.values()))
    axis = np.linspace(*ends, _DENSITY_POINTS)
    table = {name: stats.gaussian_kde(values)(axis) for name, values in samples.items()}
    return pd.DataFrame({"gradient": axis, **table})
