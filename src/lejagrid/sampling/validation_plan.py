"""Choose a design whose yield the remaining runs can show, and the kind of runs that will.

A required yield is met only if the whole interval keeps it. So the design needs a lower rate out
of spec than is allowed, by as much as the interval will be wide. Validation runs give a narrow one
if the surrogate suits the model. Verification runs give a wider one for any shape of model, unless
it is noisy. To tell which is the case, both are rehearsed on the search's surrogate.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from lejagrid.arrays import Floats
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.final import FinalDesign
from lejagrid.optimization.surrogate import MarginSurrogate
from lejagrid.reliability import strata
from lejagrid.sampling.active_learning import verification_count

_RARE, _FREQUENT = 1e-3, 0.1  # rates that validation runs cannot show; and that they can count
_OWN_ERROR = 0.03  # of the predicted rate, on an exact surrogate
_HALF_WIDTHS = 1.5  # of a rehearsed interval are kept free, as its middle scatters too
_FEWEST_TO_VERIFY = 6

# Takes a design, a model of margins and a budget. Gives the rate, and its interval's two ends.
Rehearse: TypeAlias = Callable[[Floats, Callable[[Floats], Floats], int], tuple[float, ...]]


class Plan(NamedTuple):
    design: Floats
    focus: str


def plan_validation(
    final: FinalDesign, surrogate: MarginSurrogate, aim: Aim, budget: int, rehearse: Rehearse | None
) -> Plan:
    """Without `rehearse`, the runs will be verification runs."""
    if aim.min_yield is None or not aim.has_objective:
        return _for_highest_yield(final, budget, rehearse)
    allowed = 1 - aim.min_yield
    final.require(allowed)
    if final.rate > 2 * allowed:
        return _for_highest_yield(final, budget, rehearse)

    rates = {"yield": _with_room(allowed, final.rate, _verified_upper_end(final, budget))}
    if rehearse is not None and final.may_fail:  # only random runs count the failures
        rates = {"statistics": rates["yield"]}
    elif rehearse is not None and round(allowed, 12) >= _RARE:
        model = partial(surrogate.simulated, rng=np.random.default_rng(0))
        value, lower, upper = rehearse(final.design, model, budget)
        # An interval that misses the surrogate's own rate would miss the model's too.
        if abs(value - final.rate) <= upper - lower + _OWN_ERROR * allowed:
            rates["statistics"] = _with_room(allowed, value, upper)
    focus = max(rates, key=rates.__getitem__)
    final.require(rates[focus])
    return Plan(final.design, focus)


def _for_highest_yield(final: FinalDesign, budget: int, rehearse: Rehearse | None) -> Plan:
    can_verify = verification_count(budget) >= _FEWEST_TO_VERIFY and not final.may_fail
    is_worthwhile = can_verify and _verified_upper_end(final, budget) < _FREQUENT
    return Plan(final.design, "yield" if is_worthwhile or rehearse is None else "statistics")


def _with_room(allowed: float, value: float, upper: float) -> float:
    """Return the rate to aim at, given a rehearsed one and its interval's upper end.

    An error of the margins shifts the reliability index, so the room is measured in that.
    """
    lift = max(allowed - value, 0)  # a design with discrete values may lie far below the limit
    shift = special.ndtri(min(upper + lift, 0.99)) - special.ndtri(value + lift)
    room = np.log(allowed) - special.log_ndtr(special.ndtri(allowed) - _HALF_WIDTHS * shift)
    return float(allowed * np.exp(-np.hypot(room, _OWN_ERROR)))


def _verified_upper_end(final: FinalDesign, budget: int) -> float:
    """Return that of verification runs which turn out as the surrogate expects."""
    sample, u = final.sample
    layers, members = zip(*strata.stratify(sample, u), strict=True)
    chosen = strata.allocate(layers, max(verification_count(budget), 1))
    runs = np.bincount(chosen, minlength=len(layers))
    shares = [np.average(special.ndtr(-u[own]), weights=sample.weights[own]) for own in members]
    return strata.interval(layers, runs, np.round(runs * shares).astype(int))[1]
