"""What `optimize` adds to a summary: the design before and after, as plain data."""

from functools import partial

from lejagrid.analysis.estimate import complement
from lejagrid.design import Design, worst_mean, yield_of
from lejagrid.report.omissions import Omissions
from lejagrid.report.summary import Summary, plain
from lejagrid.result import Result


def with_design(summary: Summary, design: Design) -> Summary:
    """Extend the summary of its result."""
    aim, omissions = design.aim, Omissions()
    prices = [own.price for own in design.space.inputs.values() if own.prices]
    before = None
    if design.before is not None:
        of_before = partial(_state, design, design.before, sum(prices))
        before = omissions.attempt("The yield before", of_before)
    found = {
        "aim": str(aim),
        "objective": "price" if aim.is_price else aim.output,
        "min_yield": aim.min_yield,
        "meets_min_yield": design.meets_min_yield,
        "conflicts": list(design.conflicts),
        "evaluations": design.evaluations,
        "inputs": {name: _input(design, name) for name in design.changes},
        "before": before,
        "after": _state(design, design.result, design.price),
    }
    warnings = [*design.with_own_warnings(summary["warnings"]), *omissions]
    return summary | {"warnings": warnings, "design": found}


def _input(design: Design, name: str) -> Summary:
    own, changes = design.space.inputs[name], design.changes[name]
    tolerances = own.spread.written, changes.get("tolerance", own.spread.written)
    return {
        "nominal": [own.nominal, changes.get(own.key, own.nominal)],
        "tolerance": [None if written is None else str(written) for written in tolerances],
        "is_std": own.key == "mean",
        "range": own.bounds,
        "at_bound": design.at_bounds.get(name),
    }


def _state(design: Design, result: Result, price: float) -> Summary:
    """Each number is a value and the two ends of its interval."""
    rates = result.rates.of_each_output
    found = {
        "evaluations": len(result.points),
        "yield": plain(yield_of(result)),
        "yields": {name: plain(complement(own)) for name, own in rates.items()},
    }
    if design.space.has_prices:
        found["price"] = plain(price)
    if design.aim.output is not None:
        found["mean"] = plain(worst_mean(result, design.aim))
    return found
