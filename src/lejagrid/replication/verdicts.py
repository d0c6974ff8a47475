"""Turn measured errors into verdicts, by the criteria in the config."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lejagrid.arrays import Floats

CONFIRMED, NOT_CONFIRMED, INCONCLUSIVE = "confirmed", "not confirmed", "inconclusive"


class Finding(NamedTuple):
    criterion: str
    ours: str
    verdict: str


def verdict(holds: bool, fails: bool | None = None) -> str:
    """`fails` is the opposite of `holds`, unless there is room between them."""
    return CONFIRMED if holds else NOT_CONFIRMED if fails or fails is None else INCONCLUSIVE


def ratios(
    table: pd.DataFrame,
    column: str,
    methods: tuple[str, str],
    costs: tuple[float, float] = (0, np.inf),
    round_off: float = 0,
) -> Floats:
    """Return the first method's errors over the second's, at equal costs within `costs`.

    The costs are the steps of the method that takes fewer; the other curve is interpolated in
    the logarithms. Costs at which both errors are round-off are left out.
    """
    curves = [table[table["method"] == method].dropna(subset=column) for method in methods]
    steps = [curve["evaluations"].to_numpy(float) for curve in curves]
    if not all(map(len, steps)):
        return np.empty(0)
    first = max(costs[0], *(step.min() for step in steps))
    last = min(costs[1], *(step.max() for step in steps))
    common = min((step[(step >= first) & (step <= last)] for step in steps), key=len)
    one, other = (
        np.exp(np.interp(np.log(common), np.log(step), np.log(curve[column].clip(lower=1e-17))))
        for step, curve in zip(steps, curves, strict=True)
    )
    return (one / other)[np.maximum(one, other) > round_off]


def geometric_mean(numbers: Floats) -> float:
    return float(np.exp(np.log(numbers).mean()))


class Judge:
    def __init__(self, criteria: dict[str, Any]) -> None:
        self._criteria = criteria

    def better(self, comparisons: dict[str, Floats], much: bool = False) -> Finding:
        """Judge that the first method wins in every one of the comparisons."""
        limit, share = self._criteria["much_better" if much else "better"], self._criteria["share"]
        criterion = f"mean error ratio ≤ {limit:g}, and a win at {share:.0%} of equal costs"
        known = [found for found in comparisons.values() if len(found)]
        holds = all(geometric_mean(r) <= limit and np.mean(r < 1) >= share for r in known)
        fails = any(geometric_mean(r) >= 1 for r in known)
        complete = len(known) == len(comparisons)
        return Finding(criterion, _describe(comparisons), verdict(holds and complete, fails))

    def equivalent(self, comparisons: dict[str, Floats]) -> Finding:
        factor = self._criteria["equivalent"]
        gaps = [abs(np.log(geometric_mean(r))) if len(r) else np.nan for r in comparisons.values()]
        holds = all(gap <= np.log(factor) for gap in gaps)
        fails = any(gap > np.log(factor) for gap in gaps)
        criterion = f"mean error ratio within a factor of {factor:g} at equal costs"
        return Finding(criterion, _describe(comparisons), verdict(holds, fails))


def _describe(comparisons: dict[str, Floats]) -> str:
    return "; ".join(
        f"{name} {geometric_mean(r):.2g} ({np.sum(r < 1)}/{len(r)})"
        if len(r)
        else f"{name}: no cost to compare"
        for name, r in comparisons.items()
    )


def stays_below(
    table: pd.DataFrame, column: str, methods: Sequence[str], cost: int, level: float
) -> Finding:
    """Judge that from `cost` on, the errors are within a standard error of Monte Carlo."""
    late = table[table["method"].isin(methods) & (table["evaluations"] >= cost)]
    criterion = f"from {cost:,} evaluations on, both rules' errors ≤ Monte Carlo's standard error"
    if late["method"].nunique() < len(methods):
        return Finding(criterion, "the budget is too small", INCONCLUSIVE)
    worst = late[column].max() / level
    # Monte Carlo's own error exceeds one standard error a third of the time, and two rarely.
    return Finding(
        criterion, f"at most {worst:.2g} standard errors", verdict(worst <= 1, worst > 2)
    )
