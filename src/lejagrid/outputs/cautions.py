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
        is_open = not (outputs.layout.type_of(name).is_certain or named[name].imag.any())
        is_in_decibels = output.unit.casefold().startswith("db") and not output.is_complex
        if is_open and sign_matters and not is_in_decibels:
            taken = "magnitude" if output.is_complex else "real part"
            messages.append(
                f"{name} is negative, and is stored with complex outputs though it has no "
                f"imaginary part. Its limits were applied to its {taken}. To say which you mean, "
                "derive its magnitude or its real part, and limit that."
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
