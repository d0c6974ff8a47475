"""The index sets of grids that are fixed in advance."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lejagrid.arrays import Ints
from lejagrid.grids.index_set import IndexSet
from lejagrid.limits import MAX_NODES, check_grid_size

Size = Callable[[int], int]  # the number of nodes m(level)


def _checked_size(size: Size, level: int) -> int:
    if level >= MAX_NODES or size(level) > MAX_NODES:
        raise ValueError(
            f"level {level:,} is too large: the limit is {MAX_NODES:,} nodes for one input"
        )
    return size(level)


def tensor_indices(size: Size, levels: Sequence[int]) -> IndexSet:
    """Return the full grid with m(levels[k]) nodes on axis k."""
    counts = [_checked_size(size, level) for level in levels]
    check_grid_size(math.prod(counts), len(counts), "the tensor grid")
    return _enumerate([np.zeros(n, dtype=np.int64) for n in counts], 0)


def smolyak_indices(size: Size, dimension: int, level: int) -> IndexSet:
    """Return the union of all tensor grids whose levels sum to at most `level`."""
    _checked_size(size, level)
    added = np.diff([0, *map(size, range(level + 1))])
    # Count first, by level sum, and stop counting once the grid is known to be too large.
    by_sum = np.ones(1)
    for _ in range(dimension):
        by_sum = np.convolve(by_sum, added)[: level + 1]
        if by_sum.sum() > 1e200:
            break
    check_grid_size(int(by_sum.sum()), dimension, "the Smolyak grid")
    return _enumerate([np.repeat(np.arange(level + 1), added)] * dimension, level)


def _enumerate(node_levels: list[Ints], allowance: int) -> IndexSet:
    """Return the terms whose nodes' levels sum to at most `allowance`, adding axis by axis."""
    spent = np.zeros(1, dtype=np.int64)
    start, axis, degree = np.zeros(2, dtype=np.int64), spent[:0], spent[:0]
    for k, levels in enumerate(node_levels):
        # Each term so far is copied once for every further node that it can afford.
        affordable = np.searchsorted(levels, allowance - spent, side="right") - 1
        source = np.repeat(np.arange(len(spent)), affordable)
        node = _ramps(affordable) + 1
        lengths = np.diff(start)[source] + 1
        copied = np.repeat(start[source], lengths) + _ramps(lengths)
        new_axis, new_degree = np.r_[axis, 0][copied], np.r_[degree, 0][copied]
        ends = np.cumsum(lengths)
        new_axis[ends - 1], new_degree[ends - 1] = k, node
        start = np.r_[start, start[-1] + ends]
        axis, degree = np.r_[axis, new_axis], np.r_[degree, new_degree]
        spent = np.r_[spent, spent[source] + levels[node]]
    return IndexSet.link(start, axis, degree)


def _ramps(lengths: Ints) -> Ints:
    """Return 0, ..., n − 1 for each n in `lengths`, joined."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
