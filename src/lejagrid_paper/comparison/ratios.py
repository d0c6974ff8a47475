"""Set two methods' curves against each other: error at equal cost, and cost at equal error."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lejagrid.arrays import Floats, Mask
from lejagrid_paper.comparison.case import LEAST_SQUARES

QUANTITIES = ("rms", "mean", "variance")
_BASELINE = "leja"
_COSTS_A_DECADE = 100


@dataclass(frozen=True)
class ErrorCurve:
    """An error at costs that rise geometrically up to the budget. It is NaN before the first step.

    Between steps it is interpolated in the logarithms, and after the last it stays. An error below
    the reference's uncertainty is raised to that, so no ratio rests on what cannot be resolved.
    """

    costs: Floats
    errors: Floats
    uncertainty: float

    @classmethod
    def of(cls, table: pd.DataFrame, method: str, quantity: str, budget: int) -> Self:
        rows = table[table["method"] == method]
        uncertainty = rows[f"{quantity.removeprefix('quadrature_')}_uncertainty"].iloc[0]
        costs = budget / 10 ** np.arange(0, np.log10(budget), 1 / _COSTS_A_DECADE)[::-1]
        above = np.log(np.maximum(rows[f"{quantity}_error"] / uncertainty, 1))
        above = np.interp(np.log(costs), np.log(rows["evaluations"]), above, left=np.nan)
        return cls(costs, uncertainty * np.exp(above), uncertainty)

    @property
    def is_resolved(self) -> Mask:
        return self.errors > self.uncertainty

    @property
    def envelope(self) -> Floats:
        """The largest error from each cost on, since a lucky one does not last."""
        return np.maximum.accumulate(self.errors[::-1])[::-1]

    def cost_of(self, errors: Floats) -> Floats:
        """Return the least costs from which the curve stays within these errors."""
        return self.costs[(self.envelope <= errors[:, None]).argmax(axis=1)]


def error_ratio(first: ErrorCurve, second: ErrorCurve) -> float:
    """Return the geometric mean of the first's error over the second's, at equal costs."""
    ratios = (first.errors / second.errors)[last_decade(first, second)]
    return _geometric_mean(ratios)


def cost_ratio(first: ErrorCurve, second: ErrorCurve) -> float:
    """Return the same of their costs, for the errors that the less accurate one reaches."""
    window = last_decade(first, second)
    worse = max(first, second, key=lambda curve: curve.envelope[window][-1:].sum())
    errors = worse.envelope[window]
    return _geometric_mean(first.cost_of(errors) / second.cost_of(errors))


def against_leja(table: pd.DataFrame, budget: int) -> pd.DataFrame:
    """Return both ratios for each method and quantity, and how much of each is resolved."""
    methods = list(table["method"].unique())
    baseline = _BASELINE if _BASELINE in methods else methods[0]
    rows = []
    for method in (method for method in methods if method != baseline):
        has_weights = LEAST_SQUARES not in (method, baseline)
        for quantity in (*QUANTITIES, *["quadrature_variance"] * has_weights):
            own, other = (
                ErrorCurve.of(table, name, quantity, budget) for name in (method, baseline)
            )
            window = last_decade(own, other)
            is_exact = window.any() and (own.is_resolved & other.is_resolved)[window].all()
            ratios = error_ratio(own, other), cost_ratio(own, other)
            rows.append((method, baseline, quantity, *ratios, is_exact))
    columns = ["method", "over", "quantity", "error_ratio", "cost_ratio", "resolved"]
    return pd.DataFrame(rows, columns=columns)


def last_decade(*curves: ErrorCurve) -> Mask:
    """Return the last decade of the costs at which all have begun, and any error is resolved."""
    costs, have_begun = curves[0].costs, np.isfinite([own.errors for own in curves]).all(axis=0)
    usable = have_begun & np.any([own.is_resolved for own in curves], axis=0)
    return usable & (costs >= costs[usable].max(initial=0) / 10)


def _geometric_mean(ratios: Floats) -> float:
    return float(np.exp(np.log(ratios).mean())) if len(ratios) else np.nan
