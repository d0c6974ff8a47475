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
_OWN_ERROR = 0.03  # of the predicted rate, on an exact surrogate
_HALF_WIDTHS = 1.5  # of the rehearsed interval are kept free, as its middle scatters too
_WIDTH_OF_VERIFICATION = 12  # over the number of runs: the upper end's excess, in rates
_FEWEST_TO_VERIFY = 6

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
        return _for_highest_yield(choice, budget, rehearse)
    allowed = 1 - aim.min_yield
    choice.require(allowed)
    if choice.rate > 2 * allowed:
        return _for_highest_yield(choice, budget, rehearse)

    excess = {"yield": _WIDTH_OF_VERIFICATION / max(verification_count(budget), 1)}
    if rehearse is not None and round(allowed, 12) >= _RARE:
        model = partial(surrogate.simulated, rng=np.random.default_rng(0))
        value, lower, upper = rehearse(choice.design, model, budget)
        # An interval that misses the surrogate's own rate would miss the model's too.
        if abs(value - choice.rate) <= upper - lower + allowed / 100:
            half_width = (upper - value) / max(value, allowed / 2)
            excess["statistics"] = float(np.hypot(_HALF_WIDTHS * half_width, _OWN_ERROR))
    focus = min(excess, key=excess.__getitem__)
    choice.require(allowed / (1 + excess[focus]))
    return Plan(choice.design, focus)


def _for_highest_yield(choice: Choice, budget: int, rehearse: Rehearse | None) -> Plan:
    is_worthwhile = choice.rate < _FREQUENT and verification_count(budget) >= _FEWEST_TO_VERIFY
    return Plan(choice.design, "yield" if is_worthwhile or rehearse is None else "statistics")
