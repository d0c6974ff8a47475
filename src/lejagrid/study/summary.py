"""The content of summary.json. docs/formats.md describes it."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.result import Result
from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.analysis.view import View
from lejagrid.design.nearby import Nearby
from lejagrid.formats.columns import in_words
from lejagrid.inputs.marginal import words_of
from lejagrid.study.answers import Answers
from lejagrid.study.definition import Study
from lejagrid.study.outputs import Output

Summary: TypeAlias = dict[str, Any]
VERSION = 2
PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
WORST_CASES = "The table of worst cases"
_STATISTICS: dict[str, Callable[[Result], Estimate]] = {
    "mean": Result.mean,
    "variance": Result.variance,
    "std": Result.std,
    "skewness": Result.skewness,
    "kurtosis": Result.kurtosis,
    "quantiles": lambda result: result.quantile(PROBABILITIES),
    "sobol_first_order": lambda result: result.sobol().first_order,
    "sobol_total_order": lambda result: result.sobol().total_order,
}
_OF_MAGNITUDE = ("skewness", "kurtosis", "quantiles")  # if the output is complex


def summarise(
    study: Study,
    answers: Answers,
    grid: Surrogate | None,
    batch: int | None,
    made: Nearby,
    brief: bool = False,
) -> Summary:
    """`made` finds the runs at the worst cases. A `brief` one lacks those, and the shapes."""
    result, outputs = answers.result, _outputs(answers, brief)
    attempt = answers.omissions.attempt
    cases = None if brief else attempt(WORST_CASES, partial(_worst_cases, answers, made))
    for name, sides in (cases or {}).items():
        outputs[name]["worst_case"] = sides
    for name in () if brief else answers.layout.axes:
        what = f"The table of resonances of {name}"
        if resonances := attempt(what, partial(_resonances, name, answers)):
            outputs[name]["resonances"] = resonances
    is_whole = len(outputs) == len(study.all_outputs)
    estimate, cautions = result.error.max(), list(result.warnings)
    if (derived := answers.derived) is not None:
        advice = attempt("The advice", lambda: derived.verdict.advice) or []
        cautions += [text for text in advice if text not in cautions]
    if study.method == "grid" and grid is not None:
        estimate = grid.history.error_estimate[-1]
    if study.strategy == "paper":
        cautions.append("Algorithm 1 misses what vanishes on its first nodes; 'auto' looks for it.")
    for name in np.array(answers.layout.labels)[is_constant(result.values)][:3]:
        cautions.append(f"{name} is constant at every point, so its Sobol indices are undefined.")
    if groups := result.assessment.joint.correlated_names:
        listed = "; ".join(" and ".join(group) for group in groups)
        cautions.append(f"Correlated inputs share the Sobol indices of their group: {listed}.")
    summary = {
        "version": VERSION,
        "evaluations": len(result.points),
        "failed": len(result.failed),
        "failure_share": _plain(list(result.failure_share)),
        "checks": len(result.checks[0]),
        "unseen": result.unseen,
        "converged": is_whole and all(entry["converged"] for entry in outputs.values()),
        "error_estimate": _plain(estimate),
        "stop": result.stop,
        "warnings": cautions,
        "groups": [list(group) for group in groups],
        "method": study.method,
        "rule": study.rule,
        "strategy": study.strategy,
        "batch": batch,
        "seed": study.seed,
    }
    summary |= attempt("The yield of all specs", partial(_yields, answers)) or {}
    if "yield" in summary:
        rows = attempt("The table of tolerances to tighten", answers.tightenings)
        if rows is not None:
            summary["tighten"] = [
                {"input": name, "yield": float(halved.value), "interval": _plain(halved[1:])}
                for name, halved in rows
            ]
    cautions += answers.omissions
    return summary | {"outputs": outputs}


def _yields(answers: Answers) -> Summary:
    """Return that of all specs; and if runs fail, the same with those counted as out of spec."""
    if (together := answers.joint_yield()) is None:
        return {}
    found = {"yield": together}
    if len(answers.result.failed) and np.isfinite((fails := answers.result.failure_share).value):
        successes = 1 - np.array([fails.value, fails.upper, fails.lower])
        found["yield_with_failures"] = Estimate(*(successes * together))
    intervals = {key: _plain(estimate[1:]) for key, estimate in found.items()}
    values = {key: float(estimate.value) for key, estimate in found.items()}
    return values | {"intervals": intervals}


def _outputs(answers: Answers, brief: bool) -> Summary:
    @cache  # each statistic is found for all of a result's columns at once
    def statistic(key: str, result: Result) -> Estimate:
        found = answers.omissions.attempt(f"The statistic {key}", partial(_STATISTICS[key], result))
        rows, columns = len(_row_labels(key, result)), result.values.shape[1]
        unknown = np.full((rows, columns) if rows else columns, np.nan)
        return found or Estimate(unknown, unknown, unknown)

    yields, entries = answers.omissions.attempt("The yield", answers.yields) or {}, {}
    for output in answers.outputs:
        view = answers.view(output.name)
        entry, intervals = _description(output, answers, view), {}
        for key in (key for key in _STATISTICS if not (brief and key in _OF_MAGNITUDE)):
            result = answers.real_view(output.name).result if key in _OF_MAGNITUDE else view.result
            parts = np.array(statistic(key, result))[..., view.own]
            value, lower, upper = parts if answers.is_complex(output.name) else parts.real
            if labels := _row_labels(key, result):
                entry[key] = dict(zip(labels, _plain(value), strict=True))
                intervals[key] = dict(zip(labels, _plain(np.stack([lower, upper], 1)), strict=True))
            else:
                entry[key], intervals[key] = _plain(value), _plain([lower, upper])
        if output.name in yields:
            entry["yield"], *intervals["yield"] = _plain(yields[output.name])
        entries[output.name] = entry | {"intervals": intervals}
    return entries


def _row_labels(key: str, result: Result) -> Sequence[str]:
    if key == "quantiles":
        return list(map(str, PROBABILITIES))
    return result.names if key.startswith("sobol") else ()


def _description(output: Output, answers: Answers, view: View) -> Summary:
    entry: Summary = {"unit": output.unit} if output.unit else {}
    if output.spec:
        entry["spec"] = output.spec._asdict()
    if output.mask:
        keys, bands = ("from", "to", "lower", "upper"), output.mask.bands
        entry["mask"] = [dict(zip(keys, band, strict=True)) for band in bands]
        entry["mask_in_decibels"] = output.mask.takes_decibels
    if output.name in answers.layout.axes:
        entry["axis"] = answers.layout.axes[output.name]
        column = output.source.axis if output.source else None
        name = column if isinstance(column, str) else f"Axis of {output.name}"
        entry["axis_name"] = answers.layout.axis_names.get(output.name, name)
    entry["error"] = _plain(view.result.error[view.own])
    return entry | {"converged": bool(view.result.converged[view.own].all())}


def _resonances(name: str, answers: Answers) -> list[Summary]:
    if (found := answers.resonances(name)) is None:
        return []
    mean, std, names = np.array(found.mean), np.array(found.std), answers.result.names

    def entry(k: int, j: int) -> Summary:
        return {
            "mean": _plain(mean[0, k, j]),
            "std": _plain(std[0, k, j]),
            "error": _plain(found.error[k, j]),
            "sobol_total_order": dict(zip(names, _plain(found.total_order[:, k, j]), strict=True)),
            "intervals": {"mean": _plain(mean[1:, k, j]), "std": _plain(std[1:, k, j])},
        }

    return [{"frequency": entry(k, 0), "q": entry(k, 1)} for k in range(mean.shape[1])]


def _worst_cases(answers: Answers, made: Nearby) -> Summary:
    return {name: _worst_case(name, answers, made) for name in answers.worst_cases}


def _worst_case(name: str, answers: Answers, made: Nearby) -> Summary:
    sides, names = {}, answers.result.names
    words = words_of(answers.result.assessment.joint.tables)
    for side, (value, point) in answers.worst_cases[name].items():
        inputs = dict(zip(names, in_words(names, point.tolist(), words), strict=True))
        sides[side] = {"predicted": _plain(value), "inputs": inputs}
        if run := made.at(point[None])[0]:
            pick = np.min if side == "lowest" else np.max
            values = None if run.value is None else answers.values_of(name, run.value[None])
            sides[side]["run"] = None if values is None else _plain(pick(values))
    return sides


def _plain(numbers: Any) -> Any:
    """Return numbers as JSON holds them: null for NaN, and a complex one by its parts."""
    if np.ndim(numbers):
        return [_plain(number) for number in numbers]
    if np.iscomplexobj(numbers):
        return {"real": _plain(numbers.real), "imag": _plain(numbers.imag)}
    return float(numbers) if np.isfinite(numbers) else None
