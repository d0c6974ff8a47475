"""Say which outputs have not converged, and what would help."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.regression.selection import FEWEST_TO_VALIDATE

FEWEST_TO_CONVERGE = 12
_NAMED = 4  # outputs in one message
_FEWEST_TO_DIAGNOSE = 20
_POINTS_PER_INPUT = 10  # with fewer evaluations, any model looks rough
_NOISE_SHARE = 0.7  # of the error, that the regressions must put down to noise
_CONCENTRATED = 4.5  # the residuals' kurtosis: noise is everywhere, a kink in a few places
_REGRESSION_LEAD = 1.3  # over the interpolant, which is ahead on a smooth model
_WITHIN_REACH = 4  # times the evaluations: as far as a measured rate is extended


class Symptoms(NamedTuple):
    """Of one output. All sizes are relative to its standard deviation."""

    name: str
    std: float
    error: float
    error_bound: float
    interpolation_error: float
    noise: float
    residuals: Floats
    rate: Callable[[], float]  # p in error ∝ n^−p, which takes a moment to measure

    def growth_to(self, target: float) -> float:
        """Return the factor on the evaluations that would prove the target, at that rate."""
        rate = self.rate()
        with np.errstate(over="ignore"):
            return np.power(self.error_bound / target, 1 / rate) if rate > 0 else np.inf


def unconverged(
    outputs: Sequence[Symptoms], target: float, validation: float, points_per_input: float
) -> list[str]:
    """Return a message for each cause, naming the outputs that show it."""
    by_cause: dict[str, list[Symptoms]] = {}
    for output in sorted(outputs, key=lambda output: -output.error):
        cause = _cause(output, target, validation, points_per_input)
        by_cause.setdefault(cause, []).append(output)
    messages = []
    for cause, members in by_cause.items():
        worst, names = members[0], ", ".join(member.name for member in members[:_NAMED])
        if len(members) > _NAMED:
            names += f" and {len(members) - _NAMED:,} more"
        error = (
            f"the error is {'up to ' * (len(members) > 1)}{_beside(worst.error, target)} of the "
            f"standard deviation, and the target is {percent(target)}"
        )
        noise = float(worst.std) * float(worst.error)
        growth = max(member.growth_to(target) for member in members) if cause == "bend" else 1
        advice = {
            "few runs": f"only {int(validation)} random points have validated the surrogate, and "
            f"that takes at least {FEWEST_TO_CONVERGE}. Raise the budget.",
            "flat": "the surrogate is constant, but the model is not. Raise the budget.",
            "close": f"{error}, too close to tell from {validation:.0f} validation runs. Raise "
            "the budget.",
            "noise": f"{error}. It looks like noise of about {noise:.2g} in the "
            "output's units, which no budget removes. If that is the solver's own random spread, "
            "such as mismatch, the intervals include it, and more runs narrow them. If not, "
            f"tighten the solver's tolerances, print more digits, or set tol to "
            f"{worst.error * 2:.1g}.",
            "bend": f"{error}. It sits in a few places, but still falls: at its present rate, "
            f"{growth:.2g} to {2 * growth:.2g} times the evaluations should do. Raise the budget.",
            "kink": f"{error}. It sits in a few places, as at a sharp bend, a kink or a jump, and "
            "falls too slowly for a little more budget to help. If you can, derive this output "
            "from a smooth one.",
            "budget": f"{error}. Raise the budget.",
        }
        messages.append(f"{names}: not converged: {advice[cause]}")
    return messages


def spent_on_yield(validation: float) -> str:
    return (
        "not converged: the runs were spent on the yield, and the other statistics rest on only "
        f"{validation:.0f} validation runs. To sharpen them, set focus to statistics, and raise "
        "the budget."
    )


def misses_runs(names: Sequence[str], worst: float) -> str:
    return (
        f"{', '.join(names[:_NAMED])}: not converged: the surrogate misses runs of the model by "
        f"far more than its measured error ({percent(worst)} of the standard deviation or more). "
        "The intervals near those runs are widened, or open. Raise the budget."
    )


def heavy_tails(names: Sequence[str]) -> str:
    return (
        f"{', '.join(names[:_NAMED])}: much of the variance lies so far out in the inputs' tails "
        "that it has no upper bound here. Use quantiles, derive the logarithm, or truncate the "
        "inputs."
    )


def give_complex(name: str) -> str:
    return (
        f"{name} is a resonant curve, given without its phase. Give the complex one, and derive "
        "the magnitude or the decibels from that: its poles can be found more exactly."
    )


def can_diagnose(validation: float, points_per_input: float) -> bool:
    return validation >= _FEWEST_TO_DIAGNOSE and points_per_input >= _POINTS_PER_INPUT


def is_noise(output: Symptoms) -> bool:
    return output.noise > _NOISE_SHARE * output.error and not _is_concentrated(_squares(output))


def _squares(output: Symptoms) -> Floats:
    return np.abs(output.residuals / np.abs(output.residuals).max()) ** 2


def _is_concentrated(squares: Floats) -> bool:
    return bool(np.mean(squares**2) / np.mean(squares) ** 2 > _CONCENTRATED)


def _cause(output: Symptoms, target: float, validation: float, points_per_input: float) -> str:
    if not np.isfinite(output.error) and validation >= FEWEST_TO_VALIDATE:
        return "flat"
    if not np.isfinite(output.error) or (
        output.error <= target and validation < FEWEST_TO_CONVERGE
    ):
        return "few runs"
    if output.error <= target:
        return "close"
    if not can_diagnose(validation, points_per_input):
        return "budget"
    if is_noise(output):
        return "noise"
    squares = _squares(output)
    # No regression fits a lone outlier either, so a very concentrated error speaks for itself.
    lone = squares.max() > 0.5 * squares.sum() and output.error > 0.1
    stalled = output.interpolation_error > _REGRESSION_LEAD * output.error
    if not (_is_concentrated(squares) and (stalled or lone)):
        return "budget"
    # A smooth bend concentrates the error as a kink does. What counts is how quickly it falls.
    return "bend" if output.growth_to(target) <= _WITHIN_REACH else "kink"


def _beside(error: float, target: float) -> str:
    """Return an error as a percentage that cannot be mistaken for the target."""
    if percent(error) != percent(target):
        return percent(error)
    return f"just {'above' if error > target else 'below'} {percent(target)}"


def percent(share: float) -> str:
    """Return a share as a percentage of two digits, or in powers of ten if it is tiny."""
    return f"{float(f'{100 * share:.2g}'):g}%" if share >= 1e-4 or share == 0 else f"{share:.1e}"
