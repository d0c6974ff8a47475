"""The first things that a reader asks: can I trust this, and what should I change?"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.advice import percent
from lejagrid.inputs.quantile_table import QuantileTable

_NAMED = 3  # outputs or inputs in one sentence
_RUNS_AT_EACH = 3  # with fewer validation runs for each condition, one may well have had none


class Trust(NamedTuple):
    is_sound: bool
    answer: str
    reasons: list[str]


def trust(summary: dict[str, Any]) -> Trust:
    runs, validation = (
        f"{summary['evaluations'] + summary['failed']:,}",
        f"{summary['checks']:,}",
    )
    open_outputs = [name for name, own in summary["outputs"].items() if not own["converged"]]
    state = [f"The study has not converged{_listed(open_outputs)}."] * (not summary["converged"])
    if summary["measured_error"] is None:
        why = (
            f"Of {runs} runs, none can serve to validate the surrogate. So there are no intervals."
        )
        return Trust(False, "It is not validated.", [why, *state])
    if "audit" in summary:
        why = (
            f"Of {runs} runs, {summary['audit']['runs']} were drawn at random near the limits. "
            "The interval counts their true verdicts."
        )
        if "conditions" in summary:
            why += (
                " Each of those parts was run at the condition that was predicted to be its worst."
            )
        if summary["audit"]["settled"] and summary["failed"]:
            failed = f"The model failed at {summary['failed']:,} runs, and that region is left out."
            return Trust(False, "Only where the model succeeds.", [why, failed])
        if summary["audit"]["settled"]:
            return Trust(True, "Yes, for the failures found.", [why])
        if "negligible" in summary["audit"]:
            bound = "They show only an upper bound for the rate."
            return Trust(False, "No likely failure was found.", [why, bound])
        return Trust(False, "Not yet.", [why, "They leave the rate open."])

    why = (
        f"Of {runs} runs, {validation} validated the surrogate. A region of up to "
        f"{percent(summary['unseen'])} probability could have escaped them."
    )
    lists = summary.get("conditions", {}).values()
    count = math.prod(len(own) if isinstance(own, list) else math.inf for own in lists)
    if lists and count * _RUNS_AT_EACH > summary["checks"]:
        why += " If that is a narrow band of conditions, it can affect every part."
    if not summary["unseen"]:
        why = f"The {runs} runs cover every combination of the inputs, and repeated runs agree."
    if not summary["converged"]:
        return Trust(False, "Only within the intervals.", [*state, why])
    reasons = ["The study has converged.", why]
    if summary["warnings"]:
        return Trust(False, "Read the warnings first.", reasons)
    return Trust(True, "Yes, within the intervals.", reasons)


def culprits(summary: dict[str, Any], tables: Mapping[str, QuantileTable]) -> str:
    """Name the inputs that lie furthest from their medians at the likeliest failure."""
    scores = {
        name: float(special.ndtri(tables[name].uniform(np.array([y]))[0]))
        for name, y in summary.get("likeliest_failure", {}).items()
        if not (tables[name].words or tables[name].is_condition)
    }
    furthest = sorted(scores, key=lambda name: -abs(scores[name]))[:_NAMED]
    return ", ".join(
        f"{name} {'high' if scores[name] > 0 else 'low'} ({scores[name]:+.1f}σ)"
        for name in furthest
        if round(scores[name], 1)
    )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return f" for {', '.join(names[:_NAMED])}{more}" if names else ""
