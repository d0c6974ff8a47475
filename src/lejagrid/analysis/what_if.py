"""Reuse validation runs that were drawn from one distribution of the inputs, for another."""

import numpy as np
from scipy import special

from lejagrid.arrays import Floats, Mask
from lejagrid.inputs.conditions import distances
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.quantile_table import QuantileTable

_EFFECTIVE_RUNS = 12  # the weights are evened out until they amount to so many validation runs
_OUTSIDE = 0.01  # of a new input's probability may lie beyond what was sampled
_WIDE_GAP = 0.1  # of the range: between two values of a discrete input that were run


def changed_inputs(old: Joint, new: Joint) -> list[str]:
    return [name for name, table in new.tables.items() if not table.equals(old.tables[name])]


def reweigh(old: Joint, new: Joint, points: Floats, drawn: Floats) -> tuple[Floats, float]:
    """Return weights for (m, d) validation runs, and the share that does not represent `new`.

    `drawn` are their weights under `old`.
    """
    ratio, mismatch, changed = np.ones(len(points)), 0.0, changed_inputs(old, new)
    if not (changed and len(points)):
        return drawn, 0.0
    for column, (name, table) in enumerate(new.tables.items()):
        if name in changed:
            ratio *= _likelihood_ratio(old.tables[name], table, points[:, column])
            if any(name in pair for pair in old.pairs):  # the ratio ignores the copula
                mismatch = 0.5
    if old.conditions and not new.conditions:  # a run at a corner is then as good as any
        drawn = np.maximum(drawn, 1)
    stand_by = _nearest_in_conditions(old, new, points)
    if not ratio.any():
        return drawn * stand_by, 1.0
    for even in np.linspace(0, 1, 21):
        weights = (1 - even) * ratio / ratio.mean() + even * stand_by / stand_by.mean()
        if weights.sum() ** 2 >= _EFFECTIVE_RUNS * np.sum(weights**2):
            break
    return drawn * weights, max(mismatch, float(even))


def _likelihood_ratio(old: QuantileTable, new: QuantileTable, y: Floats) -> Floats:
    if old.is_condition and new.discrete and not old.discrete:  # runs are made at a range's ends
        return new.mass(y)
    measure = QuantileTable.mass if old.discrete else QuantileTable.density
    before = measure(old, y)
    return measure(new, y) / np.where(before > 0, before, np.inf)


def _nearest_in_conditions(old: Joint, new: Joint, points: Floats) -> Mask:
    """Tell which runs fill in where too few are of the new inputs: all, if no condition moves."""
    changed, apart = changed_inputs(old, new), np.zeros(len(points))
    for column in (k for k in old.conditions.columns if old.names[k] in changed):
        name = old.names[column]
        values = np.unique(new.tables[name].from_normal(_even_scores()))
        apart += distances(old.tables[name], points[:, column], values).min(axis=1) ** 2
    return apart <= np.sort(apart)[:_EFFECTIVE_RUNS][-1]


def excursions(old: Joint, new: Joint, points: Floats) -> list[str]:
    """Return a warning for each new input that leaves the region that the runs have sampled."""
    messages, changed = [], changed_inputs(old, new)
    for (name, table), column in zip(new.tables.items(), points.T, strict=True):
        if name not in changed:
            continue
        lower, upper = old.tables[name].practical_range
        values = table.from_normal(_even_scores())
        slack = 1e-9 * (upper - lower) + 1e-14 * abs(upper)
        share = np.mean((values < lower - slack) | (values > upper + slack))
        where = f"outside the range that was sampled, {lower:.6g} to {upper:.6g}"
        if old.tables[name].discrete and share <= _OUTSIDE:
            run = np.unique(column)
            gaps = np.diff(run, prepend=min(lower, run[0]), append=max(upper, run[-1]))
            is_wide = gaps[np.searchsorted(run, values)] >= _WIDE_GAP * (upper - lower)
            share = np.mean((is_wide | bool(table.words)) & ~np.isin(values, run))
            where = "between the values at which the model was run"
        if share > _OUTSIDE:
            subject = "The" if share == 1 else f"{share:.0%} of the"
            messages.append(
                f"{subject} new {name} lies {where}. No run has tested the surrogate there, so its "
                "error is unknown, and there are no intervals. Run a study with the new inputs."
            )
    return messages


def _even_scores() -> Floats:
    return special.ndtri((np.arange(2000) + 0.5) / 2000)
