"""Weighted Leja sequences: z_0 is the mean, and z_n maximises √ρ(t) ∏_{k<n} |t − z_k|."""

from bisect import bisect
from functools import lru_cache
from threading import Lock

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.densities import Density
from lejagrid.inputs.discrete import Discrete
from lejagrid.rules.rule import Rule

# A new node is probed itself, and at these shares of the gaps below and above it.
_GAP_PROBES = np.r_[[[0, 0]], np.kron(np.eye(2), np.arange(1, 8)[:, None] / 8)]
_COARSE, _FINE = np.linspace(0, 1, 17), np.linspace(0, 1, 129)
_AROUND = np.array([-1, 0, 1])
_MARGIN = 0.1  # how far, in the logarithm, a probe can lie below the maximum beside it
_TIE = 1e-10
_FAINTEST = -600.0  # past this log-density the Newton basis would overflow

# Central differences of eighth order, for the first and second derivative.
_STENCIL = np.arange(-4.0, 5.0)
_SLOPE = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])
_CURVATURE = np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040


class Leja(Rule):
    """The weighted Leja rule of a continuous distribution: nested for every n.

    The nodes come in sequence order. The first is the mean; of two equally good nodes the smaller
    comes first.

    Parameters
    ----------
    distribution
        A frozen SciPy distribution, one of SciPy's newer classes, or one of Chaospy's.

    References
    ----------
    - Narayan and Jakeman, *SIAM Journal on Scientific Computing* 36, 2014.

    Examples
    --------
    >>> from scipy import stats
    >>> nodes, weights = Leja(stats.uniform(0, 1)).quadrature(3)
    >>> nodes, weights.round(4)
    (array([0.5, 0. , 1. ]), array([0.6667, 0.1667, 0.1667]))
    """

    name = "leja"

    def _sequence(self, n: int) -> Floats:
        return _search_for(self.marginal.density, False).first(n)


class TaperedLeja(Leja):
    """The Leja sequence for a small mean-square error, which `strategy="auto"` uses.

    On a bounded support [a, b] the weight gains the factor ((t − a)(b − t))^¼, with which the
    orthonormal polynomials oscillate evenly. The nodes keep off the ends, as Gauss nodes do, and
    the terms that a grid leaves out have smaller norms.
    """

    def _sequence(self, n: int) -> Floats:
        return _search_for(self.marginal.density, self.marginal.density.bounded).first(n)


class DiscreteLeja(Leja):
    """The Leja sequence among a discrete input's values, from the one nearest to the mean."""

    def _sequence(self, n: int) -> Floats:
        density = self.marginal.density
        assert isinstance(density, Discrete)
        nodes = [density.atoms[np.abs(density.atoms - density.mean).argmin()]]
        heights = 0.5 * np.log(density.probabilities)
        with np.errstate(divide="ignore"):
            while len(nodes) < n:
                heights += np.log(np.abs(density.atoms - nodes[-1]))
                nodes.append(density.atoms[np.argmax(heights >= heights.max() - _TIE)])
        return np.array(nodes)


class AllAtOnce(Rule):
    """For words, which have no order: the likeliest one, and at level 1 all the others."""

    name = "choice"

    def size(self, level: int) -> int:
        return len(self.marginal.words) + level - 1 if level else 1

    def _sequence(self, n: int) -> Floats:
        density = self.marginal.density
        assert isinstance(density, Discrete)
        return density.atoms[np.argsort(-density.probabilities, kind="stable")][:n]


class _NodeSearch:
    """A growing sequence. The log-objective is kept up to date on probes in every gap."""

    def __init__(self, density: Density, tapered: bool) -> None:
        self._density, self._tapered = density, tapered
        self._lock = Lock()
        self._nodes = np.empty(0)
        marks = density.landmarks
        self._probes = np.unique(np.linspace(marks[:-1], marks[1:], 9))
        with np.errstate(divide="ignore", invalid="ignore"):
            self._heights = self._objective(self._probes)
        self._fences: list[float] = [marks[0], marks[-1]]  # both ends, and the nodes in order
        self._exhausted = False

    def first(self, n: int) -> Floats:
        with self._lock, np.errstate(divide="ignore", invalid="ignore"):
            while len(self._nodes) < n and not self._exhausted:
                node = self._best() if len(self._nodes) else self._density.mean
                self._exhausted = len(self._nodes) > 0 and self._is_too_faint(node)
                if not self._exhausted:
                    self._append(node)
            return self._nodes[:n].copy()

    def _is_too_faint(self, node: float) -> bool:
        return bool(self._density.log_pdf(np.array([node]))[0] < _FAINTEST)

    def _log_weight(self, t: Floats) -> Floats:
        weight = 0.5 * self._density.log_pdf(t)
        if self._tapered:
            weight += 0.25 * np.log((t - self._density.lower) * (self._density.upper - t))
        return weight

    def _objective(self, t: Floats) -> Floats:
        distances = np.log(np.abs(t[..., None] - self._nodes)).sum(axis=-1)
        return np.fmax(self._log_weight(t) + distances, -np.inf)

    def _append(self, node: float) -> None:
        place = bisect(self._fences, node, 1, len(self._fences) - 1)
        below, above = self._fences[place - 1 : place + 1]
        self._fences.insert(place, node)
        self._nodes = np.concatenate([self._nodes, [node]])
        fresh = node + _GAP_PROBES @ [below - node, above - node]
        # A probe within round-off of another would pose as a maximum with no room around it.
        after = self._probes[1:-1].searchsorted(fresh) + 1
        left, right = self._probes[after - 1], self._probes[after]
        fresh = fresh[np.minimum(fresh - left, right - fresh) > 1e-4 * (right - left)]

        heights = np.fmax(self._heights + np.log(np.abs(self._probes - node)), -np.inf)
        probes = np.concatenate([self._probes, fresh])
        order = probes.argsort(kind="stable")
        self._probes = probes[order]
        self._heights = np.concatenate([heights, self._objective(fresh)])[order]

    def _best(self) -> float:
        heights, highest = self._heights, self._heights.max()
        if highest == np.inf:  # a pole of the density
            return float(self._probes[heights.argmax()])
        (near,) = (heights >= highest - _MARGIN).nonzero()
        before, after = np.maximum(near - 1, 0), np.minimum(near + 1, len(heights) - 1)
        peaks = heights[near] >= np.maximum(heights[before], heights[after])
        t, height = self._zoom(self._probes[before[peaks]], self._probes[after[peaks]], _COARSE)
        close = height[:, 1] >= height.max() - _MARGIN / 10
        t, height = self._zoom(t[close, 0], t[close, 2], _FINE)

        # Values fix a smooth maximum to half the digits only; its derivative gives the rest.
        (left, middle, right), (first, second, third) = t.T, height.T
        vertex = middle + (right - left) * (first - third) / (4 * (first - 2 * second + third))
        best = self._newton(vertex)
        best_height = self._objective(best)
        rough = ~((left <= best) & (best <= right) & (best_height >= second - 1e-12))
        if rough.any():  # at a kink or an end, values do fix it
            t = t[rough]
            for _ in range(8):
                t, height = self._zoom(t[:, 0], t[:, 2], _FINE)
            best[rough], best_height[rough] = t[:, 1], height[:, 1]
        return float(best[best_height >= best_height.max() - _TIE].min())

    def _zoom(self, left: Floats, right: Floats, steps: Floats) -> tuple[Floats, Floats]:
        """Return each bracket's highest point between its two neighbours, and their heights."""
        grid = left[:, None] + (right - left)[:, None] * steps
        grid[:, -1] = right
        heights = self._objective(grid)
        around = np.minimum(
            np.maximum(heights.argmax(axis=1)[:, None] + _AROUND, 0), len(steps) - 1
        )
        rows = np.arange(len(left))[:, None]
        return grid[rows, around], heights[rows, around]

    def _newton(self, t: Floats) -> Floats:
        """Take one Newton step towards a zero of the objective's derivative."""
        offsets = t[:, None] - self._nodes
        to_ends = np.minimum(t - self._density.lower, self._density.upper - t)
        step = np.minimum(np.abs(offsets).min(axis=1), to_ends) / 100
        samples = self._log_weight(t[:, None] + step[:, None] * _STENCIL)
        slope = (samples[:, 5:] - samples[:, 3::-1]) @ _SLOPE / step + (1 / offsets).sum(axis=1)
        curvature = samples @ _CURVATURE / step**2 - (1 / offsets**2).sum(axis=1)
        return t - slope / curvature


@lru_cache(maxsize=256)
def _search_for(density: Density, tapered: bool) -> _NodeSearch:
    return _NodeSearch(density, tapered)
