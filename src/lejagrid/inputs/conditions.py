"""Operating conditions: inputs that are not drawn for a part, as it must work at all of them."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.formats.columns import in_words
from lejagrid.inputs.marginal import words_of
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.limits import MAX_CONDITIONS

_NODES_OF_RANGE = 33, 17, 9, 5  # the most of these with which the grid stays small
_SMALL_GRID = 1000


class Conditions:
    """Those among some inputs. It is false if there is at most one combination of them.

    A *setting* gives a value to each. The (k, d) arrays of settings have a column for every input,
    so that they can be compared with points; the other inputs are at their medians.
    """

    def __init__(self, tables: Mapping[str, QuantileTable]) -> None:
        self.tables = {name: table for name, table in tables.items() if table.is_condition}
        self.columns = [k for k, name in enumerate(tables) if name in self.tables]
        self._all_tables = list(tables.values())

    def __bool__(self) -> bool:
        return self.count > 1

    @property
    def has_range(self) -> bool:
        return not all(table.discrete for table in self.tables.values())

    @cached_property
    def count(self) -> int:
        """The number of settings in the `grid`."""
        return self._count(self._nodes_of_range)

    def check_count(self) -> None:
        if self.count > MAX_CONDITIONS:
            of_ranges = f", with {self._nodes_of_range} values for each range" * self.has_range
            raise ValueError(
                f"the conditions have {self.count:,} combinations{of_ranges}, and the limit is "
                f"{MAX_CONDITIONS:,}. List fewer values, or give a range in place of a long list"
            )

    def grid(self) -> Floats:
        """Return every combination, with evenly spaced values in each range."""
        return self._combinations(
            [
                own.values
                if own.discrete
                else np.linspace(own.lower, own.upper, self._nodes_of_range)
                for own in self.tables.values()
            ]
        )

    def corners(self) -> Floats:
        """Return the combinations of each one's lowest and highest value, and of all words."""
        return self._combinations([_ends(table) for table in self.tables.values()])

    def opposite(self, corner: Floats) -> Floats:
        """Return the corner with the other end of each condition, or with its next word."""
        opposite = corner.copy()
        for column, table in zip(self.columns, self.tables.values(), strict=True):
            ends = _ends(table)
            opposite[column] = ends[(np.searchsorted(ends, corner[column]) + 1) % len(ends)]
        return opposite

    def neighbours(self, settings: Floats, level: int) -> Floats:
        """Return those beside them along each range, at the grid's step halved `level` times."""
        found = [settings[:0]]
        for column, table in zip(self.columns, self.tables.values(), strict=True):
            if table.discrete:
                continue
            step = (table.upper - table.lower) / (self._nodes_of_range - 1) / 2**level
            for sign in (-1, 1):
                moved = settings.copy()
                moved[:, column] += sign * step
                is_inside = (moved[:, column] > table.lower) & (moved[:, column] < table.upper)
                found.append(moved[is_inside])
        return np.unique(np.concatenate(found), axis=0)

    def applied(self, points: Floats, settings: Floats) -> Floats:
        """Return the same (n, d) parts at one setting, or each at its own of n."""
        moved = points.copy()
        moved[:, self.columns] = settings[..., self.columns]
        return moved

    def parts(self, points: Floats) -> Floats:
        """Return the columns of the other inputs."""
        return np.delete(points, self.columns, axis=-1)

    def named(self, setting: Floats) -> dict[str, float | str]:
        """Return each condition's value, or its word, by its name."""
        names = list(self.tables)
        values = in_words(names, setting[self.columns].tolist(), words_of(self.tables))
        return dict(zip(names, values, strict=True))

    def _combinations(self, values: Sequence[Floats]) -> Floats:
        medians = [table.from_normal(np.zeros(1))[0] for table in self._all_tables]
        own = np.array(list(product(*values)))
        settings = np.tile(medians, (len(own), 1))
        settings[:, self.columns] = own
        return settings

    @cached_property
    def _nodes_of_range(self) -> int:
        fitting = (nodes for nodes in _NODES_OF_RANGE if self._count(nodes) <= _SMALL_GRID)
        return next(fitting, _NODES_OF_RANGE[-1])

    def _count(self, nodes_of_range: int) -> int:
        tables = self.tables.values()
        return math.prod(len(own.values) if own.discrete else nodes_of_range for own in tables)


def distances(table: QuantileTable, a: Floats, b: Floats) -> Floats:
    """Return those between two sets of an input's values: 1 from end to end, or word to word."""
    differences, (lower, upper) = np.abs(a[:, None] - b), table.practical_range
    if table.words:
        return np.sign(differences)
    return np.round(differences / (upper - lower or 1), 12)  # so that equal steps are equal


def _ends(table: QuantileTable) -> Floats:
    return table.values if table.words else np.unique([table.lower, table.upper])
