"""Say which outputs have not converged, and what would help."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.analysis.cautions import NotConverged
from lejagrid.arrays import Floats
from lejagrid.formats.prose import enumerated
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
    messages: list[str] = []
    for cause, members in by_cause.items():
        worst = members[0]
        error = (
            f"The surrogate's error is {'up to ' * (len(members) > 1)}"
            f"{_beside(worst.error, target)} of the standard deviation, and the target is "
            f"{percent(target)}."
        )
        noise = float(worst.std) * float(worst.error)
        growth = max(member.growth_to(target) for member in members) if cause == "bend" else 1
        advice = {
            "few runs": f"It takes at least {FEWEST_TO_CONVERGE} validation runs to confirm the "
            f"surrogate's error, and only {int(validation)} count for these inputs. Raise the "
            "budget.",
            "flat": "The surrogate is constant, but the model is not. Raise the budget.",
            "close": f"{error} From {validation:.0f} validation runs, that is too close to tell. "
            "Raise the budget.",
            "noise": f"{error} It looks like noise of about {noise:.2g} in the output's units, "
            "which no budget removes. If the noise is real, as mismatch is, the intervals include "
            "it, and more runs narrow them. If it is numerical, tighten the solver's tolerances or "
            f"print more digits. To accept it, set tol to {worst.error * 2:.1g}.",
            "bend": f"{error} The error sits in a few places, but it still falls. Raise the "
            f"budget: {growth:.2g} to {2 * growth:.2g} times the evaluations should be enough.",
            "kink": f"{error} The error sits in a few places, as it does at a sharp bend, a kink "
            "or a jump. A little more budget will not help. If you can, derive this output from "
            "a smooth one.",
            "budget": f"{error} Raise the budget.",
        }
        messages.append(_not_converged([member.name for member in members], advice[cause]))
    return messages


def _not_converged(names: Sequence[str], advice: str) -> NotConverged:
    verb = "has" if len(names) == 1 else "have"
    return NotConverged(f"{enumerated(names, _NAMED)} {verb} not converged. {advice}")


def spent_on_yield(validation: float) -> str:
    return NotConverged(
        "The means and standard deviations have not converged, because most runs were spent on "
        f"the yield and only {validation:.0f} were validation runs. To sharpen them, set focus to "
        "statistics, and raise the budget."
    )


def misses_runs(names: Sequence[str], worst: float) -> str:
    return _not_converged(
        names,
        f"The surrogate misses runs of the model by {percent(worst)} of the standard deviation or "
        "more, which is far more than its measured error. The intervals are widened to allow for "
        "that, and some may have no bound. Raise the budget.",
    )


def heavy_tails(names: Sequence[str]) -> str:
    return (
        f"The standard deviation of {enumerated(names, _NAMED)} has no upper bound, because much "
        "of the variance comes from far out in the inputs' tails. Use quantiles, derive the "
        "logarithm, or truncate the inputs."
    )


def give_complex(name: str) -> str:
    return (
        f"{name} is a resonant curve, given without its phase. Its resonances can be fitted far "
        "better if you give the complex curve, and derive the magnitude or the decibels from that."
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
