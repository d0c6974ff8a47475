"""Find the run at a point that no id or multi-index names, as one of the user's data."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import scipy

from lejagrid.arrays import EPSILON, Floats
from lejagrid.grids.index_set import Term
from lejagrid.inputs.marginal import Marginal
from lejagrid.sampling.runs import Role, Run, Runs, point_key, points_of

SAME_POINT = 1e-8  # in the inputs' widths: another machine may compute the last digits differently
_E_FOLDS = 30  # of a positive input count as one width


class Nearby:
    def __init__(
        self, marginals: Mapping[str, Marginal], runs: Sequence[Run], within: float = SAME_POINT
    ) -> None:
        self._marginals, self._runs, self._within = list(marginals.values()), runs, within
        if runs:
            self._widths = [self._width(marginal) for marginal in self._marginals]
            self._tree = scipy.spatial.KDTree(self._scaled(points_of(runs, len(marginals))))
        self._exact = {point_key(run.point): run for run in reversed(runs)}

    def find(self, runs: Sequence[Run]) -> list[Run | None]:
        """Return the nearest run to each of these, if it is near enough."""
        if not (self._runs and runs):
            return [None] * len(runs)
        return self.at(points_of(runs, len(self._marginals)))

    def at(self, points: Floats) -> list[Run | None]:
        if not self._runs:
            return [None] * len(points)
        _, rows = self._tree.query(
            self._scaled(points), p=np.inf, distance_upper_bound=self._within
        )
        # Of several runs at one point, always the first.
        return [
            self._exact[point_key(self._runs[row].point)] if row < len(self._runs) else None
            for row in rows
        ]

    def _width(self, marginal: Marginal) -> float:
        size = abs(marginal.quantile(np.array([0.5]))[0])
        return max(marginal.width or size, 16 * EPSILON * size / self._within) or 1.0

    def _scaled(self, points: Floats) -> Floats:
        columns = []
        for marginal, width, y in zip(self._marginals, self._widths, points.T, strict=True):
            # The smallest values of an input that spans many decades are close, yet distinct.
            is_positive = marginal.lower > 0 or (marginal.lower, marginal.upper) == (0, np.inf)
            decades = np.log(np.abs(y) + 1e-20 * width) / _E_FOLDS if is_positive else 0
            columns.append(y / width + decades)
        return np.column_stack(columns)


def rows_at(
    points: Floats,
    marginals: Mapping[str, Marginal],
    runs: Runs,
    role: Role,
    sequence: str = "",
    place: Callable[[int], Term | int | None] = lambda k: None,
) -> list[Run]:
    """Return the table's row at each point, after adding those that it lacks."""
    unanswered = [run for run in runs.rows if run.value is None and run.original is None]
    rows, new = [], dict[bytes, Run]()
    for k, known in enumerate(Nearby(marginals, [*runs.done(), *unanswered]).at(points)):
        key = point_key(points[k])
        rows.append(known or new.setdefault(key, Run(points[k], role, sequence, place(k))))
    if new:
        runs.add(list(new.values()))
    return rows
