"""The first things that a reader asks: what is the yield, can I trust it, what should I change?"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lejagrid.analysis.advice import percent
from lejagrid.analysis.cautions import AboutVerification, NotConverged
from lejagrid.formats.prose import count_of, enumerated
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.report import design_wording, order, rates, wording
from lejagrid.report.notation import Printed

_NAMED = 3  # outputs or inputs on one card
_RUNS_AT_EACH = 3  # with fewer validation runs for each condition, one may well have had none
SOUND, DOUBTFUL = "sound", "doubtful"


class Card(NamedTuple):
    question: str
    answer: str
    sentences: Sequence[str] = ()
    rows: Sequence[tuple[str, Printed]] = ()
    tone: str = ""


def outcome(summary: dict[str, Any]) -> Card:
    if "yield" not in summary:
        return _statistics(summary)
    notes = [wording.with_failures(summary), wording.shares(summary)]
    if "conditions" in summary:
        notes.insert(0, "A part counts only if it meets every spec at every condition.")
    found, rate = rates.yield_of(summary), rates.out_of_spec(summary)
    if "design" in summary and "yield_with_failures" in summary:
        key = "yield_with_failures"
        judged = rates.share(summary[key], summary["intervals"][key])
        notes[-2] = f"Among the parts for which the model succeeds, it is {found}."
        answer, interval = judged.value, _interval(judged, "%")
    elif not rates.has_interval(summary):
        answer = f"Perhaps {found.value}"
        interval = "This is the surrogate's guess, with no interval."
    elif not rates.is_rare(summary):
        answer, interval = found.value, _interval(found, "%")
    elif rates.fails(summary):
        answer = f"{rate.value} are out of spec"
        interval = f"{_interval(rate, ' ppm')} The yield is {found.value}."
    else:
        answer = "No failure is predicted"
        most = rate.interval.rpartition(" ")[2]
        interval = f"The 95% interval allows up to {most} ppm out of spec." if most else ""
    return Card("What is the yield?", answer, [interval, *notes])


def _interval(found: Printed, unit: str) -> str:
    return f"The 95% interval is {found.interval}{unit}." if " to " in found.interval else ""


def _statistics(summary: dict[str, Any]) -> Card:
    rows = []
    for name in order.most_urgent(summary["outputs"], _NAMED)[:_NAMED]:
        entry = summary["outputs"][name]
        rows.append((f"Mean of {name}", wording.estimate(entry, "mean")))
        rows.append(("Std. deviation", wording.estimate(entry, "std")))
    return Card("What comes out?", "", rows=rows)


def trust(summary: dict[str, Any]) -> Card:
    """It is green only if no warning bears on the answer."""
    if "audit" in summary:
        answer, sentences, is_sound = _verification(summary)
    else:
        answer, sentences, is_sound = _validation(summary)
    if is_sound and leading_warnings(summary):
        answer, is_sound = "Read the warnings first.", False
    return Card("Can I trust it?", answer, sentences, tone=SOUND if is_sound else DOUBTFUL)


def leading_warnings(summary: dict[str, Any]) -> list[str]:
    """Return those that bear on the first answer, and that the cards do not give already."""
    later = later_warnings(summary)
    others = (text for text in summary["warnings"] if text not in later)
    return [text for text in others if not isinstance(text, AboutVerification)]


def later_warnings(summary: dict[str, Any]) -> list[str]:
    """A verified yield does not depend on the means, so the warnings on those go with them."""
    is_verified = "audit" in summary
    return [text for text in summary["warnings"] if is_verified and isinstance(text, NotConverged)]


def _runs(summary: dict[str, Any]) -> str:
    runs = count_of(summary["evaluations"] + summary["failed"], "run")
    return runs + " of this design" * ("design" in summary)


def _verification(summary: dict[str, Any]) -> tuple[str, list[str], bool]:
    verification, runs = summary["audit"], _runs(summary)
    how = (
        f"Of {runs}, {verification['runs']:,} were drawn at random near the limits, and the "
        "interval counts how many of those really failed."
    )
    if "conditions" in summary:
        how += " Each of those parts was run at the condition that was predicted to be its worst."
    sentences = [how, "A failure region can be missed if no output moves towards its limit nearby."]
    if not verification["settled"]:
        answer = "Only as an upper bound." if "negligible" in verification else "Not yet."
        return answer, sentences, False
    if summary["failed"]:
        failed = f"The model failed at {count_of(summary['failed'], 'run')}."
        return "Only where the model succeeds.", [failed, *sentences], False
    return "Real runs verify the yield.", sentences, True


def _validation(summary: dict[str, Any]) -> tuple[str, list[str], bool]:
    outputs, runs = summary["outputs"], _runs(summary)
    unconverged = enumerated([name for name in outputs if not outputs[name]["converged"]], _NAMED)
    if not wording.is_validated(summary):
        why = (
            f"From {runs}, the surrogate's error could not be measured. So "
            "the means and standard deviations have no intervals."
        )
        return "It is not validated.", [why], False

    how = (
        f"Of {runs}, {summary['checks']:,} measured the surrogate's error, and the "
        "intervals include it. They assume that the model has no jump or spike between the runs; "
        f"one that affects under {percent(summary['unseen'])} of the parts could go unnoticed."
    )
    lists = summary.get("conditions", {}).values()
    count = math.prod(len(own) if isinstance(own, list) else math.inf for own in lists)
    if lists and count * _RUNS_AT_EACH > summary["checks"]:
        how += " So could one in a narrow band of conditions, which would affect every part."
    if not summary["unseen"]:
        how = f"The {runs} cover every combination of the inputs, and repeated runs agree."
    if unconverged:
        state = f"The surrogate has not converged for {unconverged}, so its intervals are wider."
        return "Go by the intervals.", [state, how], False
    return "The surrogate passed validation.", [how], summary["converged"]


def advice(summary: dict[str, Any], tables: Mapping[str, QuantileTable]) -> Card:
    """Of a chosen design, say whether it meets the aim; of any other, what to change."""
    if design := summary.get("design"):
        sentences = [f"The aim was {design['aim']}.", design_wording.bounds(summary)]
        tone = DOUBTFUL if design["meets_min_yield"] is False else ""
        return Card("Is the aim met?", design_wording.verdict(design), sentences, tone=tone)

    question = "What should I change?"
    if wording.needs_no_change(summary):
        rare = "Too few parts are predicted to fail for a change to matter."
        return Card(question, "No change is suggested.", [rare, *_causes(summary, 1)])
    names = wording.first_to_tighten(summary)
    if moves := wording.moves(summary):
        answer = f"Move nominal values, or tighten {names}." if names else "Move nominal values."
        return Card(question, answer, [moves, wording.tightening(summary)])
    if names:
        best = [row for row in summary["tighten"][:_NAMED] if row["yield"] > summary["yield"]]
        rows = [(row["input"], rates.share(row["yield"], row["interval"])) for row in best]
        return Card(question, f"Tighten {names}.", ["The yield with half the tolerance of:"], rows)
    if culprits := _culprits(summary, tables):
        unknown = "These runs cannot show that any one tighter tolerance would help."
        return Card(question, "Look at the likeliest failure.", [f"It has {culprits}.", unknown])
    if causes := _causes(summary, _NAMED):
        return Card(question, "Look at what causes the spread.", causes)
    return Card(question, "No input is seen to matter.")


def _causes(summary: dict[str, Any], count: int) -> list[str]:
    outputs = summary["outputs"]
    names = order.most_urgent(outputs, count)[:count]
    causes = {name: wording.leading(outputs[name], summary["groups"]) for name in names}
    return [f"The spread of {name} comes from {text}." for name, text in causes.items() if text]


def _culprits(summary: dict[str, Any], tables: Mapping[str, QuantileTable]) -> str:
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
