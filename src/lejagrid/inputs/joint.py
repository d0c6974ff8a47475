"""The joint distribution of all inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special
from scipy.sparse.csgraph import connected_components

from lejagrid.arrays import Floats, Mask
from lejagrid.inputs.conditions import Conditions
from lejagrid.inputs.correlation import copula_matrix
from lejagrid.inputs.described import as_any_marginal
from lejagrid.inputs.distributions import Inputs, as_marginals
from lejagrid.inputs.logarithm import in_logarithm
from lejagrid.inputs.marginal import Marginal
from lejagrid.inputs.pairs import Correlations, checked_pairs
from lejagrid.inputs.quantile_table import REACH, QuantileTable


def as_any_marginals(inputs: Inputs) -> dict[str, Marginal]:
    """Like `as_marginals`, but also for constants, discrete and measured inputs, and keys."""
    return as_marginals(inputs, as_any_marginal)


@dataclass(frozen=True)
class Joint:
    """Tabulated inputs, joined by a Gaussian copula with the Pearson correlations `pairs`."""

    tables: dict[str, QuantileTable]
    pairs: dict[tuple[str, str], float]

    @classmethod
    def of(cls, marginals: Mapping[str, Marginal], correlation: Correlations | None = None) -> Self:
        tables = {name: QuantileTable.of(in_logarithm(m)) for name, m in marginals.items()}
        return cls(tables, checked_pairs(list(tables), correlation)).checked()

    def checked(self) -> Self:
        for name in (name for pair in self.pairs for name in pair):
            if self.tables[name].is_condition:
                raise ValueError(f"correlation: {name} is a condition, and is not drawn for a part")
        self.groups  # noqa: B018 (this refuses impossible correlations)
        self.conditions.check_count()
        return self

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.tables)

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.tables)

    @cached_property
    def groups(self) -> list[list[int]]:
        """The columns of each set of inputs that is independent of all the others."""
        count, labels = connected_components(self._copula != 0, directed=False)
        return [np.flatnonzero(labels == label).tolist() for label in range(count)]

    @property
    def correlated_names(self) -> tuple[tuple[str, ...], ...]:
        """The names in each of those sets that has more than one input."""
        return tuple(tuple(self.names[k] for k in group) for group in self.groups if len(group) > 1)

    def scores(self, unit: Floats) -> Floats:
        """Return correlated standard normal numbers, given (n, d) independent uniform numbers."""
        return self._correlated(special.ndtri(unit))

    def points(self, unit: Floats) -> Floats:
        """Return points of this distribution, given (n, d) independent uniform numbers."""
        return self.from_normal(special.ndtri(unit))

    def from_normal(self, independent: Floats) -> Floats:
        """Return points, given (n, d) ones of standard normal space."""
        columns = zip(self.tables.values(), self._correlated(independent).T, strict=True)
        return np.column_stack([table.from_normal(column) for table, column in columns])

    def is_beyond_tables(self, independent: Floats) -> Mask:
        """Tell which of those points lie further out in an endless tail than its table goes."""
        scores, tables = self._correlated(independent), self.tables.values()
        below = (scores < -REACH) & [t.lower == -np.inf or t.origin is not None for t in tables]
        above = (scores > REACH) & [t.upper == np.inf for t in tables]
        return np.asarray((below | above).any(axis=1))

    def _correlated(self, independent: Floats) -> Floats:
        return independent @ np.linalg.cholesky(self._copula).T if self.pairs else independent

    @cached_property
    def _copula(self) -> Floats:
        return copula_matrix(self.tables, self.pairs)
