"""The tables that are printed, and their booktabs form."""

from typing import Any

import pandas as pd

from lejagrid.formats import tex
from lejagrid.models.waveguide import PARAMETERS

MONTE_CARLO_COLUMNS = ["mean", "variance", "rms_error", "normalized_rms_error"]


def waveguide_parameters(parameters: dict[str, Any]) -> pd.DataFrame:
    rows = [
        {"parameter": name, **parameters[name], "unit": "-" if name.endswith("_r") else "mm"}
        for name in PARAMETERS
    ]
    return pd.DataFrame(rows)[["parameter", "nominal", "lower", "upper", "unit"]]


def references(monte_carlo: pd.DataFrame, converged: pd.DataFrame) -> pd.DataFrame:
    """Return both references. Monte Carlo's uncertainty is two standard errors."""
    sampled = monte_carlo.assign(
        reference="Monte Carlo",
        mean_uncertainty=2 * monte_carlo["rms_error"],
        variance_uncertainty=2 * monte_carlo["variance_error"],
    )
    columns = [
        "reference",
        "evaluations",
        "mean",
        "mean_uncertainty",
        "variance",
        "variance_uncertainty",
    ]
    return pd.concat([sampled, converged.assign(reference="Converged grid")])[columns]


def to_latex(table: pd.DataFrame) -> str:
    """Return a `tabular` for the booktabs package."""
    numeric = [pd.api.types.is_numeric_dtype(table[column]) for column in table]
    return _booktabs(table, "tabular", "".join("r" if flag else "l" for flag in numeric))


def claims_to_latex(claims: pd.DataFrame) -> str:
    """Return a `longtable`, since the claims fill more than a page."""
    shown = claims[["claim", "criterion", "ours", "published", "verdict"]]
    widths = "".join(rf"p{{{share}\linewidth}}" for share in (0.22, 0.2, 0.17, 0.11, 0.13))
    return _booktabs(shown, "longtable", widths)


def _booktabs(table: pd.DataFrame, environment: str, alignment: str) -> str:
    def cell(column: str, value: Any) -> str:
        if isinstance(value, str):
            return tex.escape(value)
        digits = 2 if column.endswith(("error", "uncertainty")) else 7 if column == "mean" else 5
        return tex.number(f"{value:,}" if isinstance(value, int) else f"{value:.{digits}g}")

    titles = [
        column.replace("_", " ").capitalize().replace("ms ", "MS ").replace("rMS", "RMS")
        for column in table
    ]
    rows = [[cell(*item) for item in row.items()] for row in table.to_dict("records")]
    header, *body = (" & ".join(cells) + r" \\" for cells in (map(tex.escape, titles), *rows))
    lines = [r"\toprule", header, r"\midrule", *body, r"\bottomrule"]
    return "\n".join(
        [rf"\begin{{{environment}}}{{{alignment}}}", *lines, rf"\end{{{environment}}}", ""]
    )
