"""The content of summary.json. docs/formats.md describes it."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.result import Result
from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.analysis.view import View
from lejagrid.design.nearby import Nearby
from lejagrid.study.answers import Answers
from lejagrid.study.definition import Study
from lejagrid.study.outputs import Output

Summary: TypeAlias = dict[str, Any]
VERSION = 2
PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


def summarise(
    study: Study, answers: Answers, grid: Surrogate | None, batch: int | None, made: Nearby
) -> Summary:
    result, outputs = answers.result, _outputs(answers, made)
    estimate, cautions = result.error.max(), list(result.warnings)
    if answers.derived is not None:
        cautions += [text for text in answers.derived.assessment.advice if text not in cautions]
    if study.method == "grid" and grid is not None:
        estimate = grid.history.error_estimate[-1]
    if study.strategy == "paper":
        cautions.append("Algorithm 1 misses what vanishes on its first nodes; 'auto' looks for it.")
    for name in np.array(answers.layout.labels)[is_constant(result.values)][:3]:
        cautions.append(f"{name} is constant at every point, so its Sobol indices are undefined.")
    if groups := result.sobol().groups:
        listed = "; ".join(" and ".join(group) for group in groups)
        cautions.append(f"Correlated inputs share the Sobol indices of their group: {listed}.")
    summary = {
        "version": VERSION,
        "evaluations": len(result.points),
        "failed": len(result.failed),
        "failure_share": _plain(list(result.failure_share)),
        "checks": len(result.checks[0]),
        "unseen": result.unseen,
        "converged": all(entry["converged"] for entry in outputs.values()),
        "error_estimate": _plain(estimate),
        "stop": result.stop,
        "warnings": cautions,
        "method": study.method,
        "rule": study.rule,
        "strategy": study.strategy,
        "batch": batch,
        "seed": study.seed,
    }
    if (together := answers.joint_yield()) is not None:
        summary |= {"yield": float(together.value), "intervals": {"yield": _plain(together[1:])}}
        summary["tighten"] = [
            {"input": name, "yield": float(halved.value), "interval": _plain(halved[1:])}
            for name, halved in answers.tightenings()
        ]
    return summary | {"outputs": outputs}


def _outputs(answers: Answers, made: Nearby) -> Summary:
    # Each statistic is found for all of a result's columns at once.
    @cache
    def moments(result: Result) -> dict[str, Estimate]:
        return {"mean": result.mean(), "variance": result.variance(), "std": result.std()}

    @cache
    def shape(result: Result) -> tuple[dict[str, Estimate], Estimate]:
        higher = {"skewness": result.skewness(), "kurtosis": result.kurtosis()}
        return higher, result.quantile(PROBABILITIES)

    yields, entries = answers.yields(), {}
    for output in answers.outputs:
        view, real = answers.view(output.name), answers.real_view(output.name)
        higher, quantiles = shape(real.result)
        numbers = moments(view.result) | higher
        tables = {
            "quantiles": (list(map(str, PROBABILITIES)), quantiles),
            "sobol_first_order": (view.result.names, view.result.sobol().first_order),
            "sobol_total_order": (view.result.names, view.result.sobol().total_order),
        }
        entry, intervals = _description(output, answers, view), {}
        for key, (value, lower, upper) in numbers.items():
            entry[key] = _plain(value[view.own])
            intervals[key] = _plain([lower[view.own], upper[view.own]])
        for key, (labels, (value, lower, upper)) in tables.items():
            entry[key] = dict(zip(labels, _plain(value[:, view.own]), strict=True))
            pairs = np.stack([lower[:, view.own], upper[:, view.own]], axis=1)
            intervals[key] = dict(zip(labels, _plain(pairs), strict=True))
        if output.name in yields:
            entry["yield"], *intervals["yield"] = _plain(yields[output.name])
        if output.name in answers.worst_cases:
            entry["worst_case"] = _worst_case(output.name, answers, made)
        entries[output.name] = entry | {"intervals": intervals}
    return entries


def _description(output: Output, answers: Answers, view: View) -> Summary:
    entry: Summary = {"unit": output.unit} if output.unit else {}
    if output.spec:
        entry["spec"] = output.spec._asdict()
    if output.name in answers.layout.axes:
        entry["axis"] = answers.layout.axes[output.name]
        column = output.source.axis if output.source else None
        entry["axis_name"] = column if isinstance(column, str) else f"Axis of {output.name}"
    entry["error"] = _plain(view.result.error[view.own])
    return entry | {"converged": bool(view.result.converged[view.own].all())}


def _worst_case(name: str, answers: Answers, made: Nearby) -> Summary:
    sides = {}
    for side, (value, point) in answers.worst_cases[name].items():
        inputs = dict(zip(answers.result.names, point.tolist(), strict=True))
        sides[side] = {"predicted": value, "inputs": inputs}
        if run := made.at(point[None])[0]:
            pick = np.min if side == "lowest" else np.max
            values = None if run.value is None else answers.values_of(name, run.value[None])
            sides[side]["run"] = None if values is None else float(pick(values))
    return sides


def _plain(numbers: Any) -> Any:
    """Return numbers as JSON holds them: null for NaN, and a complex one by its parts."""
    if np.ndim(numbers):
        return [_plain(number) for number in numbers]
    if np.iscomplexobj(numbers):
        return {"real": _plain(numbers.real), "imag": _plain(numbers.imag)}
    return float(numbers) if np.isfinite(numbers) else None
