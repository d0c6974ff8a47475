"""Gaussian processes of a spec's margins, which tell how safely each point keeps it.

U is a margin's predicted value over its standard error, and negative out of spec: the learning
function of Echard, Gayton and Lemaire's AK-MCS (2011), with its sign. Each margin has a process of
its own, because the least of several shows nothing of one that binds only near its own failure.

With operating conditions, a point stands for a part, and its U is the least at any of them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, reduce
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg

from lejagrid.arrays import Floats, Ints
from lejagrid.inputs.joint import Joint
from lejagrid.regression.covariance import Sites
from lejagrid.regression.crossfit import similar_columns
from lejagrid.regression.ensemble import sites_of
from lejagrid.regression.process import Tuning, factorised, tune
from lejagrid.regression.radial import Matern
from lejagrid.regression.trended import Trended
from lejagrid.reliability.critical import at_settings, critical_conditions
from lejagrid.reliability.importance import ImportanceSample, UFunction, sample_at_failures

_COVARIANCE = Trended(Matern("matern"))
_MOST_GROUPS = 12  # of similar margins, which share their hyperparameters
_MOST_RUNS = 600  # the processes take so many, those nearest to a limit
_BLOCK = 1024  # points at a time, so that their covariances stay in the cache
_CERTAIN = 1e6  # the U of a margin that has never changed


class Kriging(NamedTuple):
    """The posterior of some margins that share a covariance.

    See Rasmussen and Williams, Gaussian Processes for Machine Learning, algorithm 2.1.
    """

    tuning: Tuning
    sites: Sites
    root: Floats  # (n, n): L⁻ᵀ, where L Lᵀ is the runs' covariance
    whitened: Floats  # (n, margins): L⁻¹ times the centred values, over their amplitudes
    offset: Floats  # (margins,): the centres, over those amplitudes
    misfit: float  # −log likelihood of a margin

    @classmethod
    def of(cls, sites: Sites, margins: Floats) -> Self:
        """Fit the margins as they are, and with their far values drawn in; keep the likelier."""
        scale = np.quantile(np.abs(margins), 0.75, axis=0) / 2
        slopes = 1 / np.hypot(margins, scale)
        plain = cls._fit(sites, margins, 0.0)
        warped = cls._fit(sites, np.arcsinh(margins / scale), np.log(slopes).sum(axis=0).mean())
        return min(plain, warped, key=lambda kriging: kriging.misfit)

    @classmethod
    def _fit(cls, sites: Sites, values: Floats, log_jacobian: float) -> Self:
        centre, unit = values.mean(axis=0), values.std(axis=0)
        standard = (values - centre) / unit
        tuning, lower = factorised(tune(_COVARIANCE, sites, standard), sites)
        root = linalg.solve_triangular(lower, np.eye(len(lower)), lower=True).T
        whitened = root.T @ standard
        amplitude = np.sqrt(np.mean(whitened**2, axis=0))
        misfit = len(values) * np.log(amplitude * unit).mean() + np.log(np.diag(lower)).sum()
        offset = centre / unit / amplitude
        return cls(tuning, sites, root, whitened / amplitude, offset, misfit - log_jacobian)

    def u_each(self, sites: Sites) -> Floats:
        """Return U as (points, margins). The error includes the noise."""
        explained = self._explained(sites)
        prior = _COVARIANCE.diagonal(self.tuning.theta, sites) + 1
        variance = np.maximum(prior - np.sum(explained**2, axis=1), 0) + self.tuning.nugget
        return (explained @ self.whitened + self.offset) / np.sqrt(variance)[:, None]

    def covariance(self, sites: Sites) -> Floats:
        """Return that of the errors at these points, without the noise."""
        explained = self._explained(sites)
        return _COVARIANCE.matrix(self.tuning.theta, sites, sites) + 1 - explained @ explained.T

    def _explained(self, sites: Sites) -> Floats:
        return (_COVARIANCE.matrix(self.tuning.theta, sites, self.sites) + 1) @ self.root


class LimitState:
    """All methods take (m, d) points z of standard normal space."""

    def __init__(self, joint: Joint, points: Floats, margins: Floats, failed: Floats) -> None:
        """Fit (n, k) margins at (n, d) points. The model gave none at the `failed` ones."""
        self.joint = joint
        sizes = np.abs(margins).mean(axis=0) + np.finfo(float).tiny
        margins = np.where(margins == 0, 1, margins / sizes)  # an output clipped there is in spec
        nearest = np.sort(np.argsort(np.abs(margins.min(axis=1)), kind="stable")[:_MOST_RUNS])
        sites, margins = sites_of(joint, points[nearest]), margins[nearest]
        self._constant = _CERTAIN * np.sign(margins[0])
        self.groups = [
            (own, Kriging.of(sites, margins[:, own])) for own in similar_margins(margins)
        ]
        self._success = None
        if len(failed):
            labels = np.r_[np.ones(len(nearest)), -np.ones(len(failed[:_MOST_RUNS]))]
            tried = sites_of(joint, np.r_[points[nearest], failed[:_MOST_RUNS]])
            self._success = Kriging.of(tried, labels[:, None])

    def points(self, z: Floats) -> Floats:
        """Return those at which to run the model: each part at the condition of its least U."""
        parts, conditions = self.joint.from_normal(z), self.joint.conditions
        if not conditions:
            return parts
        worst = self.u_at(parts, self.settings).min(axis=2).argmin(axis=0)
        return conditions.applied(parts, self.settings[worst])

    def u_at(self, parts: Floats, settings: Floats) -> Floats:
        """Return the (settings, parts, k) U of each margin, given the parts as points."""
        return at_settings(self.joint, self._of_points, parts, settings)

    @cached_property
    def settings(self) -> Floats:
        """The critical conditions."""
        return critical_conditions(self.joint, self._of_points).settings

    @cached_property
    def _coarse_settings(self) -> Floats:
        """These are enough to sort the parts, and far fewer in a range."""
        return critical_conditions(self.joint, self._of_points, halvings=0).settings

    def _of_points(self, points: Floats) -> Floats:
        return self._bounded(self._of_all, sites_of(self.joint, points))

    def _least(self, u_each: Callable[[Sites], Floats], z: Floats) -> Floats:
        def of_points(points: Floats) -> Floats:
            return self._bounded(u_each, sites_of(self.joint, points))

        parts = self.joint.from_normal(z)
        if not self.joint.conditions:
            return of_points(parts)
        applied = partial(self.joint.conditions.applied, parts)
        return reduce(np.minimum, (of_points(applied(own)) for own in self._coarse_settings))

    def u(self, z: Floats) -> Floats:
        """Return the least of each point's U."""
        return np.concatenate([block.min(axis=1) for block in self._blocks(z)])

    def sample(self, size: int, seed: Sequence[int]) -> ImportanceSample:
        def mode(kriging: Kriging) -> UFunction:
            return lambda z: self._least(kriging.u_each, z).min(axis=1)

        modes = [mode(kriging) for _, kriging in self.groups]
        return sample_at_failures(self.u, len(self.joint.names), size, seed, modes)

    def u_each(self, z: Floats) -> Floats:
        """Return the (m, k) U of each margin."""
        return np.concatenate(list(self._blocks(z)))

    def _blocks(self, z: Floats) -> Iterator[Floats]:
        for first in range(0, len(z), _BLOCK):
            yield self._least(self._of_all, z[first : first + _BLOCK])

    def _of_all(self, sites: Sites) -> Floats:
        u_each = np.tile(self._constant, (len(sites.standard), 1))
        for own, kriging in self.groups:
            u_each[:, own] = kriging.u_each(sites)
        return u_each

    def _bounded(self, u_each: Callable[[Sites], Floats], sites: Sites) -> Floats:
        """Where the model fails, it breaks no limit."""
        floor = -np.inf if self._success is None else -self._success.u_each(sites)
        return np.maximum(u_each(sites), floor)


def similar_margins(margins: Floats) -> list[Ints]:
    """Group those of (n, k) margins that vary."""
    varying = np.flatnonzero(np.ptp(margins, axis=0) > 0)
    if not len(varying):
        return []
    centred = (margins - margins.mean(axis=0))[:, varying]
    return [varying[members] for members in similar_columns(centred, _MOST_GROUPS)]
