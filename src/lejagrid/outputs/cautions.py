"""Name the limits that are unlikely to mean what was intended."""

from collections.abc import Iterator

import numpy as np

from lejagrid.arrays import Values
from lejagrid.outputs.mask import CurveMask
from lejagrid.outputs.outputs import Outputs


def doubtful_limits(outputs: Outputs, values: Values) -> list[str]:
    """Return a warning for each, given the model's (n, ...) values."""
    if not np.iscomplexobj(values):
        return []
    named, messages = outputs.named(values), []
    for name, lower, upper in _limits_of_own(outputs):
        output, is_symmetric = outputs[name], np.array_equal(lower, -upper)
        is_negative = ((np.isfinite(lower) & (lower < 0)) | (upper < 0)).any()
        if output.is_complex and not output.in_decibels and is_negative and not is_symmetric:
            messages.append(
                f"{name} is complex, so its limits hold for its magnitude, which is never "
                "negative. For a limit in decibels or on the real part, derive that."
            )
        sign_matters = (named[name].real < 0).any() and not is_symmetric
        if outputs.layout.complex is None and not output.is_complex and sign_matters:
            messages.append(
                f"{name} stands among complex values, but has no imaginary part. It is taken as "
                "real, and its magnitude would give another yield. To say which is meant, derive "
                "its magnitude or its real part, or let the model return a dict."
            )
    return list(dict.fromkeys(messages))


def _limits_of_own(outputs: Outputs) -> Iterator[tuple[str, Values, Values]]:
    for name in outputs.limited:
        function = outputs[name].function
        if function is None:
            lower, upper = outputs.limits([name])
            yield name, lower, upper
        elif isinstance(function, CurveMask) and not function.takes_decibels:
            lower, upper = np.array(function.bands, dtype=float).T[2:]
            yield function.curve, lower, upper
