"""The polynomial that interpolates a model on a downward-closed grid."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from lejagrid.arrays import (
    EPSILON,
    Floats,
    Values,
    as_matrix,
    check_finite,
    real_columns,
    shaped_like,
)
from lejagrid.compiled import kernel, thread_count
from lejagrid.formats.prose import count_of
from lejagrid.grids import horner, transforms
from lejagrid.grids.axis import Axis
from lejagrid.grids.index_set import IndexSet

_WORK_PER_THREAD = 20_000_000  # multiply-adds: less does not pay for starting a thread
_BASIS_ENTRIES = 2**21  # that are held at a time


class Interpolant:
    """Σ_i c_i φ_i(y) over an index set, in the Newton basis on each axis's nodes.

    With nested nodes this is the sparse-grid interpolant Σ_ℓ Δ_ℓ q: both lie in the same
    polynomial space and take the same values on the grid.
    """

    def __init__(self, axes: Sequence[Axis], indices: IndexSet, values: Values) -> None:
        counts = indices.node_counts(len(axes))
        self._axes = [axis.first(n) for axis, n in zip(axes, counts, strict=True)]
        self._indices = indices
        self._values = _frozen(np.array(values))

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the d inputs."""
        return tuple(axis.name for axis in self._axes)

    @cached_property
    def points(self) -> Floats:
        """Every point at which the model was evaluated, in order: (n, d)."""
        return _frozen(self._indices.points([axis.nodes for axis in self._axes]))

    @property
    def values(self) -> Values:
        """The model's values at `points`: (n, ...)."""
        return self._values

    @cached_property
    def weights(self) -> Floats:
        """The quadrature weights at `points`: (n,). They sum to 1, and some may be negative."""
        indices, bases = self._indices, [axis.basis for axis in self._axes]
        offsets = np.cumsum([0, *(len(basis.nodes) for basis in bases)])
        means = np.concatenate([basis.connection[0] for basis in bases])
        term_means = np.ones(indices.size)
        np.multiply.at(term_means, indices.owner, means[offsets[indices.axis] + indices.degree])
        inverses = transforms.Triangles.pack([_inverse(basis.vandermonde) for basis in bases])
        return _frozen(
            transforms.multiply_transposed(self._fibres, inverses, term_means[:, None])[:, 0]
        )

    def __call__(self, points: ArrayLike) -> Values:
        """Return the (n, ...) values. Outside an input's support it warns that it extrapolates.

        Parameters
        ----------
        points
            An (n, d) array; or a data frame, a dict or a record array, whose columns are found by
            name.
        """
        return self._run(horner.evaluate, points, ())

    def extrapolate(self, points: Floats) -> Values:
        """Evaluate, with no warning about points outside the support."""
        return self._run(horner.evaluate, points, (), warn=False)

    def multiply_out(self, points: Floats) -> Floats:
        """Evaluate the real columns as a product of matrices, which is faster for many of them."""
        terms, columns = self.newton_coefficients.shape
        result, step = np.empty((len(points), columns)), max(_BASIS_ENTRIES // terms, 1)
        for rows in (slice(first, first + step) for first in range(0, len(points), step)):
            np.matmul(self.basis(points[rows], terms), self.newton_coefficients, out=result[rows])
        return result

    def gradient(self, points: ArrayLike) -> Values:
        """Return the (n, d, ...) derivatives.

        Parameters
        ----------
        points
            As for a call.
        """
        points = as_matrix(points, self.names)
        gradient = self._run(horner.differentiate, points, (len(self._axes),))
        for k, axis in enumerate(self._axes):
            if axis.origin is not None:
                np.moveaxis(gradient[:, k], 0, -1)[...] /= points[:, k] - axis.origin
        return gradient

    @property
    def parts(self) -> tuple[list[Axis], IndexSet, Values]:
        """The arguments that would make this interpolant again."""
        return self._axes, self._indices, self._values

    def with_values(self, values: Values) -> "Interpolant":
        """Return the interpolant of other values on the first len(values) points of this grid."""
        return Interpolant(self._axes, self._indices.first(len(values)), values)

    def basis(self, points: Floats, terms: int) -> Floats:
        """Return the first polynomials φ_i at (n, d) points, as (n, terms)."""
        working, (start, axis, degree, below) = self.working(points).T, self._indices
        nodes, scales = self.newton_factors
        rows = np.ones((terms, len(points)))
        for term in range(1, terms):
            entry = start[term + 1] - 1
            k, j = axis[entry], degree[entry] - 1
            rows[term] = rows[below[entry]] * scales[k][j] * (working[k] - nodes[k][j])
        return rows.T

    def working(self, points: Floats) -> Floats:
        """Return (n, d) points in the coordinates in which the interpolant is a polynomial."""
        if all(axis.origin is None for axis in self._axes):
            return points
        return np.column_stack([a.working(y) for a, y in zip(self._axes, points.T, strict=True)])

    @cached_property
    def newton_factors(self) -> tuple[list[Floats], list[Floats]]:
        """Each axis's nodes z and factors r, in its working coordinate."""
        nodes = [axis.working(axis.nodes) for axis in self._axes]
        return nodes, [axis.basis.factors / axis.scale for axis in self._axes]

    @cached_property
    def _fibres(self) -> transforms.Fibres:
        return transforms.Fibres.of(self._indices)

    @cached_property
    def newton_coefficients(self) -> Floats:
        """The Newton coefficients c, as (terms, real columns)."""
        vandermonde = transforms.Triangles.pack([axis.basis.vandermonde for axis in self._axes])
        return transforms.solve(self._fibres, vandermonde, real_columns(self._values))

    @cached_property
    def _program(self) -> horner.Program:
        return horner.flatten(self._indices, *self.newton_factors, self.newton_coefficients)

    def _run(
        self,
        task: Callable[[horner.Program, Floats, Floats], None],
        points: ArrayLike,
        shape: tuple[int, ...],
        warn: bool = True,
    ) -> Values:
        array, program = as_matrix(points, self.names), self._program
        out = np.empty((len(array), *shape, len(program.coefficient)))
        support = np.array([(axis.lower, axis.upper) for axis in self._axes])
        slack = 4 * EPSILON * np.abs(support) + np.finfo(float).tiny  # 1.8 + 0.4 is not quite 2.2
        lower, upper = support[:, 0] - slack[:, 0], support[:, 1] + slack[:, 1]

        def run(rows: slice) -> Floats:
            task(program, self.working(array[rows]), out[rows])
            return _count_outside(array[rows], lower, upper) if warn else np.zeros(len(lower))

        pieces = len(array) * program.coefficient.size // _WORK_PER_THREAD
        threads = min(thread_count(), pieces) if pieces > 1 else 1
        if threads == 1:
            outside = run(slice(None))
        else:
            step = -(-len(array) // (threads * min(pieces // threads, 8)))
            with ThreadPoolExecutor(threads) as pool:
                parts = pool.map(run, [slice(k, k + step) for k in range(0, len(array), step)])
                outside = np.sum(list(parts), axis=0)
        if warn and outside.any():
            check_finite(array)  # only now, since a pass of its own would not be threaded
            axis = self._axes[np.argmax(outside)]
            warnings.warn(
                f"{count_of(int(outside.max()), 'point lies', 'points lie')} outside the support "
                f"[{axis.lower:g}, {axis.upper:g}] of input {axis.name!r}; the surrogate "
                "extrapolates there",
                stacklevel=3,
            )
        return shaped_like(out, self._values)


@kernel
def _count_outside(points: Floats, lower: Floats, upper: Floats) -> Floats:
    counts = np.zeros(len(lower))
    for row in range(len(points)):
        for k in range(len(lower)):
            counts[k] += 1 - ((points[row, k] > lower[k]) & (points[row, k] < upper[k]))
    return counts


def _inverse(unit_lower: Floats) -> Floats:
    return solve_triangular(unit_lower, np.eye(len(unit_lower)), lower=True, unit_diagonal=True)


def _frozen(array: Values) -> Values:
    array.flags.writeable = False
    return array
