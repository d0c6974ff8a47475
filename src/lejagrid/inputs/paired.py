"""Notice measured inputs that belong together, but would be drawn independently."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from lejagrid.formats.csv_file import read_columns
from lejagrid.inputs.pairs import Correlations

_NOTEWORTHY, _BY_CHANCE = 0.3, 0.001  # the correlation, and its p-value
_STRONGEST = 0.99  # that is suggested, since ±1 is refused


def unused_pairing(
    entries: Mapping[str, Any], correlation: Correlations, folder: Path
) -> list[str]:
    """Return a warning with the correlations that the files show, if the study lacks them."""
    rows = [
        f"[{a}, {b}, {np.clip(value, -_STRONGEST, _STRONGEST):.2f}]"
        for a, b, value in _measured_correlations(entries, folder)
        if (a, b) not in correlation
    ]
    warning = (
        "Some inputs are correlated in the file that they were measured in, but are drawn "
        f"independently. If its rows belong together, add correlation: [{', '.join(rows)}]"
    )
    return [warning] if rows else []


def _measured_correlations(
    entries: Mapping[str, Any], folder: Path
) -> Iterator[tuple[str, str, float]]:
    by_file: dict[Path, dict[str, Any]] = {}
    for name, entry in entries.items():
        if isinstance(entry, Mapping) and entry.get("file"):
            path = (folder / str(entry["file"])).resolve()
            column = read_columns(path, [], [str(entry["column"])]).numbers[:, 0]
            by_file.setdefault(path, {})[name] = column
    for columns in by_file.values():
        for a, b in combinations(columns, 2):
            both = np.c_[columns[a], columns[b]]
            both = both[np.isfinite(both).all(axis=1)]
            if len(both) > 2 and np.ptp(both, axis=0).all():
                value, chance = scipy.stats.pearsonr(*both.T)
                if abs(value) > _NOTEWORTHY and chance < _BY_CHANCE:
                    yield a, b, value
