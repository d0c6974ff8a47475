"""Downward-closed sets of multi-indices, stored sparsely.

Term i stands both for the point (z_{i_1}, ..., z_{i_d}) and for the polynomial
φ_{i_1} ⋯ φ_{i_d}. Only its non-zero components, its *entries*, are stored.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from lejagrid.arrays import Floats, Ints

Term: TypeAlias = tuple[tuple[int, int], ...]  # (axis, degree) wherever that is not zero


class IndexSet(NamedTuple):
    """Terms in compressed rows. Each comes after those below it, so any prefix is closed too."""

    start: Ints  # (terms + 1,) the entries of term t are start[t]:start[t + 1]
    axis: Ints  # (entries,) ascending within a term
    degree: Ints  # (entries,) at least 1
    below: Ints  # (entries,) the term whose degree on this axis is one lower

    @classmethod
    def link(cls, start: Ints, axis: Ints, degree: Ints) -> "IndexSet":
        """Find each term's lower neighbours; raise ValueError unless the set is closed."""
        strides = axis_strides(axis)
        running = np.r_[np.uint64(0), np.cumsum(strides * degree.astype(np.uint64))]
        keys = running[start[1:]] - running[start[:-1]]
        owner = np.repeat(np.arange(len(keys)), np.diff(start))
        order = np.argsort(keys)
        wanted = keys[owner] - strides
        below = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        unordered = (np.diff(axis) <= 0) & (np.diff(owner) == 0)
        repeated = np.diff(keys[order]) == 0
        missing = (keys[below] != wanted) | (below >= owner)
        if unordered.any() or repeated.any() or missing.any():
            raise ValueError("the multi-indices do not form a downward-closed set")
        return cls(start, axis, degree, below)

    @classmethod
    def unlinked(cls, terms: Iterable[Term]) -> "IndexSet":
        """Return any terms, without their lower neighbours."""
        start, entries = [0], list[tuple[int, int]]()
        for term in terms:
            entries += term
            start.append(len(entries))
        axis, degree = np.array(entries, np.int64).reshape(-1, 2).T.copy()
        return cls(np.array(start, np.int64), axis, degree, axis[:0])

    def term(self, number: int) -> Term:
        own = slice(self.start[number], self.start[number + 1])
        return tuple(zip(self.axis[own].tolist(), self.degree[own].tolist(), strict=True))

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @property
    def owner(self) -> Ints:
        """The term of each entry."""
        return np.repeat(np.arange(self.size), np.diff(self.start))

    def first(self, terms: int) -> "IndexSet":
        end = self.start[terms]
        return IndexSet(
            self.start[: terms + 1], self.axis[:end], self.degree[:end], self.below[:end]
        )

    def node_counts(self, dimension: int) -> Ints:
        """Return the number of nodes in use on each axis."""
        highest = np.zeros(dimension, dtype=np.int64)
        np.maximum.at(highest, self.axis, self.degree)
        return highest + 1

    def dense(self, dimension: int) -> Ints:
        """Return the multi-indices as a (terms, dimension) array."""
        indices = np.zeros((self.size, dimension), dtype=np.int64)
        indices[self.owner, self.axis] = self.degree
        return indices

    def points(self, nodes: list[Floats], first: int = 0) -> Floats:
        """Return the points of the terms from `first` on, given each axis's nodes."""
        offsets = np.cumsum([0, *map(len, nodes)])
        flat = np.concatenate(nodes)
        points = np.tile(flat[offsets[:-1]], (self.size - first, 1))
        rows = np.repeat(np.arange(len(points)), np.diff(self.start[first:]))
        axis, degree = self.axis[self.start[first] :], self.degree[self.start[first] :]
        points[rows, axis] = flat[offsets[axis] + degree]
        return points


def axis_strides(axis: Ints) -> np.typing.NDArray[np.uint64]:
    """Return a quasi-random 64-bit number for each axis (SplitMix64).

    Σ stride · degree modulo 2⁶⁴ then identifies a term, and a neighbour is one subtraction away.
    """
    z = (axis.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (z ^ (z >> np.uint64(31))) | np.uint64(1)
