"""Tensor products of triangular matrices, applied on a downward-closed set.

A triangular factor never reaches outside such a set, so the product is applied axis by axis,
along fibres. The cost is the sum of all degrees, and no multivariate matrix is formed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lejagrid.arrays import Floats, Ints
from lejagrid.compiled import kernel
from lejagrid.grids.index_set import IndexSet


class Triangles(NamedTuple):
    """A lower triangular matrix for each axis; axis k has L[i, j] at offset[k] + i(i+1)/2 + j."""

    offset: Ints
    entries: Floats

    @classmethod
    def pack(cls, matrices: list[Floats]) -> "Triangles":
        distinct = {id(matrix): matrix for matrix in matrices}
        packed = [matrix[np.tri(len(matrix), dtype=bool)] for matrix in distinct.values()]
        offsets = dict(zip(distinct, np.cumsum([0, *map(len, packed)]), strict=False))
        return cls(np.array([offsets[id(matrix)] for matrix in matrices]), np.concatenate(packed))


class Fibres(NamedTuple):
    """The entries of an index set, by axis and then by term.

    A pass over one axis then reads them in order. Jumping about in the set itself misses the
    processor's cache once the set is large, and makes the time grow faster than the terms.
    """

    axis_start: Ints  # (axes + 1,) the entries of axis k are axis_start[k]:axis_start[k + 1]
    entries: NDArray[np.int32]  # (entries, 3): the term, its degree, and the term below it

    @classmethod
    def of(cls, indices: IndexSet) -> "Fibres":
        axis_start = np.r_[0, np.cumsum(np.bincount(indices.axis))]
        return cls(axis_start, _sort_by_axis(*indices, axis_start))


def solve(fibres: Fibres, lower: Triangles, values: Floats) -> Floats:
    """Return c with (L_1 ⊗ ⋯ ⊗ L_d) c = values, for unit lower triangular L_k."""
    result = np.array(values, order="C")
    _walk_fibres(*fibres, *lower, result, True)
    return result


def multiply_transposed(fibres: Fibres, lower: Triangles, values: Floats) -> Floats:
    """Return (L_1 ⊗ ⋯ ⊗ L_d)ᵀ values, for lower triangular L_k with L_k[0, 0] = 1."""
    result = np.array(values, order="C")
    _walk_fibres(*fibres, *lower, result, False)
    return result


@kernel
def _sort_by_axis(
    start: Ints, axis: Ints, degree: Ints, below: Ints, axis_start: Ints
) -> NDArray[np.int32]:
    entries, free = np.empty((len(axis), 3), np.int32), axis_start.copy()
    for term in range(len(start) - 1):
        for entry in range(start[term], start[term + 1]):
            row = free[axis[entry]]
            free[axis[entry]] += 1
            entries[row, 0], entries[row, 1], entries[row, 2] = term, degree[entry], below[entry]
    return entries


@kernel
def _walk_fibres(
    axis_start: Ints,
    entries: NDArray[np.int32],
    offset: Ints,
    lower: Floats,
    values: Floats,
    solves: bool,
) -> None:
    """Take from each term what lies below it if this `solves`; else pass each term down.

    The terms ascend, so those below are solved already, and none receives before it has passed.
    """
    below = np.empty(len(values), np.int32)  # of each term so far, on the present axis
    for axis in range(len(axis_start) - 1):
        for row in range(axis_start[axis], axis_start[axis + 1]):
            term, degree = entries[row, 0], entries[row, 1]
            below[term] = entries[row, 2]
            matrix_row, neighbour = offset[axis] + degree * (degree + 1) // 2, term
            for j in range(degree - 1, -1, -1):
                neighbour, factor = below[neighbour], lower[matrix_row + j]
                if solves:
                    for column in range(values.shape[1]):
                        values[term, column] -= factor * values[neighbour, column]
                else:
                    for column in range(values.shape[1]):
                        values[neighbour, column] += factor * values[term, column]
            if not solves:
                for column in range(values.shape[1]):
                    values[term, column] *= lower[matrix_row + degree]


@kernel
def extend_solution(
    start: Ints,
    axis: Ints,
    degree: Ints,
    below: Ints,
    offset: Ints,
    lower: Floats,
    values: Floats,
    partial: Floats,
) -> Floats:
    """Continue `solve` over the last len(values) terms, and return their c.

    Row t + e of `partial` keeps the value of term t with the axes before entry e eliminated,
    so a new term costs one walk down each of its fibres, whatever the size of the set.
    """
    result = np.empty_like(values)
    first = len(start) - 1 - len(values)
    columns = values.shape[1]
    for term in range(first, len(start) - 1):
        for column in range(columns):
            partial[term + start[term], column] = values[term - first, column]
        for entry in range(start[term], start[term + 1]):
            row, position = term + entry + 1, entry - start[term]
            for column in range(columns):
                partial[row, column] = partial[row - 1, column]
            matrix_row = offset[axis[entry]] + degree[entry] * (degree[entry] + 1) // 2
            step = entry
            for j in range(degree[entry] - 1, -1, -1):
                neighbour = below[step]
                step = start[neighbour] + position
                # At degree 0 the neighbour has no entry on this axis to eliminate.
                source = neighbour + step + (j > 0)
                for column in range(columns):
                    partial[row, column] -= lower[matrix_row + j] * partial[source, column]
        for column in range(columns):
            result[term - first, column] = partial[term + start[term + 1], column]
    return result
