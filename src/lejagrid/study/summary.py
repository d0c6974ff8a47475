"""A study's summary: its answers, and how it was run."""

import math

from lejagrid.analysis.surrogate import Surrogate
from lejagrid.inputs.adjustable import may_move
from lejagrid.report.summary import Summary, summarise
from lejagrid.result import Result
from lejagrid.sampling.nearby import Nearby
from lejagrid.study.definition import Study


def summarise_study(
    study: Study,
    result: Result,
    grid: Surrogate | None = None,
    batch: int | None = None,
    made: Nearby | None = None,
    brief: bool = False,
    tighten: bool = True,
    lost: int = 0,
) -> Summary:
    adjustable = [name for name, entry in study.entries.items() if may_move(entry)]
    summary = summarise(result, made, brief, tighten, adjustable)
    outputs, estimate = summary.pop("outputs"), summary["measured_error"]
    if study.method == "grid" and grid is not None:
        last = float(grid.history.error_estimate[-1])
        estimate = last if math.isfinite(last) else None
    if study.strategy == "paper":
        summary["warnings"].append(
            "Algorithm 1 can miss an effect that happens to be zero at its first nodes. "
            "Use strategy: auto to look for such effects."
        )
    title = {"title": study.title} if study.title else {}
    return (
        summary
        | title
        | {
            "lost": lost,
            "error_estimate": estimate,
            "method": "auto" if study.method == "quantify" else study.method,  # as it was released
            "focus": study.focus,
            "rule": study.rule,
            "strategy": study.strategy,
            "batch": batch,
            "seed": study.seed,
            "outputs": outputs,
        }
    )
