"""Which plot, with which labels, makes each figure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lejagrid.plots import drawings
from lejagrid.plots.charts import Panel, agreement, convergence, grouped_bars
from lejagrid.plots.style import plain
from lejagrid.replication.tables import read

_NORMS = {"max": "Maximum error", "mean": "Mean absolute error", "rms": "RMS error"}
_MOMENTS = {"mean": "Mean", "variance": "Variance", "skewness": "Skewness"}
_CASES = {
    "waveguide_uniform": "Waveguide, uniform",
    "waveguide_beta": "Waveguide, beta",
    "magnet": "Magnet",
}
_S11, _GRADIENT = "$|S_{11}|$ (–)", r"$\tau_\mathrm{avg}$ (T/m)"
_SOBOL_PANELS = 4


def draw(name: str, source: Any) -> Figure:
    """Draw from a table's path; the two drawings take their dimensions and lines instead."""
    if name == "waveguide_geometry":
        return drawings.waveguide(*(source[key]["nominal"] for key in ("w", "h", "l", "d")))
    if name == "magnet_geometry":
        return drawings.magnet(np.load(source))
    table = read(source)

    def panels(titles: dict[str, str], label: str) -> list[Panel]:
        return [
            Panel(table, column, title, label)
            for column, title in titles.items()
            if column in table
        ]

    weighted = {"leja": "Weighted Leja"} if name.endswith("beta") else {}
    match name.removesuffix("_uniform").removesuffix("_beta"):
        case "waveguide_1d_quadrature":
            return convergence(panels(_MOMENTS, "Absolute error (–)"), weighted)
        case "waveguide_1d_interpolation" | "waveguide_6d_interpolation":
            return convergence(panels(_NORMS, f"Error in {_S11}"), weighted)
        case "waveguide_6d_quadrature" | "magnet_moments" | "magnet_moments_converged":
            return convergence(panels(_MOMENTS, "Relative error (–)"), weighted)
        case "magnet_cross_validation":
            return convergence(panels(_NORMS, f"Error in {_GRADIENT}"))
        case "magnet_discretisation":
            return _discretisation(table)
        case "magnet_linearisation":
            labels = f"Nonlinear magnet: {_GRADIENT}", f"Linearised model: {_GRADIENT}"
            return agreement(table["nonlinear"], table["linearised"], *labels)
        case "magnet_sobol":
            bars = table.set_index(
                table["parameter"].str.replace(r"(.)(\d)", r"$\1_\2$", regex=True)
            )
            titles = {"sampling": "Saltelli sampling", "basis_change": "Change of basis"}
            return grouped_bars({"": bars}, titles, "First-order Sobol index (–)")
        case "strategy_comparison":
            units = {case: _GRADIENT if case == "magnet" else _S11 for case in _CASES}
            return convergence(
                [
                    Panel(table[table["case"] == case], "rms", title, f"RMS error in {units[case]}")
                    for case, title in _CASES.items()
                ]
            )
        case "study_convergence":
            titles = {"mean": "Mean / std", "variance": "Variance", "estimate": "Error estimate"}
            return convergence(panels(titles, "Relative error (–)"))
        case "study_cross_validation":
            return convergence(panels(_NORMS, "Error / standard deviation (–)"))
        case "study_sobol":
            return _study_sobol(table)
    raise ValueError(f"there is no figure {name!r}")


def _discretisation(table: pd.DataFrame) -> Figure:
    label, meshes = f"RMS error in {_GRADIENT}", table.dropna(subset="unknowns")
    rows = [meshes.replace({"used": "pole region"}), meshes[meshes["method"] == "used"]]
    return convergence(
        [
            Panel(
                pd.concat(rows), "rms", "Discretisation", label, "unknowns", "Unknowns", log_x=True
            ),
            Panel(table.dropna(subset="evaluations"), "rms", "Collocation", label, log_x=True),
        ],
        {"pole region": "Pole region", "used": "Mesh in use", "whole magnet": "Whole magnet"},
        share_y=True,
    )


def _study_sobol(table: pd.DataFrame) -> Figure:
    def shown(name: object) -> str:
        return plain(str(name).removeprefix("'"))  # the mark that keeps it text in a spreadsheet

    outputs = table["output"].unique()
    chosen = outputs[np.unique(np.linspace(0, len(outputs) - 1, _SOBOL_PANELS).round().astype(int))]
    bars = table.set_index(table["parameter"].map(shown))
    groups = {shown(output): bars[bars["output"] == output] for output in chosen}
    return grouped_bars(
        groups, {"first_order": "First order", "total_order": "Total"}, "Sobol index (–)"
    )
