"""How stores of version 3 and results of version 2 told which spec was verified.

They kept one checksum for each limit, of its margins at the runs over the largest of them.
"""

import numpy as np

from lejagrid.arrays import Floats, Mask, Values
from lejagrid.outputs.outputs import Outputs

_SAME = 1e-7
_RESOLVED = 1e-4  # the median margin over the largest; below it, other limits give the same sum


def checksums(outputs: Outputs, values: Values) -> dict[str, Floats]:
    """Return those of each limited output; NaN where one could not tell two limits apart."""
    return {name: _of(margins) for name, margins in outputs.margins(values).items()}


def is_same(first: Floats | float, second: Floats | float) -> Mask:
    return np.abs(np.subtract(first, second)) < _SAME


def _of(margins: Floats) -> Floats:
    sizes = np.abs(margins).max(axis=0)
    rows = np.expm1(margins / np.where(sizes > 0, sizes, 1))
    sums = np.sqrt(np.linspace(1, 2, len(rows))) @ rows
    return np.where(np.median(np.abs(margins), axis=0) >= _RESOLVED * sizes, sums, np.nan)
