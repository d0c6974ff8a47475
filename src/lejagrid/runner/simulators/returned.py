"""Find the outputs in what a simulator has returned."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lejagrid.arrays import Values, as_values
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.layout import Layout
from lejagrid.formats.number_type import NumberType
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.source import Source


def readings_in(result: Any, sources: Sequence[Source]) -> dict[str, Reading]:
    """Take the outputs from a dict or a data frame by name, and from an array in order."""
    names = [source.name for source in sources]
    if hasattr(result, "keys") and (isinstance(result, dict) or set(names) <= set(result.keys())):
        return {source.name: _entry(result, source) for source in sources}
    values = _flat(result)
    if not np.isfinite(values).all():
        raise ModelError(f"the result is not finite: {values}")
    if len(names) not in (1, len(values)):
        raise SetupError(f"the model gave {len(values)} values for {len(names)} outputs")
    columns = Layout.plain(names, len(values)).columns
    shared = NumberType.UNKNOWN if len(names) > 1 and np.iscomplexobj(values) else None
    return {name: Reading(values[own], type=shared) for name, own in columns.items()}


def _entry(result: Any, source: Source) -> Reading:
    if isinstance(result.get(source.name), Reading):
        return result[source.name]
    for key in (source.name, source.axis):
        if key is not None and key not in result:
            raise SetupError(f"the model's result has no entry {key!r}")
    axis = None if source.axis is None else _flat(result[source.axis])
    return Reading(_flat(result[source.name]), axis)


def _flat(values: Any) -> Values:
    return as_values(values[None] if hasattr(values, "recordmask") else [values], 1).ravel()
