"""One step of the search, and the choice of the design at its end."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.arrays import Floats
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.forecast import Forecast, critical_settings
from lejagrid.optimization.infill import infill_points
from lejagrid.optimization.region import Region
from lejagrid.optimization.search import Search
from lejagrid.optimization.surrogate import MarginSurrogate

# The size of the sample of parts, and its bandwidth.
_QUICK, _FINE, _FINEST = (16, 0.8), (256, 0.3), (2048, 0.15)
_OPTIMISM, _CAUTION = 1.5, -0.5  # in standard errors
_CORRECTIONS, _CLOSE_ENOUGH = 5, 0.005  # of the required index
_SURE = 1e-12  # no rate is told from 0 or 1 more finely


class Step(NamedTuple):
    best: Floats  # the best design so far,
    predicted_yield: float
    predicted_objective: float
    points: Floats  # and the runs to make next


def next_step(
    surrogate: MarginSurrogate, aim: Aim, region: Region, count: int, seed: list[int]
) -> Step:
    """The runs go to the best design, and to those that may be better for all that is known."""
    settings = critical_settings(surrogate, aim, region.centre)
    hopeful = Forecast(surrogate, aim, settings, *_QUICK, _OPTIMISM)
    rivals = Search(hopeful, region, _required_index(aim)).population(seed)
    search, best = _best_design(replace(hopeful, optimism=_CAUTION), region, rivals, _FINE)

    half, rng = len(rivals) // 2, np.random.default_rng(seed)
    designs = np.r_[rivals[:half], np.tile(best, (half, 1))]
    points = infill_points(surrogate, designs, search.forecast.settings, count, rng)
    index, cost = search.forecast(best[None])
    return Step(best, float(special.ndtr(index[0])), aim.sign * float(cost[0]), points)


class Choice:
    """The best `design` on a surrogate, and its predicted `rate` out of spec."""

    design: Floats
    rate: float

    def __init__(
        self, surrogate: MarginSurrogate, aim: Aim, region: Region, seed: list[int]
    ) -> None:
        settings = critical_settings(surrogate, aim, region.centre)
        self._quick = Forecast(surrogate, aim, settings, *_QUICK, _CAUTION)
        rivals = Search(self._quick, region, _required_index(aim)).population(seed)
        self._search, design = _best_design(self._quick, region, rivals, _FINEST)
        self._move_to(design)

    def require(self, rate: float) -> None:
        """Take the cheapest design with at most this rate; or else that with the lowest rate."""
        # The smoothing biases the index. So search for the smoothed one that gives this rate.
        too_low, high_enough, safe = -np.inf, np.inf, None
        for attempt in range(_CORRECTIONS + 1):
            smoothed = self._search.forecast(self.design[None]).index[0]
            lacking = special.ndtri(self.rate) - special.ndtri(rate)
            if lacking > _CLOSE_ENOUGH:
                too_low = max(too_low, smoothed)
            elif smoothed < high_enough:
                high_enough, safe = smoothed, (self.design, self.rate)
            required = smoothed + np.clip(lacking, -1, 1)
            if not too_low < required < high_enough and np.isfinite(too_low + high_enough):
                required = (too_low + high_enough) / 2
            is_settled = min(abs(lacking), abs(required - self._search.required)) < _CLOSE_ENOUGH
            if is_settled or attempt == _CORRECTIONS:
                break
            self._search = replace(self._search, required=required)
            self._move_to(self._search.improved(self.design, self._quick))
        self.design, self.rate = safe or (self.design, self.rate)

    def _move_to(self, design: Floats) -> None:
        self.design = self._quick.surrogate.space.rounded(design)
        self.rate = float(np.clip(self._search.forecast.rate(self.design), _SURE, 1 - _SURE))


def _best_design(
    quick: Forecast, region: Region, rivals: Floats, accuracy: tuple[int, float]
) -> tuple[Search, Floats]:
    surrogate, aim, required = quick.surrogate, quick.aim, _required_index(quick.aim)
    start = Search(quick, region, required).best_of(np.r_[[region.centre], rivals])
    settings, (size, bandwidth) = critical_settings(surrogate, aim, start), accuracy
    if np.isfinite(required):  # the fewer parts may fail, the more the clouds must stand in
        failing = size * special.ndtr(-required)
        bandwidth = float(np.clip(quick.bandwidth / np.sqrt(failing), bandwidth, quick.bandwidth))
    search = Search(
        replace(quick, settings=settings, size=size, bandwidth=bandwidth), region, required
    )
    return search, search.improved(search.best_of(np.array([region.centre, start])), quick)


def _required_index(aim: Aim) -> float:
    if aim.min_yield is None or not aim.has_objective:
        return np.inf
    return float(special.ndtri(aim.min_yield))
