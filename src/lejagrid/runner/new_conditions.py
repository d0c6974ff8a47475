"""Give a store's runs a column for each condition that has become an input since."""

from collections.abc import Mapping, Sequence

import numpy as np

from lejagrid.inputs.marginal import Marginal
from lejagrid.runner.facts import INPUTS, TARGETS
from lejagrid.runner.identity import describe_constant
from lejagrid.sampling.runs import Run


def add_columns(
    rows: Sequence[Run],
    stored: Mapping[str, str],
    identity: Mapping[str, str],
    marginals: Mapping[str, Marginal],
    nominals: Mapping[str, float],
) -> dict[str, str]:
    """Change the rows as if a netlist's `nominals` had been constant inputs all along.

    Return the facts that this changes; none unless all new inputs are such conditions.
    """
    old = [name for name in marginals if f"input {name}" in stored]
    new = [name for name in marginals if name not in old]
    if not (rows and new and stored.get(INPUTS) == ", ".join(old)):
        return {}
    if not all(marginals[name].is_condition and name in nominals for name in new):
        return {}
    if not set(stored.get(TARGETS, "").split(", ")) <= {"", *identity[TARGETS].split(", ")}:
        return {}
    for run in rows:
        values = {**nominals, **dict(zip(old, run.point, strict=True))}
        run.point = np.array([values[name] for name in marginals])
    constants = {f"input {name}": describe_constant(nominals[name]) for name in new}
    return constants | {INPUTS: identity[INPUTS], TARGETS: identity[TARGETS]}
