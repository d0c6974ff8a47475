"""What the reader of a rate out of spec should know of it."""

import numpy as np

from lejagrid.analysis.advice import percent
from lejagrid.analysis.cautions import AboutVerification
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.verification import Verification
from lejagrid.arrays import Floats
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.marginal import InputKind
from lejagrid.outputs.outputs import Fault

_UNTESTED = 0.1  # where fewer validation runs are expected, an answer is the surrogate's alone
UNVERIFIED = (
    "This yield rests on the surrogate, because the earlier verification runs no longer apply. "
    "The limits have changed, failed runs were tried again, or later runs contradict them. To "
    "verify it, raise the budget, with focus set to yield."
)
ALWAYS_FAILS = (
    "For nearly every part, the model fails at some condition. So the yield is unknown. Fix the "
    "model there, or leave that condition out."
)


def untested(found: ValidatedFit, probability: Floats | float) -> list[str]:
    """Warn if a probability, or that of its opposite, is far too small for a random run to meet."""
    expected = np.minimum(probability, 1 - probability) * found.validation.count
    if found.enumeration or not found.validation.count or not (expected < _UNTESTED).any():
        return []
    return [
        "This answer rests on the surrogate in a region that no random run has tested. The "
        f"validation runs could have missed something that affects up to {percent(found.unseen)} "
        "of the parts. To test that region with real runs, set focus to yield, which needs a spec, "
        "and raise the budget."
    ]


def drawn_choices(joint: Joint) -> list[str]:
    """Warn of the choices, as a spec that is to hold at each of their values needs conditions."""
    tables = joint.tables.items()
    names = [name for name, own in tables if own.kind is InputKind.CHOICE and not own.is_constant]
    return [
        f"The study draws one value for each part from the list of {', '.join(names)}, and judges "
        "the part at that value alone. If every part must meet its specs at all the values, as at "
        "all temperatures or corners, list them under conditions instead."
    ] * bool(names)


def unvisited_corners(found: ValidatedFit) -> list[str]:
    conditions, fit = found.fit.sampled.conditions, found.fit
    if not conditions or set(conditions.tables) & set(found.changed_inputs):
        return []
    runs, corners = fit.evaluations, conditions.corners()[:, conditions.columns]
    points = np.r_[runs.points, runs.failed, fit.aside[0] if fit.aside else runs.points]
    left = set(map(tuple, corners)) - set(map(tuple, points[:, conditions.columns]))
    return [
        f"No run was made at {len(left):,} of the {len(corners):,} corners of the conditions, so "
        "the yield there rests on the surrogate alone. Raise the budget."
    ] * bool(left)


def parts_left_out(share: Estimate) -> list[str]:
    """`share` is that of the parts for which the model fails at some condition."""
    if not share.value > 0:
        return []
    value, lower, upper = map(percent, share)
    return [
        f"For about {value} of the parts ({lower} to {upper}), the model fails at some condition. "
        "The yield is that of the other parts."
    ]


def unsaved(fault: Fault) -> str:
    return (
        f"The limits of {fault.name} are left out, as {fault.reason}. To include them, pass all "
        "the specs again, since they replace the saved ones."
    )


def of_verification(verification: Verification) -> list[str]:
    runs, failed = len(verification.sample.failed), int(verification.sample.failed.sum())
    messages: list[str] = [
        AboutVerification(
            f"The rate out of spec rests on {runs} random runs in and around the failure regions "
            "that were found. A region can be missed if no output moves towards its limit nearby."
        )
    ]
    if verification.is_negligible and not verification.is_settled:
        messages.append(
            "The verification runs show only an upper bound for the rate out of spec. It holds "
            "if the outputs approach their limits gradually."
        )
    elif not verification.is_settled:
        messages.append(
            "The verification runs leave the rate open, or contradict the surrogate. Raise the "
            "budget. If an output is only pass or fail, or the worst of several values, give the "
            "numbers behind it as outputs instead."
        )
    if failed:
        messages.append(
            f"The model failed at {failed} of the verification runs. If such parts are out of "
            f"spec, the rate is at least {verification.least_rate_with_failures:.2g}."
        )
    return messages
