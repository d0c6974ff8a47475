"""Make each figure's table from the data that the catalogue lists for it."""

import pandas as pd

from lejagrid.replication.catalogue import MAGNET_METHODS, PAPER_METHODS

_MOMENTS = ("mean", "variance")


def read(path: str) -> pd.DataFrame:
    # Only our own marks are missing values: an input may be called NA.
    return pd.read_csv(
        path, float_precision="round_trip", keep_default_na=False, na_values=["", "nan"]
    )


def build(name: str, data: list[pd.DataFrame]) -> pd.DataFrame:
    match name.removesuffix("_uniform").removesuffix("_beta"):
        case "waveguide_1d_quadrature" | "magnet_sobol":
            return data[0]
        case "waveguide_1d_interpolation" | "magnet_cross_validation":
            return _select(data[0], PAPER_METHODS, "max", "mean", "rms")
        case "waveguide_6d_interpolation":
            extra = ("unweighted-leja",) if name.endswith("beta") else ()
            return _select(data[0], PAPER_METHODS + extra, "max", "rms")
        case "waveguide_6d_quadrature" | "magnet_moments":
            return _moment_errors(data[0], data[1].iloc[0])
        case "magnet_moments_converged":
            return _against_converged(data[0], data[1].iloc[0], data[2].iloc[0])
        case "magnet_discretisation":
            return pd.concat([data[0], _select(data[1], PAPER_METHODS, "rms")]).convert_dtypes()
        case "magnet_linearisation":
            table = pd.concat([chunk for chunk in data if len(chunk)])
            return table.assign(difference=table["linearised"] - table["nonlinear"])
        case "strategy_comparison":
            return _strategies(data)
    raise ValueError(f"there is no table {name!r}")


def _select(curves: pd.DataFrame, methods: tuple[str, ...], *columns: str) -> pd.DataFrame:
    return curves.loc[curves["method"].isin(methods), ["method", "evaluations", *columns]]


def _moment_errors(curves: pd.DataFrame, reference: pd.Series) -> pd.DataFrame:
    errors = {m: abs((curves[f"quadrature_{m}"] - reference[m]) / reference[m]) for m in _MOMENTS}
    return _select(curves.assign(**errors), PAPER_METHODS, *_MOMENTS)


def _against_converged(curves: pd.DataFrame, grid: pd.Series, sampled: pd.Series) -> pd.DataFrame:
    table, size = _moment_errors(curves, grid), abs(grid[list(_MOMENTS)])
    levels = {
        "Monte Carlo standard error": (sampled["rms_error"], sampled["variance_error"]),
        "Reference uncertainty": (grid["mean_uncertainty"], grid["variance_uncertainty"]),
    }
    ends = table["evaluations"].min(), table["evaluations"].max()
    lines = [(method, cost, *(errors / size)) for method, errors in levels.items() for cost in ends]
    return pd.concat([table, pd.DataFrame(lines, columns=table.columns)])


def _strategies(data: list[pd.DataFrame]) -> pd.DataFrame:
    parts = []
    for case, curves in zip(("waveguide_uniform", "waveguide_beta", "magnet"), data, strict=True):
        estimates = curves.assign(rms=curves["estimate"])
        parts.append(_select(curves, MAGNET_METHODS, "rms").assign(case=case))
        parts.append(_select(estimates, ("auto",), "rms").assign(method="estimate", case=case))
    return pd.concat(parts)
