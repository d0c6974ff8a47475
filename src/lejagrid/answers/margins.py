"""The margins of named outputs: one for every limit."""

from collections.abc import Sequence

import numpy as np

from lejagrid.answers.mask import Mask
from lejagrid.answers.outputs import Output, complex_outputs, evaluate, magnitudes
from lejagrid.arrays import Floats, Values
from lejagrid.formats.layout import Layout


def margins(raw: Values, layout: Layout, outputs: Sequence[Output]) -> dict[str, Floats]:
    """Return the (n, k) margins of each output that has a spec, given the model's values."""
    names = [output.name for output in outputs if output.spec]
    values, found = evaluate(raw, layout, outputs, names, complex_outputs(raw, layout)), {}
    for output in outputs:
        if isinstance(output.function, Mask):  # and not their least, which is the output
            found[output.name] = output.function.margins(values)
        elif output.spec:
            found[output.name] = output.spec.margins(magnitudes(values[output.name]))
    return found


def all_margins(raw: Values, layout: Layout, outputs: Sequence[Output]) -> Floats:
    return np.hstack(list(margins(raw, layout, outputs).values()))
