"""Say in one sentence which method is best for what, and below it what qualifies that."""

import numpy as np
import pandas as pd

from lejagrid_paper.comparison.case import Case
from lejagrid_paper.comparison.curves import Curves
from lejagrid_paper.comparison.ratios import ErrorCurve, last_decade

_RULES = {"leja": "Leja", "clenshaw-curtis": "Clenshaw–Curtis", "patterson": "Patterson"}
_NAMES = {
    **_RULES,
    **{f"{rule}-auto": f"{name} with “auto”" for rule, name in _RULES.items()},
    "least-squares": "least squares",
}
_PURPOSES = {"rms": "the surrogate", "mean": "the mean", "variance": "the variance"}
_CLEAR_LEAD = 2  # an adaptive method's error falls in steps, so a smaller factor can be luck
_UNKNOWN = 0.5  # with a variance so uncertain, the random points may miss most of any error
_ROUND_OFF = 1e-10  # an uncertainty that no larger reference would lower


def verdict(name: str, case: Case, found: Curves) -> str:
    table, remarks, _ = found
    ranked = [m for m in table["method"].unique() if m not in remarks or remarks[m].is_ranked]
    curves = {
        quantity: {method: ErrorCurve.of(table, method, quantity, case.budget) for method in ranked}
        for quantity in _PURPOSES
    }
    if len(ranked) < 2:
        lines = [f"On {name} the methods cannot be ranked, as too few of them could go on."]
    elif table["variance_uncertainty"].iloc[0] > _UNKNOWN:
        lines = [f"On {name} the methods cannot be ranked, as the reference has not converged."]
    else:
        clauses = [_ranking(own, _PURPOSES[quantity]) for quantity, own in curves.items()]
        lines = [f"On {name}, with up to {case.budget:,} evaluations, {'; '.join(clauses)}."]
    lines += [f"{_capital(_NAMES[method])} {remark.text}." for method, remark in remarks.items()]
    if _RULES.keys() & case.methods:
        lines.append("A rule without “auto” ran with Algorithm 1, a study file's strategy: paper.")
    every = [curve for own in curves.values() for curve in own.values()]
    return "\n".join([*lines, _reference(case, found, every)]) + "\n"


def _ranking(curves: dict[str, ErrorCurve], purpose: str) -> str:
    window = last_decade(*curves.values())
    if not window.any():
        return f"the errors of {purpose} cannot be measured"
    levels = pd.Series({name: np.log(own.errors[window]).mean() for name, own in curves.items()})
    factors = np.exp(levels - levels.min()).sort_values(kind="stable")
    best, others = factors[factors < _CLEAR_LEAD], factors[factors >= _CLEAR_LEAD]
    first = curves[factors.index[0]]
    *most, last = (_NAMES[method] for method in best.index)
    if others.empty:
        text = f"no method is clearly best for {purpose}"
    elif most:
        text = f"{', '.join(most)} and {last} are best for {purpose}, and about equal"
    else:
        text = f"{last} is best for {purpose}"
    if not window[-1]:
        end = first.costs[window][-1]
        return f"{text} (past {end:,.0f} evaluations, all those errors are too small to measure)"
    if most or others.empty:
        return text
    bound = "" if first.is_resolved[window].all() else "at least "
    return f"{text}, by a factor of {bound}{float(f'{others.iloc[0]:.2g}'):,g}"


def _reference(case: Case, found: Curves, curves: list[ErrorCurve]) -> str:
    rms, mean, variance = (found.table[f"{name}_uncertainty"].iloc[0] for name in _PURPOSES)
    text = (
        f"The surrogates are measured at {case.validation:,} random points, and the moments "
        f"against {found.reference}. Errors can be measured down to {mean:.0e} in the mean and "
        f"{variance:.0e} in the variance."
    )
    if rms > _ROUND_OFF:
        text += (
            f" That grid has an error of about {rms:.0e} where no random point fell, as in a tail "
            "or a narrow peak."
        )
    if any(not own.is_resolved[-1] and own.uncertainty > _ROUND_OFF for own in curves):
        text += " Some errors are below these limits; a larger reference_factor may lower them."
    return text


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
