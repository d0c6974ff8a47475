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
from lejagrid.reliability.critical import at_settings
from lejagrid.reliability.importance import ImportanceSample

# The size of the sample of parts, and its bandwidth.
_QUICK, _FINE, _FINEST = (16, 0.8), (256, 0.3), (2048, 0.15)
_OPTIMISM, _CAUTION = 1.5, -1.0  # in standard errors
_RIVALS = 8
_CORRECTIONS, _CLOSE_ENOUGH = 5, 0.005  # of the required index
_NARROWINGS = 1 / 27, 1 / 9, 1 / 3, 1
_SURE = 1e-12  # no rate is told from 0 or 1 more finely


class Step(NamedTuple):
    best: Floats  # the best design so far,
    predicted_yield: float
    predicted_objective: float
    points: Floats  # and the runs to make next


def next_step(
    surrogate: MarginSurrogate,
    aim: Aim,
    region: Region,
    count: int,
    explores: bool,
    seed: list[int],
) -> Step:
    """The runs go to the best design; and if it `explores`, to those that may yet be better."""
    settings = critical_settings(surrogate, aim, region.centre)
    hopeful = Search(
        Forecast(surrogate, aim, settings, *_QUICK, _OPTIMISM), region, _required_index(aim)
    )
    rivals = hopeful.population(seed)
    boldest = hopeful.improved(rivals[0], hopeful.forecast)
    quick = replace(hopeful.forecast, optimism=0 if explores else _CAUTION)
    search, best = _best_design(quick, region, np.r_[[boldest], rivals], _FINE)

    designs = np.tile(best, (2 * _RIVALS, 1))
    if explores:
        designs = np.r_[designs, np.tile(boldest, (_RIVALS, 1)), rivals[:_RIVALS]]
    rng = np.random.default_rng(seed)
    points = infill_points(surrogate, designs, search.forecast.settings, count, rng)
    index, cost = search.forecast(best[None])
    return Step(best, float(special.ndtr(index[0])), aim.sign * float(cost[0]), points)


class Choice:
    """The best `design` on a surrogate, and its predicted `rate` out of spec.

    If the last runs have confirmed the region's centre, a better mean is not sought far from it:
    no run would test that move, and the optimiser would go where the surrogate is too hopeful.
    """

    design: Floats
    rate: float
    sample: tuple[ImportanceSample, Floats]  # from which that comes; see `Forecast.near_limits`

    def __init__(
        self,
        surrogate: MarginSurrogate,
        aim: Aim,
        region: Region,
        is_confirmed: bool,
        seed: list[int],
    ) -> None:
        settings = critical_settings(surrogate, aim, region.centre)
        self._quick = quick = Forecast(surrogate, aim, settings, *_QUICK, _CAUTION)
        self._stays_near = is_confirmed and aim.output is not None
        if self._stays_near:
            self._search = _finer(quick, region, region.centre, _FINE)
            self._move_to(self._nearest_at_required_index())
        else:
            rivals = Search(quick, region, _required_index(aim)).population(seed)
            accuracy = _FINE if aim.has_objective else _FINEST  # `require` corrects the coarser one
            self._search, design = _best_design(quick, region, rivals, accuracy)
            self._move_to(design)

    @property
    def may_fail(self) -> bool:
        """Tell whether the model is expected to fail for any part of the sample."""
        surrogate, settings = self._quick.surrogate, self._search.forecast.settings
        points = surrogate.joint.from_normal(self.sample[0].z)
        parts = surrogate.space.parts(self.design[None], points)[0]
        return bool(at_settings(surrogate.joint, surrogate.fails, parts, settings).any())

    def require(self, rate: float) -> None:
        """Take the cheapest design with at most this rate; or else that with the lowest rate."""
        # The smoothing biases the index. So search for the smoothed one that gives this rate.
        too_low, high_enough, safe = -np.inf, np.inf, None
        for attempt in range(_CORRECTIONS + 1):
            smoothed = self._search.forecast(self.design[None]).beta[0]
            lacking = special.ndtri(self.rate) - special.ndtri(rate)
            if lacking > _CLOSE_ENOUGH:
                too_low = max(too_low, smoothed)
            elif smoothed < high_enough:
                high_enough, safe = smoothed, self.design
            required = smoothed + np.clip(lacking, -1, 1)
            if not too_low < required < high_enough and np.isfinite(too_low + high_enough):
                required = (too_low + high_enough) / 2
            is_settled = min(abs(lacking), abs(required - self._search.required)) < _CLOSE_ENOUGH
            if is_settled or attempt == _CORRECTIONS:
                break
            self._search = replace(self._search, required=required)
            if self._stays_near:
                self._move_to(self._nearest_at_required_index())
            else:
                self._move_to(self._search.improved(self.design, self._quick))
        if safe is not None and not np.array_equal(safe, self.design):
            self._move_to(safe)

    def _nearest_at_required_index(self) -> Floats:
        search, space = self._search, self._quick.surrogate.space
        design = search.region.centre
        for factor in _NARROWINGS:
            near = replace(search, region=search.region.narrowed(space, factor))
            design = near.improved(design, self._quick)
            if abs(search.forecast(design[None]).beta[0] - search.required) < _CLOSE_ENOUGH:
                break
        return design

    def _move_to(self, design: Floats) -> None:
        self.design = self._quick.surrogate.space.rounded(design)
        sample, u = self.sample = self._search.forecast.near_limits(self.design)
        self.rate = float(np.clip(sample.weights @ special.ndtr(-u), _SURE, 1 - _SURE))


def _best_design(
    quick: Forecast, region: Region, rivals: Floats, accuracy: tuple[int, float]
) -> tuple[Search, Floats]:
    search = Search(quick, region, _required_index(quick.aim))
    start = search.best_of(np.r_[[region.centre], rivals])
    search = _finer(quick, region, start, accuracy)
    return search, search.improved(search.best_of(np.array([region.centre, start])), quick)


def _finer(quick: Forecast, region: Region, design: Floats, accuracy: tuple[int, float]) -> Search:
    """Return a search on a larger sample, at the conditions that matter near this design."""
    required, (size, bandwidth) = _required_index(quick.aim), accuracy
    if np.isfinite(required):  # the fewer parts may fail, the more the clouds must stand in
        failing = size * special.ndtr(-required)
        bandwidth = float(np.clip(quick.bandwidth / np.sqrt(failing), bandwidth, quick.bandwidth))
    settings = critical_settings(quick.surrogate, quick.aim, design)
    forecast = replace(quick, settings=settings, size=size, bandwidth=bandwidth)
    return Search(forecast, region, required)


def _required_index(aim: Aim) -> float:
    if aim.min_yield is None or not aim.has_objective:
        return np.inf
    return float(special.ndtri(aim.min_yield))
