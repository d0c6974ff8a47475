"""Where collocation stops working: the waveguide at the frequency at which it reflects nothing."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import lejagrid as lg
from lejagrid.arrays import Floats, Values
from lejagrid.models.waveguide import PARAMETERS, half_wave_frequency, s11
from lejagrid_paper.waveguide import Setup

if TYPE_CHECKING:
    from lejagrid.formats.schema import Document

_HALVINGS = 2  # of the budget


def errors(settings: "Document", budget: int, samples: int, seed: int) -> pd.DataFrame:
    """Return the RMS errors of |S11| over its standard deviation, with uniform inputs."""
    nominal = [settings["parameters"][name]["nominal"] for name in PARAMETERS]
    frequency = half_wave_frequency(nominal)
    problem = Setup(settings | {"frequency": frequency}, "uniform")
    points = lg.sample(problem.inputs, samples, seed=seed)
    values = problem.model(points)

    def error(surrogate: Any) -> float:
        return float(lg.cross_validate(surrogate, points, values).rms / values.std())

    def complex_model(points: Floats) -> Values:
        return s11(points, frequency)

    grid, rows = problem.adapt("leja", budget), []
    for cost in (budget >> k for k in range(_HALVINGS, -1, -1)):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*not converged")  # the table has a column for it
            direct = lg.quantify(problem.model, problem.inputs, cost)
            derived = lg.quantify(complex_model, problem.inputs, cost).derive(np.abs)
        stage = grid.at_cost(cost)
        rows += [
            ("leja", len(stage.values), error(stage), None),
            ("quantify", cost, error(direct), bool(direct.converged)),
            ("reported", cost, float(direct.error), None),
            ("derived", cost, error(derived), bool(derived.converged)),
        ]
    table = pd.DataFrame(rows, columns=["method", "evaluations", "rms", "converged"])
    return table.assign(frequency=frequency)


def section(settings: "Document") -> pd.DataFrame:
    """Return |S11| along the slab's length, at that frequency."""
    nominal = [settings["parameters"][name]["nominal"] for name in PARAMETERS]
    length = settings["parameters"]["l"]
    lengths = np.union1d(np.linspace(length["lower"], length["upper"], 40), length["nominal"])
    points = np.tile(np.array(nominal, dtype=float), (len(lengths), 1))
    points[:, PARAMETERS.index("l")] = lengths
    frequency = half_wave_frequency(nominal)
    magnitude = np.abs(s11(points, frequency))
    return pd.DataFrame(
        {"method": f"{frequency:.4g} GHz", "length": lengths, "magnitude": magnitude}
    )
