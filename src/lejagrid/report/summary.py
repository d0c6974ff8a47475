"""All answers as plain data: the content of summary.json, which docs/formats.md describes."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from lejagrid.analysis.estimate import Estimate, complement
from lejagrid.analysis.resonances import resonances
from lejagrid.analysis.sobol import is_constant
from lejagrid.arrays import Floats
from lejagrid.formats.columns import in_words
from lejagrid.inputs.marginal import words_of
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.outputs.declarations import curves_of
from lejagrid.outputs.output import Output
from lejagrid.regression.rational.curve import Curve
from lejagrid.report.improvements import tightenings, worst_cases
from lejagrid.report.margins import sigma_margins
from lejagrid.report.moves import promising_moves
from lejagrid.report.omissions import Omissions
from lejagrid.report.rates import SMALLEST_RATE
from lejagrid.result import Result, View
from lejagrid.sampling.nearby import Nearby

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
    "quantiles": lambda result: result.validated.quantiles(np.array(PROBABILITIES)),
    "sobol_first_order": lambda result: result.sobol().first_order,
    "sobol_total_order": lambda result: result.sobol().total_order,
}
_OF_MAGNITUDE = ("skewness", "kurtosis", "quantiles")  # if the output is complex


def summarise(
    result: Result,
    made: Nearby | None = None,
    brief: bool = False,
    tighten: bool = True,
    adjustable: Sequence[str] = (),
) -> Summary:
    """`made` finds the runs at the worst cases. A `brief` one lacks those, and the shapes.

    If no input is known to be `adjustable`, any may be.
    """
    omissions = Omissions()
    attempt, outputs = omissions.attempt, _outputs(result, omissions, brief)
    cases = None if brief else attempt(WORST_CASES, partial(_worst_cases, result, made))
    for name, sides in (cases or {}).items():
        outputs[name]["worst_case"] = sides
    for name, curve in () if brief else curves_of(result.outputs.layout).items():
        what = f"The table of resonances of {name}"
        if rows := attempt(what, partial(_resonances, result, curve)):
            outputs[name]["resonances"] = rows
    for name, row in (attempt("The datasheet", partial(_datasheet, result)) or {}).items():
        _extend(outputs[name], row)
    for name, row in (attempt("The margins", partial(_margins, result)) or {}).items():
        _extend(outputs[name], row)
    is_whole = all(fault.is_unsaved for fault in result.outputs.faults)
    summary = {
        "version": VERSION,
        "evaluations": len(result.points),
        "failed": len(result.failed),
        "failure_share": plain(list(result.failure_share)),
        "checks": len(result.checks[0]),
        "unseen": result.unseen,
        "converged": is_whole and all(own["converged"] for own in outputs.values()),
        "measured_error": plain(result.error.max()),
        "stop": result.stop,
        "warnings": (cautions := _warnings(result, omissions)),
        "groups": [list(group) for group in result.validated.described.correlated_names],
        "seed": result.validated.record.seed,
    }
    if conditions := result.validated.described.conditions:
        summary["conditions"] = {name: _values(own) for name, own in conditions.tables.items()}
    if result.outputs.has_spec and not result.rates.left_out:
        summary |= attempt("The yield of all specs", partial(_yields, result)) or {}
    if "yield" in summary and not brief:
        summary |= attempt("The likeliest failure", partial(_likeliest_failure, result)) or {}
    if "yield" in summary and tighten and not result.outputs.faulty_specs:
        summary |= (
            attempt("The table of tolerances to tighten", partial(_tighten, result, brief)) or {}
        )
    if "tighten" in summary and summary["out_of_spec"] and not brief:
        what = "The advice on nominal values"
        if moves := attempt(what, partial(promising_moves, result, adjustable)):
            summary["move"] = moves
    cautions += omissions
    return summary | {"outputs": outputs}


def _extend(entry: Summary, row: Summary) -> None:
    entry |= row | {"intervals": entry["intervals"] | row["intervals"]}


def _warnings(result: Result, omissions: Omissions) -> list[str]:
    found = omissions.attempt("The advice", lambda: list(result.warnings)) or []
    if (derived := result.derived) is not None:
        advice = omissions.attempt("The advice", lambda: derived.verdict.advice) or []
        found += [text for text in advice if text not in found]
    labels = np.array(result.outputs.labels(result.outputs.own))
    for name in labels[np.ravel(is_constant(result.values))][:3]:
        found.append(f"{name} is constant at every point, so its Sobol indices are undefined.")
    if groups := result.validated.described.correlated_names:
        listed = "; ".join(" and ".join(group) for group in groups)
        found.append(
            f"Correlated inputs cannot be told apart, so they share one Sobol index: {listed}."
        )
    return found


def _yields(result: Result) -> Summary:
    """Return that of all specs; and if runs fail, the same with those counted as out of spec."""
    rate, verification = result.rates.rate
    found = {"yield": complement(rate), "out_of_spec": rate}
    if len(result.failed) and np.isfinite(result.failure_share.value):
        found["yield_with_failures"] = result.rates.yield_with_failures
    summary: Summary = {key: float(estimate.value) for key, estimate in found.items()}
    summary["intervals"] = {key: plain(estimate[1:]) for key, estimate in found.items()}
    if rate.value > 0 and (shares := result.rates.shares()):
        summary["shares"] = shares
    if verification is not None:
        runs = len(verification.sample.failed)
        summary["audit"] = {"runs": runs, "settled": verification.is_settled}
        if verification.is_negligible:
            summary["audit"]["negligible"] = True
    return summary


def _values(condition: QuantileTable) -> list[Any] | Summary:
    if not condition.discrete:
        return {"lower": condition.lower, "upper": condition.upper}
    return [condition.words[int(y)] if condition.words else y for y in condition.values.tolist()]


def _datasheet(result: Result) -> Summary:
    if (sheet := result.datasheet) is None:
        return {}
    rows = {}
    for name, columns in result.outputs.columns(result.outputs.limited).items():
        row: Summary = {"intervals": {}, "worst_condition": worst_condition(result, name)}
        for key in ("minimum", "typical", "maximum"):
            parts = np.array(getattr(sheet, key))[:, View(result, columns).own]
            row[key], *row["intervals"][key] = plain(parts)
        rows[name] = row
    return rows


def _margins(result: Result) -> Summary:
    rows = {}
    for name, margin in sigma_margins(result).items():
        row: Summary = {"intervals": {}}
        for key, parts in (("sigma_margin", np.array(margin)), ("cpk", np.array(margin) / 3)):
            row[key], *row["intervals"][key] = plain(parts)
        rows[name] = row
    return rows


def worst_condition(result: Result, name: str) -> Summary:
    """Return the one at which most parts break this output's limits."""
    return result.validated.described.conditions.named(result.rates.worst_setting(name))


def _likeliest_failure(result: Result) -> Summary:
    point = result.rates.likeliest_failure()
    return {} if point is None else {"likeliest_failure": _inputs(result, point)}


def _tighten(result: Result, brief: bool) -> Summary:
    if result.validated.described.conditions and result.rates.rate.estimate.value < SMALLEST_RATE:
        return {"tighten": []}  # nothing could be gained, and the search would take minutes
    rows = [
        {"input": name, "yield": float(halved.value), "interval": plain(halved[1:])}
        for name, halved in tightenings(result, brief)
    ]
    return {"tighten": rows}


def _inputs(result: Result, point: Floats) -> Summary:
    words = words_of(result.validated.described.tables)
    return dict(zip(result.names, in_words(result.names, point.tolist(), words), strict=True))


def _outputs(result: Result, omissions: Omissions, brief: bool) -> Summary:
    @cache  # each statistic is found for all of a result's columns at once
    def statistic(key: str, of: Result) -> Estimate:
        found = omissions.attempt(f"The statistic {key}", partial(_STATISTICS[key], of))
        rows, columns = len(_row_labels(key, of)), of.values.shape[1]
        unknown = np.full((rows, columns) if rows else columns, np.nan)
        return found or Estimate(unknown, unknown, unknown)

    rates, entries = omissions.attempt("The yield", lambda: result.rates.of_each_output) or {}, {}
    for output in result.outputs:
        entry, intervals = _description(output, result), {}
        for key in (key for key in _STATISTICS if not (brief and key in _OF_MAGNITUDE)):
            view = result.view(output.name, real=key in _OF_MAGNITUDE)
            parts = np.array(statistic(key, view.result))[..., view.own]
            value, lower, upper = parts if output.is_complex else parts.real
            if labels := _row_labels(key, result):
                entry[key] = dict(zip(labels, plain(value), strict=True))
                intervals[key] = dict(zip(labels, plain(np.stack([lower, upper], 1)), strict=True))
            else:
                entry[key], intervals[key] = plain(value), plain([lower, upper])
        if output.name in rates:
            entry["yield"], *intervals["yield"] = plain(complement(rates[output.name]))
            entry["out_of_spec"], *intervals["out_of_spec"] = plain(rates[output.name])
        entries[output.name] = entry | {"intervals": intervals}
    return entries


def _row_labels(key: str, result: Result) -> Sequence[str]:
    if key == "quantiles":
        return list(map(str, PROBABILITIES))
    return result.names if key.startswith("sobol") else ()


def _description(output: Output, result: Result) -> Summary:
    entry: Summary = {"unit": output.unit} if output.unit else {}
    if output.limits is not None:
        entry["spec"] = dict(zip(("lower", "upper"), map(_limit, output.limits), strict=True))
    if mask := result.outputs.mask_of(output.name):
        keys = "from", "to", "lower", "upper"
        entry["mask"] = [dict(zip(keys, band, strict=True)) for band in mask.bands]
        entry["mask_in_decibels"] = mask.takes_decibels and not output.in_decibels
    if output.axis is not None:
        entry["axis"] = output.axis.tolist()
        entry["axis_name"] = output.axis_name or f"Axis of {output.name}"
    view = result.view(output.name)
    entry["error"] = plain(view.result.error[view.own])
    if (noise := view.result.verdict.noise_share[view.own]).any():
        entry["noise_share"] = plain(noise)
    return entry | {"converged": bool(view.result.converged[view.own].all())}


def _limit(limits: Floats) -> Any:
    """Return one number if it holds for all of an output's values."""
    return plain(limits[0] if (limits == limits[0]).all() else limits)


def _resonances(result: Result, curve: Curve) -> list[Summary]:
    if result.validated.function or (found := resonances(result.validated, curve)) is None:
        return []
    mean, std, names = np.array(found.mean), np.array(found.std), result.names

    def entry(k: int, j: int) -> Summary:
        return {
            "mean": plain(mean[0, k, j]),
            "std": plain(std[0, k, j]),
            "error": plain(found.error[k, j]),
            "sobol_total_order": dict(zip(names, plain(found.total_order[:, k, j]), strict=True)),
            "intervals": {"mean": plain(mean[1:, k, j]), "std": plain(std[1:, k, j])},
        }

    return [{"frequency": entry(k, 0), "q": entry(k, 1)} for k in range(mean.shape[1])]


def _worst_cases(result: Result, made: Nearby | None) -> Summary:
    found: Summary = {}
    for name, sides in worst_cases(result).items():
        found[name] = {}
        for side, (value, point) in sides.items():
            case = found[name][side] = {
                "predicted": plain(value),
                "inputs": _inputs(result, point),
            }
            if made and (run := made.at(point[None])[0]):
                pick = np.min if side == "lowest" else np.max
                values = None if run.value is None else result.outputs.real(run.value[None], [name])
                case["run"] = None if values is None else plain(pick(values))
    return found


def plain(numbers: Any) -> Any:
    """Return numbers as JSON holds them: null for NaN, and a complex one by its parts."""
    if np.ndim(numbers):
        return [plain(number) for number in numbers]
    if np.iscomplexobj(numbers):
        return {"real": plain(numbers.real), "imag": plain(numbers.imag)}
    return float(numbers) if np.isfinite(numbers) else None
