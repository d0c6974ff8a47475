"""The surrogate that users hold: an interpolant with its statistics, history and file."""

import os
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lejagrid.analysis import chaos, surrogate_file
from lejagrid.analysis.moments import Moments, quadrature_moments
from lejagrid.analysis.sobol import SobolIndices
from lejagrid.arrays import EPSILON, Floats, Ints, Values, as_count, shaped_like
from lejagrid.formats.npz import read_archive
from lejagrid.grids.axis import Axis
from lejagrid.grids.history import History, Probes
from lejagrid.grids.index_set import IndexSet
from lejagrid.grids.interpolant import Interpolant


class Surrogate(Interpolant):
    """A polynomial sentinel value for a model, made by `adapt`, `smolyak`, `tensor` or `load`.

    Below, d is the number of inputs, and "..." the shape of the model's values at one point.
    Evaluation uses all cores; `NUMBA_NUM_THREADS` limits that, and changes no value.

    Attributes
    ----------
    history : History
        Its `evaluations` and `error_estimate` hold the cost and the grid's own estimate after each
        step. Its `stop` is "tolerance", "budget", "exhausted" (no useful node is left),
        "unfinished", or "fixed" (not adaptive).
    checks : Probes
        The `points` and `values` of the random runs that tested a tolerance.
    output_names : tuple
        A name for each value, as NAME or NAME[k], if the outputs have names; otherwise empty.

    Examples
    --------
    >>> import lejagrid as lg
    >>> from scipy import stats
    >>> s = lg.smolyak(lambda y: y[:, 0] + 2 * y[:, 1], [stats.norm()] * 2, level=1, rule="leja")
    >>> s([[1.0, 1.0]]), s.gradient([[1.0, 1.0]])
    (array([3.]), array([[1., 2.]]))
    >>> s.variance().round(12), s.sobol().first_order
    (np.float64(5.0), array([0.2, 0.8]))
    """

    def __init__(
        self,
        axes: Sequence[Axis],
        indices: IndexSet,
        values: Values,
        history: History,
        output_names: Sequence[str] = (),
        checks: Probes | None = None,
    ) -> None:
        super().__init__(axes, indices, values)
        self.history = history
        self.output_names = tuple(output_names)
        self.checks = checks or Probes(np.empty((0, len(axes))), self.values[:0])

    def __repr__(self) -> str:
        return f"<Surrogate of {len(self.names)} inputs from {len(self.values)} evaluations>"

    def mean(self) -> Values:
        """Return the polynomial's exact mean: (...)."""
        return shaped_like(self._orthonormal[0].copy(), self.values)[()]

    def variance(self) -> Floats:
        """Return the polynomial's exact variance E|q − E q|², which is never negative: (...)."""
        squares, unit = self._squares()
        return (squares.sum(axis=0) * unit**2).reshape(self.values.shape[1:])[()]

    def std(self) -> Floats:
        """Return the polynomial's exact standard deviation: (...)."""
        squares, unit = self._squares()
        return (np.sqrt(squares.sum(axis=0)) * unit).reshape(self.values.shape[1:])[()]

    def variance_shares(self) -> tuple[IndexSet, Floats]:
        """Return the terms, and the share of each in each output's variance: (n, outputs)."""
        squares, _ = self._squares()
        return self._indices, squares / np.maximum(squares.sum(axis=0), np.finfo(float).tiny)

    def quadrature_moments(self) -> Moments:
        """Return `mean`, `variance` and `skewness` from `weights` applied to powers of `values`.

        This is the paper's estimate. On a coarse grid its variance can be negative.
        """
        return quadrature_moments(self.weights, self.values)

    def chaos(self) -> tuple[Ints, Values]:
        """Return the degrees (n, d) and coefficients (n, ...) in the orthonormal polynomials."""
        degrees = self._indices.dense(len(self._axes))
        return degrees, shaped_like(self._orthonormal.copy(), self.values)

    def sobol(self) -> SobolIndices:
        """Return the polynomial's exact `first_order` and `total_order` indices, each (d, ...).

        References
        ----------
        - Sobol, *Mathematics and Computers in Simulation* 55, 271–280, 2001.
        """
        squares, _ = self._squares()
        first, total = chaos.partial_variances(self._indices, len(self._axes), squares)
        shape = self.values.shape[1:]
        return SobolIndices.from_variances(
            first.reshape(-1, *shape),
            total.reshape(-1, *shape),
            squares.sum(axis=0).reshape(shape),
            self.values,
        )

    def at_cost(self, evaluations: int) -> "Surrogate":
        """Return the surrogate as it was after an earlier step.

        Parameters
        ----------
        evaluations
            The most that the step may have cost.
        """
        costs, estimates, _ = self.history
        least = int(costs[0])
        steps = np.searchsorted(costs, as_count("evaluations", evaluations, least), side="right")
        if steps == len(costs):
            return self
        n, history = costs[steps - 1], History(costs[:steps], estimates[:steps], "unfinished")
        return Surrogate(
            self._axes, self._indices.first(n), self.values[:n], history, self.output_names
        )

    def to_chaospy(self) -> Any:
        """Return the polynomial as a Chaospy expansion in q0, q1, ..., of shape (...).

        Chaospy works with monomials, which cancel at high degree or far from zero; a warning
        says when that costs accuracy.
        """
        import numpoly

        for axis in self._axes:
            if axis.origin is not None:
                raise ValueError(
                    f"this is a polynomial in the logarithm of {axis.name!r}; see chaos()"
                )

        degrees = self._indices.dense(len(self._axes))
        with np.errstate(all="ignore"):
            monomials = chaos.to_monomials(self._axes, self._fibres, self.newton_coefficients)
            reach = np.array([np.abs(axis.nodes).max() for axis in self._axes])
            round_off = EPSILON * np.prod(reach**degrees, axis=1) @ np.abs(monomials)
        if not round_off.max() <= 1e-6 * np.abs(self.values).max():
            warnings.warn(
                f"Chaospy's monomials may lose up to {round_off.max():.1e} of this surrogate to "
                "cancellation; chaos() gives the orthonormal expansion, which does not",
                stacklevel=2,
            )
        names = tuple(f"q{k}" for k in range(len(self._axes)))
        return numpoly.polynomial_from_attributes(
            degrees, list(shaped_like(monomials, self.values)), names, retain_names=True
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned NumPy archive, free of pickles, that `load` reads.

        Parameters
        ----------
        path
            The file to write, by custom with the ending .npz.
        """
        surrogate_file.write(path, self, self.history, self.output_names, self.checks)

    @cached_property
    def _orthonormal(self) -> Floats:
        return chaos.to_orthonormal(self._axes, self._fibres, self.newton_coefficients)

    def _squares(self) -> tuple[Floats, Floats]:
        """Return each term's variance, (terms, outputs), in a unit that keeps it from underflow."""
        sizes = np.abs(self._orthonormal.view(self.values.dtype))
        sizes[0] = 0
        unit = np.maximum(sizes.max(axis=0), np.finfo(float).tiny)
        return (sizes / unit) ** 2, unit


def without_history(grid: Interpolant) -> Surrogate:
    return Surrogate(
        *grid.parts, History(np.array([len(grid.values)]), np.array([np.nan]), "fixed")
    )


def load_surrogate(path: str | os.PathLike[str]) -> Surrogate:
    """Do as `load` does, without depending on any code of `Result`."""
    with read_archive(path, "a surrogate") as archive:
        archive.require(archive.format == surrogate_file.FORMAT, "format")
        return Surrogate(*surrogate_file.parse(archive))
