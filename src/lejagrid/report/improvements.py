"""Where a design is weakest, and which tolerance to tighten."""

from typing import NamedTuple

import numpy as np

from lejagrid.analysis.estimate import Estimate, complement
from lejagrid.analysis.out_of_spec import OutOfSpec
from lejagrid.analysis.worst_case import Extreme, extreme
from lejagrid.result import Result

_MOST_WORST_CASES = 12  # outputs
_MOST_TIGHTENED, _MOST_IF_BRIEF = 10, 5  # inputs, each of which costs a new sample
_SCREENING, _MOST_REFINED = 8, 3  # the thinning of the first samples; inputs that get a second


class Tightening(NamedTuple):
    input: str
    halved: Estimate  # the yield of all specs, if this input's tolerance were halved


def worst_cases(result: Result) -> dict[str, dict[str, Extreme]]:
    """Return the "lowest" and "highest" value of each output; with limits, only towards those."""
    # Where the limits vary along a curve, its extremes are no worst cases.
    sides = {
        output.name: np.isfinite(output.limits[:, 0])
        for output in result.outputs
        if output.limits is not None and (output.limits == output.limits[:, :1]).all()
    }
    if len(sides) > _MOST_WORST_CASES:  # keep those that fail most
        rates = result.rates.of_each_output
        sides = dict(sorted(sides.items(), key=lambda item: -rates[item[0]].value))
    sides |= {
        o.name: np.ones(2, dtype=bool) for o in result.outputs if o.limits is None and o.size == 1
    }
    found: dict[str, dict[str, Extreme]] = {}
    for name, (lower, upper) in list(sides.items())[:_MOST_WORST_CASES]:
        own, found[name] = result.select([name]).validated, {}
        for side, sign, is_wanted in (("lowest", -1, lower), ("highest", 1, upper)):
            if is_wanted:
                found[name][side] = extreme(own.predict, own.described, sign)
    return found


def tightenings(result: Result, brief: bool = False) -> list[Tightening]:
    """Return the yield with each leading input's tolerance halved, the best first."""
    influence, tables = np.zeros(len(result.names)), result.validated.described.tables
    for view in map(result.view, result.outputs.limited):
        total = view.result.validated.sobol.total_order.value[:, view.columns]
        influence += np.nan_to_num(total).mean(axis=1)
    leading = [result.names[k] for k in np.argsort(-influence, kind="stable")]
    candidates = [
        name for name in leading if not (tables[name].discrete or tables[name].is_condition)
    ]
    del candidates[_MOST_IF_BRIEF if brief else _MOST_TIGHTENED :]

    def halved(name: str, thinning: int) -> Tightening:
        narrowed = result.validated.with_tables({name: tables[name].narrowed(0.5)})
        rate = OutOfSpec(narrowed.thinned(thinning), result.outputs).rate.estimate
        return Tightening(name, complement(rate))

    # A small sample sorts them. Only those that may be the best are worth the full one.
    thinning = result.validated.thinning
    found = _ranked([halved(name, max(thinning, _SCREENING)) for name in candidates])
    for k, own in enumerate(found[:_MOST_REFINED] if thinning < _SCREENING else ()):
        if own.halved.upper >= found[0].halved.lower:
            found[k] = halved(own.input, thinning)
    return _ranked(found)


def _ranked(found: list[Tightening]) -> list[Tightening]:
    return sorted(found, key=lambda tightening: -tightening.halved.value)
