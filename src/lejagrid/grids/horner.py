"""Evaluate a Newton expansion, and its gradient, by a nested Horner scheme.

Lowering a term's last degree gives its parent, and the two basis polynomials differ by one
factor f = r (y − z). On that tree the expansion is H(root), where

    H(term) = c(term) + Σ_children f(child) H(child):

one multiply-add for each term. The tree is flattened once into a program for a stack machine,
which runs on a block of points at a time, so memory does not grow with terms × points.
"""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints
from lejagrid.compiled import kernel
from lejagrid.grids.index_set import IndexSet
from lejagrid.grids.lanes import LANES, load, multiply_add, splat, store

# H is the accumulator.
_LEAF = 0  # H += f c
_OPEN = 1  # push H; H = c
_CLOSE = 2  # H = pop + f H


class Program(NamedTuple):
    """The instructions for one expansion; the first, for the root, only holds its coefficient."""

    operation: Ints  # (instructions,)
    factor: Ints  # (instructions,) which f
    coefficient: Floats  # (outputs, instructions)
    axis: Ints  # (factors,) the input of each f
    node: Floats  # (factors,) its z
    scale: Floats  # (factors,) its r
    depth: int  # of the stack


def flatten(
    indices: IndexSet, nodes: list[Floats], scales: list[Floats], coefficients: Floats
) -> Program:
    """Return the program for (terms, outputs) coefficients on the given nodes and factors r."""
    counts = [len(scale) for scale in scales]
    last = indices.start[2:] - 1
    parent = np.r_[-1, indices.below[last]]
    factor = np.r_[0, np.cumsum([0, *counts])[indices.axis[last]] + indices.degree[last] - 1]
    operation, term, depth = _walk(parent)
    return Program(
        operation,
        factor[term],
        np.ascontiguousarray(coefficients[term].T),
        np.repeat(np.arange(len(nodes)), counts),
        np.concatenate([z[:-1] for z in nodes]),
        np.concatenate(scales),
        depth,
    )


@kernel
def _walk(parent: Ints) -> tuple[Ints, Ints, int]:
    """Walk the tree depth first; return each instruction, its term, and the greatest depth."""
    n = len(parent)
    child, sibling = np.full(n, -1), np.full(n, -1)
    for term in range(1, n):
        child[parent[term]] = term
    has_children = child >= 0
    child[:] = -1
    # Leaves are listed together, which makes the kernel's branches easier to predict.
    for branches in (False, True):
        for term in range(1, n):
            if has_children[term] == branches:
                sibling[term], child[parent[term]] = child[parent[term]], term

    operation, terms = np.full(2 * n, _OPEN), np.zeros(2 * n, dtype=np.int64)
    count, term, depth, deepest = 1, 0, 0, 0
    while term != 0 or child[0] >= 0:
        following = child[term]
        if following < 0:
            operation[count], terms[count] = _CLOSE, term
            term, depth = parent[term], depth - 1
        else:
            child[term], terms[count] = sibling[following], following
            if has_children[following]:
                term, depth = following, depth + 1
            else:
                operation[count] = _LEAF
        count, deepest = count + 1, max(deepest, depth)
    return operation[:count], terms[:count], deepest


def workspace(rows: int) -> Floats:
    """Return a (rows, LANES) array that starts on a cache line, as fast vector loads need."""
    raw = np.zeros(rows * LANES + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * LANES].reshape(rows, LANES)


def _workspaces(program: Program, points: Floats) -> tuple[Floats, Floats, Floats]:
    return workspace(points.shape[1]), workspace(len(program.axis)), workspace(program.depth + 1)


def evaluate(program: Program, points: Floats, out: Floats) -> None:
    """Write the expansion at (n, d) points into the (n, outputs) array `out`."""
    _evaluate(*program[:-1], *_workspaces(program, points), points, out)


def differentiate(program: Program, points: Floats, out: Floats) -> None:
    """Write the gradient at (n, d) points into the (n, d, outputs) array `out`."""
    products = workspace(program.depth + 1)
    _differentiate(*program[:-1], *_workspaces(program, points), products, points, out)


@kernel
def _tabulate(
    axis: Ints, node: Floats, scale: Floats, block: Floats, columns: Floats, factors: Floats
) -> None:
    """Fill `factors` with every f at a block of points; `columns` is scratch."""
    for lane in range(len(block)):
        for k in range(block.shape[1]):
            columns[k, lane] = block[lane, k]
    for row in range(len(axis)):
        # Subtracting first keeps a narrow input far from zero exact.
        distance = multiply_add(load(columns, axis[row]), splat(1.0), splat(-node[row]))
        store(factors, row, multiply_add(distance, splat(scale[row]), splat(-0.0)))


@kernel
def _evaluate(
    operation: Ints,
    factor: Ints,
    coefficient: Floats,
    axis: Ints,
    node: Floats,
    scale: Floats,
    columns: Floats,
    factors: Floats,
    stack: Floats,
    points: Floats,
    out: Floats,
) -> None:
    for first in range(0, len(points), LANES):
        block = points[first : first + LANES]
        _tabulate(axis, node, scale, block, columns, factors)
        for output in range(len(coefficient)):
            c = coefficient[output]
            total, top = splat(c[0]), 0
            for k in range(1, len(operation)):
                if operation[k] == _LEAF:
                    total = multiply_add(load(factors, factor[k]), splat(c[k]), total)
                elif operation[k] == _OPEN:
                    store(stack, top, total)
                    total, top = splat(c[k]), top + 1
                else:
                    top -= 1
                    total = multiply_add(load(factors, factor[k]), total, load(stack, top))
            store(stack, 0, total)
            for lane in range(len(block)):
                out[first + lane, output] = stack[0, lane]


@kernel
def _differentiate(
    operation: Ints,
    factor: Ints,
    coefficient: Floats,
    axis: Ints,
    node: Floats,
    scale: Floats,
    columns: Floats,
    factors: Floats,
    stack: Floats,
    products: Floats,
    points: Floats,
    out: Floats,
) -> None:
    """Each factor adds (the product of the factors above it) · r · H to its input's derivative."""
    zero = splat(-0.0)
    store(products, 0, splat(1.0))
    for first in range(0, len(points), LANES):
        block = points[first : first + LANES]
        _tabulate(axis, node, scale, block, columns, factors)
        for output in range(len(coefficient)):
            c = coefficient[output]
            total, top = splat(c[0]), 0
            for row in range(len(columns)):
                store(columns, row, splat(0.0))
            for k in range(1, len(operation)):
                row = factor[k]
                if operation[k] == _OPEN:
                    store(stack, top, total)
                    above = multiply_add(load(products, top), load(factors, row), zero)
                    total, top = splat(c[k]), top + 1
                    store(products, top, above)
                    continue
                inner = splat(c[k])
                if operation[k] == _CLOSE:
                    top -= 1
                    inner, total = total, load(stack, top)
                total = multiply_add(load(factors, row), inner, total)
                slope = multiply_add(load(products, top), splat(scale[row]), zero)
                store(columns, axis[row], multiply_add(slope, inner, load(columns, axis[row])))
            for lane in range(len(block)):
                for row in range(len(columns)):
                    out[first + lane, row, output] = columns[row, lane]
