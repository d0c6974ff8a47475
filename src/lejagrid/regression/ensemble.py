"""The surrogate of `quantify`: a polynomial, Gaussian processes and rational curves."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Mask
from lejagrid.compiled import in_threads, kernel
from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.joint import Joint
from lejagrid.regression.covariance import Sites
from lejagrid.regression.process import Process
from lejagrid.regression.rational.model import RationalTerm

# A point beyond this tail probability would only distort a process, unless it lies within so many
# standard deviations, as a bounded input's do.
_REMOTE = 1e-5, 4.0
_MANY_COLUMNS = 32
_WORK_PER_TASK, _FEWEST_ROWS = 2**21, 512  # of a thread: covariances, and points


class Member(NamedTuple):
    """A fit f for some real columns: factor · f, or factor · exp(f)."""

    columns: Ints
    latent: Process | Interpolant
    factor: Floats  # (columns,)
    reach: Floats | None = None  # (2, columns): f is cut off there, lest an extrapolation explode
    is_logarithm: bool = False

    def link(self, latent: Floats) -> Floats:
        latent = latent if self.reach is None else latent.clip(*self.reach)
        return self.factor * (np.exp(latent) if self.is_logarithm else latent)

    def weighted(self, weights: Floats) -> "Member":
        """Return this term times (columns,) weights, without the columns whose weight is zero."""
        used, latent = weights > 0, self.latent
        if isinstance(latent, Process):
            latent = latent._replace(weights=latent.weights[:, used], offset=latent.offset[used])
        else:
            latent = latent.with_values(latent.values[:, used])
        factor, reach = self.factor * weights, None if self.reach is None else self.reach[:, used]
        return Member(self.columns[used], latent, factor[used], reach, self.is_logarithm)


@dataclass(frozen=True)
class Ensemble:
    """The surrogate of the real columns: offset + polynomial + Σ terms + Σ rational terms."""

    joint: Joint  # the inputs of the fit, which fix the processes' coordinates
    polynomial: Interpolant | None
    terms: list[Member]
    offset: Floats  # (columns,)
    rational: list[RationalTerm] = field(default_factory=list)

    @property
    def centres(self) -> int:
        """The number of covariances that one prediction evaluates."""
        processes = [term.latent for term in self.terms if isinstance(term.latent, Process)]
        processes += [process for term in self.rational for process in term.processes]
        return sum(len(process.weights) for process in processes)

    def scaled(self, factors: Floats) -> "Ensemble":
        """Return it times (columns,) factors, which are 1 where a rational term counts."""
        polynomial = self.polynomial
        if polynomial is not None:
            values = polynomial.values * factors
            polynomial = polynomial.with_values(values) if values.any() else None
        terms = [t.weighted(factors[t.columns]) for t in self.terms if factors[t.columns].any()]
        return Ensemble(self.joint, polynomial, terms, self.offset * factors, self.rational)

    def __call__(self, points: Floats) -> Floats:
        if self.polynomial is None:
            result = np.zeros((len(points), len(self.offset)))
        elif len(self.offset) < _MANY_COLUMNS:
            result = self.polynomial.extrapolate(points)
        else:
            result = self.polynomial.multiply_out(points)
        result += self.offset
        for term in self.terms:
            if isinstance(term.latent, Interpolant):
                _add(result, term.columns, term.link(term.latent.extrapolate(points)))
        if self.centres:
            sites, step = (
                sites_of(self.joint, points),
                max(_WORK_PER_TASK // self.centres, _FEWEST_ROWS),
            )
            blocks = [slice(first, first + step) for first in range(0, len(points), step)]
            in_threads(lambda rows: self._add_processes(result[rows], sites.take(rows)), blocks)
        return result

    def _add_processes(self, result: Floats, sites: Sites) -> None:
        for term in self.terms:
            if isinstance(term.latent, Process):
                _add(result, term.columns, term.link(term.latent(sites)))
        for curve in self.rational:
            _add(result, curve.columns, curve(sites))


@kernel
def _add(result: Floats, columns: Ints, values: Floats) -> None:
    """NumPy's result[:, columns] += values would take longer than all the rest."""
    for row in range(len(result)):
        for k in range(len(columns)):
            result[row, columns[k]] += values[row, k]


def sites_of(joint: Joint, points: Floats) -> Sites:
    """Each word of a choice gets a coordinate of its own, so that all lie equally far apart."""
    standard, uniform = [], []
    for table, column in zip(joint.tables.values(), np.ascontiguousarray(points.T), strict=True):
        for index in range(len(table.words)):
            standard.append(1.0 * (column == index))
            uniform.append(0.25 + 0.5 * standard[-1])
        if not table.words:
            standard.append(table.standard(column))
            uniform.append(table.uniform(column))
    return Sites(np.column_stack(standard), np.column_stack(uniform))


def site_dimension(joint: Joint) -> int:
    return sum(len(table.words) or 1 for table in joint.tables.values())


def is_plausible(joint: Joint, points: Floats, limits: tuple[float, float] = _REMOTE) -> Mask:
    """Tell which points lie neither far out in a tail nor far outside the support."""
    standard, uniform = sites_of(joint, points)
    tail, score = limits
    remote = (np.minimum(uniform, 1 - uniform) < tail) & (np.abs(standard) > score)
    return np.count_nonzero(remote, axis=1) == 0
