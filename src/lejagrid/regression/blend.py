"""The surrogate of `quantify`: a polynomial plus Gaussian processes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Mask
from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.joint import Joint
from lejagrid.regression.covariance import Sites
from lejagrid.regression.process import Process

_REMOTE = 1e-5  # a point beyond this tail probability would only distort a process,
_REMOTE_SCORE = 4  # unless it lies within so many standard deviations, as a bounded input's do
_MANY_COLUMNS = 32


class Term(NamedTuple):
    """A fit f for some real columns: factor · f, or factor · exp(f)."""

    columns: Ints
    latent: Process | Interpolant
    factor: Floats  # (columns,)
    reach: Floats | None = None  # (2, columns): f is cut off there, lest an extrapolation explode
    is_logarithm: bool = False

    def link(self, latent: Floats) -> Floats:
        latent = latent if self.reach is None else latent.clip(*self.reach)
        return self.factor * (np.exp(latent) if self.is_logarithm else latent)

    def weighted(self, weights: Floats) -> "Term":
        """Return this term times (columns,) weights, without the columns whose weight is zero."""
        used, latent = weights > 0, self.latent
        if isinstance(latent, Process):
            latent = latent._replace(weights=latent.weights[:, used], offset=latent.offset[used])
        else:
            latent = latent.with_values(latent.values[:, used])
        factor, reach = self.factor * weights, None if self.reach is None else self.reach[:, used]
        return Term(self.columns[used], latent, factor[used], reach, self.is_logarithm)


@dataclass(frozen=True)
class Blend:
    """The surrogate of the real columns: offset + polynomial + Σ terms."""

    joint: Joint  # the inputs of the fit, which fix the processes' coordinates
    polynomial: Interpolant | None
    terms: list[Term]
    offset: Floats  # (columns,)

    @property
    def centres(self) -> int:
        """The number of covariances that one prediction evaluates."""
        return sum(len(t.latent.weights) for t in self.terms if isinstance(t.latent, Process))

    def __call__(self, points: Floats) -> Floats:
        if self.polynomial is None:
            result = np.zeros((len(points), len(self.offset)))
        elif len(self.offset) < _MANY_COLUMNS:
            result = self.polynomial.extrapolate(points)
        else:
            result = self.polynomial.multiply_out(points)
        result += self.offset
        sites = sites_of(self.joint, points) if self.centres else None
        for term in self.terms:
            if isinstance(term.latent, Interpolant):
                result[:, term.columns] += term.link(term.latent.extrapolate(points))
            elif sites is not None:
                result[:, term.columns] += term.link(term.latent(sites))
        return result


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


def is_plausible(joint: Joint, points: Floats) -> Mask:
    """Tell which points lie neither far out in a tail nor far outside the support."""
    standard, uniform = sites_of(joint, points)
    remote = (np.minimum(uniform, 1 - uniform) < _REMOTE) & (np.abs(standard) > _REMOTE_SCORE)
    return np.count_nonzero(remote, axis=1) == 0
