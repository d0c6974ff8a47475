"""Weighted Leja sequences: z_0 is the mean, and z_n maximises √ρ(t) ∏_{k<n} |t − z_k|."""

from functools import lru_cache
from threading import Lock

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.rules.densities import Density
from lejagrid.rules.rule import Rule

_GAP_PROBES = np.linspace(0, 1, 9)[1:-1]
_COARSE, _FINE = np.linspace(0, 1, 17), np.linspace(0, 1, 129)
_MARGIN = 0.1  # how far, in the logarithm, a probe can lie below the maximum beside it
_TIE = 1e-10
_FAINTEST = -600.0  # past this log-density the Newton basis would overflow

# Central differences of eighth order, for the first and second derivative.
_STENCIL = np.arange(-4.0, 5.0)
_SLOPE = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])
_CURVATURE = np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040


class Leja(Rule):
    """The weighted Leja rule of a continuous distribution: nested for every n.

    `quadrature(n)` gives the nodes in sequence order. The first is the mean; of two equally
    good nodes the smaller comes first.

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


class _Search:
    """A growing sequence. The log-objective is kept up to date on probes in every gap."""

    def __init__(self, density: Density, tapered: bool) -> None:
        self._density, self._tapered = density, tapered
        self._lock = Lock()
        self._nodes = np.empty(0)
        marks = density.landmarks
        self._probes = np.unique(np.linspace(marks[:-1], marks[1:], 9))
        with np.errstate(divide="ignore", invalid="ignore"):
            self._heights = self._objective(self._probes)
        self._exhausted = False

    def first(self, n: int) -> Floats:
        with self._lock, np.errstate(divide="ignore", invalid="ignore"):
            while len(self._nodes) < n and not self._exhausted:
                node = self._best() if len(self._nodes) else self._density.mean
                height = self._density.log_pdf(np.array([node]))[0]
                self._exhausted = len(self._nodes) > 0 and height < _FAINTEST
                if not self._exhausted:
                    self._append(node)
            return self._nodes[:n].copy()

    def _log_weight(self, t: Floats) -> Floats:
        weight = 0.5 * self._density.log_pdf(t)
        if self._tapered:
            weight += 0.25 * np.log((t - self._density.lower) * (self._density.upper - t))
        return weight

    def _objective(self, t: Floats) -> Floats:
        distances = np.log(np.abs(t[..., None] - self._nodes)).sum(axis=-1)
        return np.fmax(self._log_weight(t) + distances, -np.inf)

    def _append(self, node: float) -> None:
        below = self._nodes[self._nodes < node].max(initial=self._probes[0])
        above = self._nodes[self._nodes > node].min(initial=self._probes[-1])
        self._nodes = np.append(self._nodes, node)
        fresh = np.concatenate(
            [[node], node + (below - node) * _GAP_PROBES, node + (above - node) * _GAP_PROBES]
        )
        # A probe within round-off of another would pose as a maximum with no room around it.
        place = self._probes[1:-1].searchsorted(fresh) + 1
        room = np.minimum(fresh - self._probes[place - 1], self._probes[place] - fresh)
        fresh = fresh[room > 1e-4 * (self._probes[place] - self._probes[place - 1])]

        heights = np.fmax(self._heights + np.log(np.abs(self._probes - node)), -np.inf)
        self._probes, kept = np.unique(np.concatenate([self._probes, fresh]), return_index=True)
        self._heights = np.concatenate([heights, self._objective(fresh)])[kept]

    def _best(self) -> float:
        heights = self._heights
        if np.isposinf(heights.max()):  # a pole of the density
            return float(self._probes[np.argmax(heights)])
        padded = np.concatenate([[-np.inf], heights, [-np.inf]])
        peaks = np.flatnonzero(
            (heights >= np.maximum(padded[:-2], padded[2:])) & (heights >= heights.max() - _MARGIN)
        )
        left = self._probes[np.maximum(peaks - 1, 0)]
        right = self._probes[np.minimum(peaks + 1, len(heights) - 1)]
        left, right, t, height = self._zoom(left, right, _COARSE)
        close = height >= height.max() - _MARGIN / 10
        left, right, t, height = self._zoom(left[close], right[close], _FINE)

        # Values fix a smooth maximum to half the digits only; its derivative gives the rest.
        polished = self._newton(self._newton(t))
        polished_height = self._objective(polished)
        smooth = (left <= polished) & (polished <= right) & (polished_height >= height - 1e-12)
        t[smooth], height[smooth] = polished[smooth], polished_height[smooth]
        if not smooth.all():  # at a kink or an end, values do fix it
            _, _, t[~smooth], height[~smooth] = self._zoom(left[~smooth], right[~smooth], _FINE, 8)
        return float(t[height >= height.max() - _TIE].min())

    def _zoom(
        self, left: Floats, right: Floats, steps: Floats, times: int = 1
    ) -> tuple[Floats, ...]:
        """Shrink each bracket around its highest point; return it, that point and its height."""
        rows = np.arange(len(left))
        for _ in range(times):
            grid = left[:, None] + (right - left)[:, None] * steps
            grid[:, -1] = right
            heights = self._objective(grid)
            best = heights.argmax(axis=1)
            left = grid[rows, np.maximum(best - 1, 0)]
            right = grid[rows, np.minimum(best + 1, len(steps) - 1)]
        return left, right, grid[rows, best], heights[rows, best]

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
def _search_for(density: Density, tapered: bool) -> _Search:
    return _Search(density, tapered)
