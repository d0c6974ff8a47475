"""The rows of one sparse grid. They go by their multi-indices, and the stored nodes are kept."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.grids.axis import Axis, axes_of
from lejagrid.grids.index_set import IndexSet, Term
from lejagrid.grids.interpolant import Interpolant
from lejagrid.refinement.multi_indices import Levels
from lejagrid.refinement.sparse_grid import SparseGrid
from lejagrid.rules.rule import Rule
from lejagrid.sampling.runs import Role, Run, Runs, succeeded, values_of


def grid_name(kind: str, runs: Runs) -> str:
    return f"{kind}, inputs {runs.revision}"


def term_of(run: Run) -> Term:
    return cast(Term, run.place)


class StoredNodes:
    """Another machine computes other last digits, or breaks a tie between two nodes otherwise."""

    def __init__(self, dimension: int, runs: Sequence[Run]) -> None:
        centre: dict[int, float] = {}
        self._by_degree: list[dict[int, float]] = [{} for _ in range(dimension)]
        for run in runs:
            term = dict(term_of(run))
            for axis, degree in term.items():
                self._by_degree[axis].setdefault(degree, run.point[axis])
            if len(centre) < dimension:
                centre = {k: y for k, y in enumerate(run.point) if k not in term} | centre
        for axis, node in centre.items():
            self._by_degree[axis][0] = node

    def merged(self, axis: int, computed: Floats) -> Floats:
        """Return the stored nodes, and between and after them the computed ones that are new."""
        known = self._by_degree[axis]
        if not known:
            return computed
        is_new = np.ones(len(computed), dtype=bool)
        for node in (node for j, node in known.items() if j < len(computed)):
            is_new[np.where(is_new, np.abs(computed - node), np.inf).argmin()] = False
        vacant = [j for j in range(len(computed)) if j not in known]
        known.update(zip(vacant, computed[is_new], strict=True))  # they may be run at once
        return np.array([known[j] for j in range(len(computed))])


class Grid:
    """`sparse` holds the surpluses that steer the refinement."""

    def __init__(self, rules: dict[str, Rule], name: str, runs: Iterable[Run]) -> None:
        self.rules, self.name = rules, name
        self.sparse = SparseGrid(list(rules.values()))
        self._stored_nodes = StoredNodes(len(rules), self.own(runs))
        self._computed: list[Floats] = []

    def own(self, runs: Iterable[Run]) -> list[Run]:
        return [run for run in runs if run.sequence == self.name]

    def new_rows(self, terms: Sequence[Term]) -> list[Run]:
        points = IndexSet.unlinked(terms).points(self.nodes)
        return [Run(y, Role.GRID, self.name, term) for y, term in zip(points, terms, strict=True)]

    @property
    def nodes(self) -> list[Floats]:
        if self._computed is not self.sparse.nodes:
            self._computed = self.sparse.nodes
            self._nodes = [self._stored_nodes.merged(*each) for each in enumerate(self._computed)]
        return self._nodes

    def closed(self, runs: Iterable[Run]) -> dict[Levels, list[Run]]:
        """Return the largest downward-closed set of multi-indices that have all their values."""
        by_term = {term_of(run): run for run in succeeded(self.own(runs))}
        waiting = list(dict.fromkeys(map(self.sparse.levels_of, by_term)))
        closed: dict[Levels, list[Run]] = {}
        while waiting:
            size = len(closed)
            for levels in waiting:
                if self.sparse.is_possible(levels) and all(b in closed for b in _below(levels)):
                    terms = self.sparse.terms_of(levels)
                    if all(term in by_term for term in terms):
                        closed[levels] = [by_term[term] for term in terms]
            waiting = [levels for levels in waiting if levels not in closed and len(closed) > size]
        return closed

    def interpolant(self, runs: Iterable[Run]) -> Interpolant | None:
        """Return that on the closed set; None if the centre is not in it."""
        rows = [run for own in self.closed(runs).values() for run in own]
        if not rows:
            return None
        terms = IndexSet.link(*IndexSet.unlinked(map(term_of, rows))[:3])
        return Interpolant(*self.parts(terms, values_of(rows)))

    def parts(self, terms: IndexSet, values: Values) -> tuple[list[Axis], IndexSet, Values]:
        pairs = zip(axes_of(self.rules, terms), self.nodes, strict=True)
        return [replace(axis, nodes=y[: len(axis.nodes)]) for axis, y in pairs], terms, values


def _below(levels: Levels) -> list[Levels]:
    return [
        levels[:k] + ((axis, level - 1),) * (level > 1) + levels[k + 1 :]
        for k, (axis, level) in enumerate(levels)
    ]
