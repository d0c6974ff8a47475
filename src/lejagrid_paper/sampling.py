"""Estimates from samples of a surrogate."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.inputs.distributions import as_marginals
from lejagrid.inputs.marginal import at_quantiles
from lejagrid.inputs.sobol_points import sobol_points

if TYPE_CHECKING:
    from lejagrid.formats.schema import Document

_PAIRS = 2**13


def quasi_random_points(inputs: "Document", count: int, seed: int) -> Floats:
    """Return scrambled Sobol' points. `quantify` scatters the same ones, given that seed."""
    return at_quantiles(as_marginals(inputs).values(), sobol_points(len(inputs), count, seed))


def total_index(
    surrogate: Callable[[Floats], Values], inputs: "Document", group: Collection[str], seed: int
) -> float:
    """Return the share of the variance that involves any input of the `group`.

    That is half the mean square change when the group is drawn again (Jansen's estimator).
    """
    again = {f"{name} again": inputs[name] for name in inputs}
    points, others = np.hsplit(quasi_random_points(inputs | again, _PAIRS, seed), 2)
    in_group = [name in group for name in inputs]
    before, after = surrogate(points), surrogate(np.where(in_group, others, points))
    return float(np.mean((after - before) ** 2) / 2 / np.var(np.r_[before, after]))
