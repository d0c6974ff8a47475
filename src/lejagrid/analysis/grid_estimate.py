"""Read a grid's own error estimate, which is all there is without validation runs."""

import numpy as np

from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.grids.interpolant import Interpolant
from lejagrid.rules.rule import Rule

DEFAULT_TARGET = 0.01  # the relative error that counts as converged if no tolerance is set
_NOISE_FLOOR = 1e-9  # an estimate that stalls below this is round-off
_EXACT = 1e-10  # with a smaller estimate it does not matter that the nodes have run out
_STALLED = 0.6  # of the estimate at a quarter of the evaluations


def ended_rules(
    grid: Interpolant, rules: dict[str, Rule], estimate: float, tol: float
) -> dict[str, int]:
    """Return the number of nodes of each input whose rule has ended, where more could matter."""
    if estimate <= max(tol, _EXACT):
        return {}
    axes, _, _ = grid.parts
    return {
        axis.name: len(axis.nodes)
        for axis, rule in zip(axes, rules.values(), strict=True)
        if rule.last_level is not None and len(axis.nodes) == rule.size(rule.last_level)
    }


def describe_ended(ended: dict[str, int]) -> str:
    listed = ", ".join(f"{name!r} past {size} nodes" for name, size in ended.items())
    return (
        f"Patterson's rule has no usable extension for input {listed}. The grid is refined further "
        "only in the other inputs; the rule 'leja' has more nodes."
    )


def grid_doubt(surrogate: Surrogate, tol: float, strategy: str, has_ended: bool) -> str:
    """Return why the results cannot be trusted yet, or nothing."""
    costs, estimates, stop = surrogate.history
    advice = "truncate the heavy-tailed inputs" if stop == "exhausted" else "raise the budget"
    if has_ended:
        advice = "use rule: leja"
    if is_constant(surrogate.values).all():
        return "the model gave the same result at every point, which may be an accident of the grid"
    if stop == "tolerance" and estimates[-1] == 0:
        return "Algorithm 1 stopped at surpluses of zero, which may be an accident of the grid"
    if stop == "tolerance":
        return ""
    if tol > 0:
        return f"the tolerance {tol:g} was not met and confirmed; {advice}"
    if strategy == "paper":  # its estimate is in the outputs' units
        estimates = estimates / np.sqrt(surrogate.variance()[~is_constant(surrogate.values)].min())
    if not estimates[-1] <= DEFAULT_TARGET:
        size = (
            f"{estimates[-1]:.1%} of the standard deviation"
            if estimates[-1] < np.inf
            else "unknown"
        )
        return f"the estimated error is {size}; {advice}"
    if stop == "exhausted":  # nothing was left to explore
        return ""
    lately = costs >= costs[costs <= max(costs[-1] - 10, costs[0])].max()
    if not (estimates[lately] <= DEFAULT_TARGET).all():
        return f"the error estimate has only just fallen below {DEFAULT_TARGET:.0%}; {advice}"
    return ""


def grid_warning(surrogate: Surrogate, tol: float, strategy: str) -> str:
    """Return what `adapt` warns of: only what the caller cannot have meant, as it has no target."""
    _, estimates, stop = surrogate.history
    if stop == "budget" and tol > 0:
        reason = f"the budget ran out before the tolerance {tol:g} was met and confirmed"
    elif stop == "exhausted" and estimates[-1] > max(tol, _EXACT):
        reason = (
            "the inputs allow no more nodes, as a tail is too heavy, a rule has ended or the "
            "output is constant"
        )
    elif stop == "budget" and strategy == "auto" and _has_stalled(surrogate):
        reason = "the error no longer falls, as with noise or a kink, which quantify can handle"
    else:
        return ""
    return f"The surrogate has not converged: {reason}. Its error estimate is {estimates[-1]:.2g}."


def _has_stalled(surrogate: Surrogate) -> bool:
    costs, estimates, _ = surrogate.history
    earlier = estimates[(costs >= costs[-1] / 5) & (costs <= costs[-1] / 3)]
    # An earlier estimate means little before the grid has seen each input's curvature.
    if costs[-1] / 5 < max(2 * len(surrogate.names) + 1, 16) or not len(earlier):
        return False
    return bool(np.inf > estimates[-1] > max(_STALLED * np.median(earlier), _NOISE_FLOOR))
