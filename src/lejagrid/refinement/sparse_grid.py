"""A sparse grid that grows by multi-indices, and the hierarchical surpluses of its new points."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Values, real_columns
from lejagrid.grids import transforms
from lejagrid.grids.index_set import IndexSet, Term, axis_strides
from lejagrid.refinement.growing_array import GrowingArray
from lejagrid.refinement.hierarchical_basis import HierarchicalBasis
from lejagrid.refinement.multi_indices import Levels
from lejagrid.rules.rule import Rule


class Increment(NamedTuple):
    """The new points of some multi-indices. Values and surpluses are (points, outputs)."""

    first: Ints  # the row at which each multi-index's points begin
    values: Values
    surpluses: Values  # q − I_Λ[q], with the interpolant before them
    norms: Floats  # of each point's hierarchical polynomial, in L2 under the input density

    def without_centre(self) -> "Increment":
        return Increment(self.first[1:] - 1, self.values[1:], self.surpluses[1:], self.norms[1:])


class SparseGrid:
    """The points and values of all multi-indices so far. Each brings the points Z_ℓ \\ Z_Λ."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        shared: dict[object, HierarchicalBasis] = {}
        self.bases: list[HierarchicalBasis] = []
        for rule in rules:
            kind = rule.marginal.density, rule.max_nodes
            if kind not in shared:
                shared[kind] = HierarchicalBasis(rule)
            self.bases.append(shared[kind])
        self._distinct_bases = list(shared.values())
        self._strides: list[int] = axis_strides(np.arange(len(rules))).tolist()
        self._entries: dict[tuple[int, int], Term] = {}
        self._term_by_key: dict[int, int] = {}
        self._columns = [GrowingArray(np.int64) for _ in IndexSet._fields]
        self._columns[0].extend([0])
        self._values = GrowingArray(float)
        self._eliminated = GrowingArray(float)  # the state of transforms.extend_solution
        self._tabulated_nodes = 0

    def __len__(self) -> int:
        return len(self._term_by_key)

    @property
    def terms(self) -> IndexSet:
        return IndexSet(*(column.array for column in self._columns))

    @property
    def values(self) -> Values:
        return self._values.array

    def is_possible(self, levels: Levels) -> bool:
        """Tell whether each input's rule reaches these levels."""
        return all(self.bases[axis].has_level(level) for axis, level in levels)

    def terms_of(self, levels: Levels) -> list[Term]:
        """Return the terms, and so the points, that a multi-index brings."""
        return list(product(*map(self._entries_of, levels)))

    def levels_of(self, term: Term) -> Levels:
        return tuple((axis, self.bases[axis].level_of(degree)) for axis, degree in term)

    @property
    def nodes(self) -> list[Floats]:
        """Those of each input, in its own units, as far as they have been needed."""
        self._tabulate()
        return self._nodes

    def add(self, multi_indices: Sequence[list[Term]], values: Values) -> Increment:
        """Take the (n, ...) values of some multi-indices, each given by its terms."""
        self._tabulate()
        self._keep(values)
        self._link_terms([term for own in multi_indices for term in own])

        terms, flat = self.terms, self.values[-len(values) :].reshape(len(values), -1)
        self._eliminated.resize(terms.size + len(terms.axis))
        surpluses = transforms.extend_solution(
            *terms, *self._triangles, real_columns(flat), self._eliminated.array
        )
        first = np.cumsum([0, *map(len, multi_indices[:-1])])
        return Increment(first, flat, surpluses.view(flat.dtype), self._norms(len(values)))

    def _entries_of(self, entry: tuple[int, int]) -> Term:
        """They are kept, so that the terms of a large grid share them."""
        if entry not in self._entries:
            axis, level = entry
            self._entries[entry] = tuple((axis, j) for j in self.bases[axis].ranges[level])
        return self._entries[entry]

    def _link_terms(self, terms: Sequence[Term]) -> None:
        new, by_key, strides = IndexSet.unlinked(terms), self._term_by_key, self._strides
        below = []
        for term in terms:
            key = sum([strides[axis] * degree for axis, degree in term])
            by_key[key] = len(by_key)
            below += [by_key[key - strides[axis]] for axis, _ in term]
        start, axis, degree, links = self._columns
        start.extend(len(axis) + new.start[1:])
        axis.extend(new.axis)
        degree.extend(new.degree)
        links.extend(below)

    def _keep(self, values: Values) -> None:
        if not len(self):
            self._values = GrowingArray(values.dtype, values.shape[1:])
            self._eliminated = GrowingArray(float, real_columns(values).shape[1:])
        elif np.iscomplexobj(values) and not np.iscomplexobj(self.values):
            # The model's first values were real, so every column gains an imaginary part.
            self._values = GrowingArray.of(self.values.astype(complex))
            self._eliminated = GrowingArray.of(self._eliminated.array.astype(complex).view(float))
        self._values.extend(values)

    def _norms(self, count: int) -> Floats:
        """Return the L2 norms of the last `count` terms' polynomials."""
        start, axis, degree, _ = self.terms
        entries = slice(start[-count - 1], None)
        owner = np.repeat(np.arange(count), np.diff(start[-count - 1 :]))
        log_norms = self._log_norms[self._offsets[axis[entries]] + degree[entries]]
        return np.exp(np.bincount(owner, log_norms, minlength=count))

    def _tabulate(self) -> None:
        """Refresh the flat tables if a basis has grown."""
        nodes = sum(len(basis.nodes) for basis in self._distinct_bases)
        if nodes == self._tabulated_nodes:
            return
        self._tabulated_nodes = nodes
        pairs = zip(self._rules, self.bases, strict=True)
        self._nodes = [rule.marginal.from_standard(basis.nodes) for rule, basis in pairs]
        self._triangles = transforms.Triangles.pack([basis.values for basis in self.bases])
        self._log_norms = np.log(np.concatenate([basis.norms for basis in self.bases]))
        self._offsets: Ints = np.cumsum([0, *map(len, self._nodes)])
