"""Choose a design whose yield the remaining runs can show, and the kind of runs that will.

A required yield is met only if the whole interval keeps it. So the design needs a lower rate out
of spec than is allowed, by as much as the interval will be wide. Validation runs give a narrow one
if the surrogate suits the model, and verification runs a wider one whatever the model. To tell
which is the case, the validation is rehearsed with the search's surrogate in place of the model.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.steps import Choice
from lejagrid.optimization.surrogate import MarginSurrogate
from lejagrid.sampling.active_learning import verification_count

_RARE, _FREQUENT = 1e-3, 0.1  # rates that validation runs cannot show; and that they can count
_HALF_WIDTHS = 1.6  # of the rehearsed interval are kept free, as its middle scatters too
_WIDTH_OF_VERIFICATION = 12  # over the number of runs: the upper end's excess, in rates

# Takes a design, a model of margins and a budget. Gives the rate, and its interval's two ends.
Rehearse: TypeAlias = Callable[[Floats, Callable[[Floats], Floats], int], tuple[float, ...]]


class Plan(NamedTuple):
    design: Floats
    focus: str


def plan_validation(
    choice: Choice, surrogate: MarginSurrogate, aim: Aim, budget: int, rehearse: Rehearse | None
) -> Plan:
    """Without `rehearse`, the runs will be verification runs."""
    if aim.min_yield is None or not aim.has_objective:
        return _for_highest_yield(choice, rehearse)
    allowed = 1 - aim.min_yield
    choice.require(allowed)
    if choice.rate > 2 * allowed:
        return _for_highest_yield(choice, rehearse)

    excess = {"yield": _WIDTH_OF_VERIFICATION / max(verification_count(budget), 1)}
    if rehearse is not None and round(allowed, 12) >= _RARE:
        model = partial(surrogate.simulated, rng=np.random.default_rng(0))
        value, lower, upper = rehearse(choice.design, model, budget)
        # An interval that misses the surrogate's own rate would miss the model's too.
        if abs(value - choice.rate) <= upper - lower:
            excess["statistics"] = _HALF_WIDTHS * (upper - value) / max(value, allowed / 2)
    focus = min(excess, key=excess.__getitem__)
    choice.require(allowed / (1 + excess[focus]))
    return Plan(choice.design, focus)


def _for_highest_yield(choice: Choice, rehearse: Rehearse | None) -> Plan:
    return Plan(choice.design, "statistics" if rehearse and choice.rate >= _FREQUENT else "yield")
