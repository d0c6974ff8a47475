"""Every number that the manuscript quotes, by name."""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lejagrid.formats import tex
from lejagrid.replication import published
from lejagrid.replication.catalogue import DENSITIES, MAGNET_METHODS
from lejagrid.replication.verdicts import (
    CONFIRMED,
    INCONCLUSIVE,
    NOT_CONFIRMED,
    geometric_mean,
    ratios,
)

Tables = dict[str, pd.DataFrame]
_DIGITS = str.maketrans(dict(zip("12345", ("One", "Two", "Three", "Four", "Five"), strict=True)))


class Number(NamedTuple):
    value: float
    format: str = ",g"

    @property
    def text(self) -> str:
        return f"{self.value:{self.format}}"


def collect(tables: Tables, waveguide: dict[str, Any], magnet: dict[str, Any]) -> dict[str, Number]:
    verdicts = tables["claims"]["verdict"]
    return {
        **_settings(waveguide, magnet),
        **_convergence(tables),
        **_magnet(tables),
        "claims_total": Number(len(verdicts)),
        **{
            f"claims_{kind.replace(' ', '_')}": Number((verdicts == kind).sum())
            for kind in (CONFIRMED, NOT_CONFIRMED, INCONCLUSIVE)
        },
        "published_mean": Number(published.MEAN, ".4f"),
        "published_variance": Number(published.VARIANCE, ".4f"),
    }


def _settings(waveguide: dict[str, Any], magnet: dict[str, Any]) -> dict[str, Number]:
    values = {
        "waveguide_frequency": waveguide["frequency"],
        "waveguide_alpha": waveguide["beta"]["alpha"],
        "waveguide_beta": waveguide["beta"]["beta"],
        "waveguide_samples": waveguide["validation"]["samples"],
        "waveguide_budget": waveguide["multivariate"]["budget"],
        "waveguide_univariate_gauss_nodes": waveguide["univariate"]["gauss_nodes"],
        "waveguide_gauss_nodes": waveguide["multivariate"]["gauss_nodes"],
        "magnet_ampere_turns": magnet["model"]["ampere_turns"],
        "magnet_degree": magnet["model"]["degree"],
        "magnet_budget": magnet["budget"],
        "magnet_samples": magnet["validation"]["samples"],
        "magnet_saltelli_samples": magnet["saltelli"]["samples"],
        "magnet_discretisation_samples": magnet["discretisation"]["samples"],
        "magnet_nonlinear_samples": magnet["nonlinear"]["samples"],
    }
    return {name: Number(value, ",.10g") for name, value in values.items()}


def _convergence(tables: Tables) -> dict[str, Number]:
    numbers = {}
    for density in DENSITIES:
        reference = tables[f"waveguide_{density}"].iloc[0]
        numbers[f"waveguide_{density}_mean"] = Number(reference["mean"], ".8f")
        numbers[f"waveguide_{density}_variance"] = Number(reference["variance"], ".8f")
    for case, curves in tables["strategy_comparison"].groupby("case"):
        for method in MAGNET_METHODS:
            last = curves[curves["method"] == method].iloc[-1]
            name = f"{case}_{method.replace('-', '_')}"
            numbers[f"{name}_rms"] = Number(last["rms"], ".1e")
            numbers[f"{name}_cost"] = Number(last["evaluations"])
        later = (curves["evaluations"].max() / 10, np.inf)
        gain = geometric_mean(ratios(curves, "rms", ("auto", "leja"), later))
        numbers[f"{case}_auto_ratio"] = Number(gain, ".2f")
    return numbers


def _magnet(tables: Tables) -> dict[str, Number]:
    sampled, grid = tables["magnet_monte_carlo"].iloc[0], tables["magnet_reference"].iloc[1]
    noise = tables["magnet_reference"].iloc[0]
    sobol = tables["magnet_sobol"].set_index("parameter")["basis_change"]
    meshes = tables["magnet_discretisation"].set_index("method")
    shapes = tables["magnet_linearisation"]
    return {
        "magnet_monte_carlo_mean": Number(sampled["mean"], ".3f"),
        "magnet_monte_carlo_variance": Number(sampled["variance"], ".3f"),
        "magnet_monte_carlo_error": Number(sampled["rms_error"], ".3f"),
        "magnet_reference_cost": Number(grid["evaluations"]),
        "magnet_mean": Number(grid["mean"], ".4f"),
        "magnet_variance": Number(grid["variance"], ".4f"),
        **{
            f"magnet_monte_carlo_{moment}_offset": Number(
                2 * abs(noise[moment] - grid[moment]) / noise[f"{moment}_uncertainty"], ".2g"
            )
            for moment in ("mean", "variance")
        },
        "magnet_deviation": Number(np.sqrt(grid["variance"]), ".2f"),
        "magnet_mean_uncertainty": Number(grid["mean_uncertainty"], ".1e"),
        "magnet_variance_uncertainty": Number(grid["variance_uncertainty"], ".1e"),
        "magnet_mean_percent_off": Number(100 * abs(grid["mean"] / published.MEAN - 1), ".2f"),
        "magnet_variance_percent_off": Number(
            100 * abs(grid["variance"] / published.VARIANCE - 1), ".2f"
        ),
        **{f"magnet_sobol_{name}": Number(index, ".3f") for name, index in sobol.items()},
        "magnet_sobol_sum": Number(sobol.sum(), ".3f"),
        "magnet_important_inputs": Number((sobol >= published.SOBOL_THRESHOLD).sum()),
        "magnet_unknowns": Number(meshes.loc["used", "unknowns"]),
        "magnet_whole_unknowns": Number(meshes.loc["whole magnet", "unknowns"]),
        "magnet_discretisation_error": Number(meshes.loc["used", "rms"], ".2g"),
        "magnet_whole_mesh_change": Number(meshes.loc["whole magnet", "rms"], ".2g"),
        "magnet_linearisation_max": Number(shapes["difference"].abs().max(), ".2f"),
        "magnet_linearisation_rms": Number(np.sqrt((shapes["difference"] ** 2).mean()), ".2f"),
        "magnet_linearised_spread": Number(shapes["linearised"].std(ddof=0), ".2f"),
        "magnet_nonlinear_spread": Number(shapes["nonlinear"].std(ddof=0), ".2f"),
    }


def to_json(numbers: dict[str, Number]) -> str:
    entries = {name: {"value": float(n.value), "text": n.text} for name, n in numbers.items()}
    return json.dumps(entries, indent=1) + "\n"


def to_latex(numbers: dict[str, Number]) -> str:
    """Return a macro for each number: magnet_sobol_w1 becomes \\MagnetSobolWOne."""
    macros = {name: name.title().replace("_", "").translate(_DIGITS) for name in numbers}
    return "".join(
        f"\\newcommand{{\\{macros[name]}}}{{{tex.number(n.text)}}}\n" for name, n in numbers.items()
    )
