"""Read a grid's own error estimate, which without checks is all there is to judge it by."""

import numpy as np

from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.surrogate import Surrogate

DEFAULT_TARGET = 0.01  # the relative error that counts as converged if no tolerance is set
_NOISE_FLOOR = 1e-9  # an estimate that stalls below this is round-off
_STALLED = 0.6  # of the estimate at a quarter of the evaluations


def grid_doubt(surrogate: Surrogate, tol: float, strategy: str) -> str:
    """Return why the results cannot be trusted yet, or nothing."""
    costs, estimates, stop = surrogate.history
    advice = "truncate the heavy-tailed inputs" if stop == "exhausted" else "raise the budget"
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
    elif stop == "exhausted" and estimates[-1] > max(tol, 1e-10):
        reason = "the inputs allow no more nodes, as a tail is too heavy or the output is constant"
    elif stop == "budget" and strategy == "auto" and _has_stalled(surrogate):
        reason = "the error no longer falls, as with noise or a kink, which quantify can handle"
    else:
        return ""
    return f"not converged: {reason}; the error estimate is {estimates[-1]:.2g}"


def _has_stalled(surrogate: Surrogate) -> bool:
    costs, estimates, _ = surrogate.history
    earlier = estimates[(costs >= costs[-1] / 5) & (costs <= costs[-1] / 3)]
    # An earlier estimate means little before the grid has seen each input's curvature.
    if costs[-1] / 5 < max(2 * len(surrogate.names) + 1, 16) or not len(earlier):
        return False
    return bool(np.inf > estimates[-1] > max(_STALLED * np.median(earlier), _NOISE_FLOOR))
