"""Discrete inputs whose every combination was run: without noise, the statistics are exact."""

import math
from itertools import product

import numpy as np

from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Ints, Mask, Values
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.regression.fit import Evaluations

_REPLICATES, _DRAWS, _STREAM = 8, 2**15, 7  # for the probabilities of correlated combinations


class Enumeration:
    def __init__(self, joint: Joint, runs: Evaluations, rows: Ints) -> None:
        """`rows` has each combination's row among the runs that succeeded, or else −1."""
        self._joint, self._values, self._rows = joint, runs.values, rows

    @classmethod
    def of(cls, joint: Joint, runs: Evaluations) -> "Enumeration | None":
        tables = joint.tables.values()
        cells = math.prod(len(table.values) for table in tables)
        if not all(table.discrete for table in tables) or cells > len(runs.points) + len(
            runs.failed
        ):
            return None
        known = dict.fromkeys(map(tuple, runs.failed.tolist()), -1)
        known |= {tuple(point): row for row, point in enumerate(runs.points.tolist())}
        rows = [known.get(cell) for cell in product(*(table.values.tolist() for table in tables))]
        return None if None in rows else cls(joint, runs, np.array(rows))

    def corrected(self, points: Floats, predicted: Values) -> Values:
        """Replace the predictions at the combinations that succeeded by the model's values."""
        cells, is_cell = self._cells(points)
        rows = np.where(is_cell, self._rows[cells], -1)
        predicted[rows >= 0] = self._values[rows[rows >= 0]]
        return predicted

    def odds(self, points: Floats) -> Floats:
        return np.where(self._rows[self._cells(points)[0]] >= 0, 1.0, 0.0)

    def population(self) -> Weighted:
        """Return the row of each combination, or −1, with its probability."""
        joint, cells = self._joint, len(self._rows)
        if not joint.pairs:
            masses = [table.mass(table.values) for table in joint.tables.values()]
            weights = np.array([math.prod(own) for own in product(*masses)])
            return Weighted(self._rows, weights, [], np.zeros(cells, dtype=bool))
        counts = []
        for replicate in range(_REPLICATES):
            points = joint.points(sobol_points(len(joint.names), _DRAWS, [_STREAM, replicate]))
            counts.append(np.bincount(self._cells(points)[0], minlength=cells))
        parts = [slice(k * cells, (k + 1) * cells) for k in range(_REPLICATES)]
        rows = np.tile(self._rows, _REPLICATES)
        return Weighted(
            rows, np.concatenate(counts, dtype=float), parts, np.zeros(len(rows), dtype=bool)
        )

    def _cells(self, points: Floats) -> tuple[Ints, Mask]:
        cells, is_cell = np.zeros(len(points), dtype=np.int64), np.ones(len(points), dtype=bool)
        for table, column in zip(self._joint.tables.values(), points.T, strict=True):
            atoms = np.searchsorted(table.values[:-1], column)
            cells = cells * len(table.values) + atoms
            is_cell &= table.values[atoms] == column
        return cells, is_cell
