"""Tensor products of triangular matrices, applied on a downward-closed set.

A triangular factor never reaches outside such a set, so the product is applied axis by axis,
along fibres. The cost is the sum of all degrees, and no multivariate matrix is formed.
"""

from typing import NamedTuple

import numpy as np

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


def solve(indices: IndexSet, lower: Triangles, values: Floats) -> Floats:
    """Return c with (L_1 ⊗ ⋯ ⊗ L_d) c = values, for unit lower triangular L_k."""
    result = np.empty_like(values)
    for columns in range(0, values.shape[1], 64):  # bounds the memory of the partial results
        chunk = np.ascontiguousarray(values[:, columns : columns + 64])
        partial = np.empty((indices.size + len(indices.axis), chunk.shape[1]))
        result[:, columns : columns + 64] = extend_solution(*indices, *lower, chunk, partial)
    return result


def multiply_transposed(indices: IndexSet, lower: Triangles, values: Floats) -> Floats:
    """Return (L_1 ⊗ ⋯ ⊗ L_d)ᵀ values, for lower triangular L_k with L_k[0, 0] = 1."""
    result = values.copy()
    by_axis = np.argsort(indices.axis.astype(np.int16), kind="stable")
    _scatter_down(*indices, *lower, by_axis, indices.owner, result)
    return result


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
    """Continue the forward substitution over the last len(values) terms, and return their c.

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


@kernel
def _scatter_down(
    start: Ints,
    axis: Ints,
    degree: Ints,
    below: Ints,
    offset: Ints,
    lower: Floats,
    by_axis: Ints,
    owner: Ints,
    values: Floats,
) -> None:
    # Within an axis the terms ascend, so each is passed down before it receives anything.
    for entry in by_axis:
        term = owner[entry]
        position = entry - start[term]
        matrix_row = offset[axis[entry]] + degree[entry] * (degree[entry] + 1) // 2
        step = entry
        for j in range(degree[entry] - 1, -1, -1):
            neighbour = below[step]
            step = start[neighbour] + position
            for column in range(values.shape[1]):
                values[neighbour, column] += lower[matrix_row + j] * values[term, column]
        for column in range(values.shape[1]):
            values[term, column] *= lower[matrix_row + degree[entry]]
