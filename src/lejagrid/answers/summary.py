"""All answers as plain data: the content of summary.json, which docs/formats.md describes."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from lejagrid.analysis import out_of_spec
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.out_of_spec import complement
from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.statistics import Statistics
from lejagrid.analysis.view import View
from lejagrid.answers.answers import Answers
from lejagrid.answers.outputs import Output
from lejagrid.answers.yields import Yields
from lejagrid.arrays import Floats
from lejagrid.design.nearby import Nearby
from lejagrid.formats.columns import in_words
from lejagrid.inputs.marginal import words_of

Summary: TypeAlias = dict[str, Any]
VERSION = 2
PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
WORST_CASES = "The table of worst cases"
_STATISTICS: dict[str, Callable[[Statistics], Estimate]] = {
    "mean": Statistics.mean,
    "variance": Statistics.variance,
    "std": Statistics.std,
    "skewness": Statistics.skewness,
    "kurtosis": Statistics.kurtosis,
    "quantiles": lambda result: result.assessment.quantiles(np.array(PROBABILITIES)),
    "sobol_first_order": lambda result: result.sobol().first_order,
    "sobol_total_order": lambda result: result.sobol().total_order,
}
_OF_MAGNITUDE = ("skewness", "kurtosis", "quantiles")  # if the output is complex


def summarise(
    yields: Yields, made: Nearby | None = None, brief: bool = False, tighten: bool = True
) -> Summary:
    """`made` finds the runs at the worst cases. A `brief` one lacks those, and the shapes."""
    answers, result = yields.answers, yields.answers.result
    outputs = _outputs(answers, yields, brief)
    attempt = answers.omissions.attempt
    cases = None if brief else attempt(WORST_CASES, partial(_worst_cases, answers, made))
    for name, sides in (cases or {}).items():
        outputs[name]["worst_case"] = sides
    for name in () if brief else answers.layout.axes:
        what = f"The table of resonances of {name}"
        if resonances := attempt(what, partial(_resonances, name, answers)):
            outputs[name]["resonances"] = resonances
    cautions = list(result.warnings)
    if (derived := answers.derived) is not None:
        advice = attempt("The advice", lambda: derived.verdict.advice) or []
        cautions += [text for text in advice if text not in cautions]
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
        "converged": not answers.missing and all(own["converged"] for own in outputs.values()),
        "measured_error": _plain(result.error.max()),
        "stop": result.stop,
        "warnings": cautions,
        "groups": [list(group) for group in groups],
        "seed": result.assessment.record.seed,
    }
    if yields.names and not answers.lacks_spec:
        summary |= attempt("The yield of all specs", partial(_yields, yields)) or {}
    if "yield" in summary:
        cautions += out_of_spec.cautions(result.assessment, yields.rate)
        if not brief:
            summary |= attempt("The likeliest failure", partial(_likeliest_failure, yields)) or {}
        what = "The table of tolerances to tighten"
        if tighten and (rows := attempt(what, yields.tightenings)) is not None:
            summary["tighten"] = [
                {"input": name, "yield": float(halved.value), "interval": _plain(halved[1:])}
                for name, halved in rows
            ]
    cautions += answers.omissions
    return summary | {"outputs": outputs}


def _yields(yields: Yields) -> Summary:
    """Return that of all specs; and if runs fail, the same with those counted as out of spec."""
    result, (rate, audit) = yields.answers.result, yields.rate
    found = {"yield": complement(rate), "out_of_spec": rate}
    if len(result.failed) and np.isfinite(result.failure_share.value):
        successes = np.array(complement(result.failure_share))
        found["yield_with_failures"] = Estimate(*(successes * found["yield"]))
    summary: Summary = {key: float(estimate.value) for key, estimate in found.items()}
    summary["intervals"] = {key: _plain(estimate[1:]) for key, estimate in found.items()}
    if rate.value > 0:
        each = yields.out_of_each.items()
        summary["shares"] = {name: min(float(own.value / rate.value), 1.0) for name, own in each}
    if audit is not None:
        summary["audit"] = {"runs": len(audit.tally.failed), "settled": audit.is_settled}
    return summary


def _likeliest_failure(yields: Yields) -> Summary:
    point = yields.likeliest_failure()
    return {} if point is None else {"likeliest_failure": _inputs(yields.answers.result, point)}


def _inputs(result: Statistics, point: Floats) -> Summary:
    words = words_of(result.assessment.joint.tables)
    return dict(zip(result.names, in_words(result.names, point.tolist(), words), strict=True))


def _outputs(answers: Answers, yields: Yields, brief: bool) -> Summary:
    @cache  # each statistic is found for all of a result's columns at once
    def statistic(key: str, result: Statistics) -> Estimate:
        found = answers.omissions.attempt(f"The statistic {key}", partial(_STATISTICS[key], result))
        rows, columns = len(_row_labels(key, result)), result.values.shape[1]
        unknown = np.full((rows, columns) if rows else columns, np.nan)
        return found or Estimate(unknown, unknown, unknown)

    rates, entries = answers.omissions.attempt("The yield", lambda: yields.out_of_each) or {}, {}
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
        if output.name in rates:
            entry["yield"], *intervals["yield"] = _plain(complement(rates[output.name]))
            entry["out_of_spec"], *intervals["out_of_spec"] = _plain(rates[output.name])
        entries[output.name] = entry | {"intervals": intervals}
    return entries


def _row_labels(key: str, result: Statistics) -> Sequence[str]:
    if key == "quantiles":
        return list(map(str, PROBABILITIES))
    return result.names if key.startswith("sobol") else ()


def _description(output: Output, answers: Answers, view: View) -> Summary:
    entry: Summary = {"unit": output.unit} if output.unit else {}
    if output.spec:
        lower, upper = map(_limit, output.spec.limits(answers.shapes[output.name]))
        entry["spec"] = {"lower": lower, "upper": upper}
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


def _limit(limits: Floats) -> Any:
    """Return one number if it holds for all of an output's values."""
    return _plain(limits[0] if (limits == limits[0]).all() else limits)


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


def _worst_cases(answers: Answers, made: Nearby | None) -> Summary:
    return {name: _worst_case(name, answers, made) for name in answers.worst_cases}


def _worst_case(name: str, answers: Answers, made: Nearby | None) -> Summary:
    sides = {}
    for side, (value, point) in answers.worst_cases[name].items():
        sides[side] = {"predicted": _plain(value), "inputs": _inputs(answers.result, point)}
        if made and (run := made.at(point[None])[0]):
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
