"""The design at the end of the search, which the remaining runs will validate."""

from dataclasses import replace

import numpy as np
from scipy import special

from lejagrid.arrays import Floats
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.predictor import Predictor, critical_settings
from lejagrid.optimization.region import TrustRegion
from lejagrid.optimization.search import SurrogateSearch
from lejagrid.optimization.steps import (
    CAUTION,
    FINE,
    FINEST,
    QUICK,
    best_design,
    finer_search,
    required_index,
)
from lejagrid.optimization.surrogate import MarginSurrogate
from lejagrid.reliability.critical import at_settings
from lejagrid.reliability.importance import ImportanceSample

_CORRECTIONS, _CLOSE_ENOUGH = 5, 0.005  # of the required index
_NARROWINGS = 1 / 27, 1 / 9, 1 / 3, 1
_SURE = 1e-12  # no rate is told from 0 or 1 more finely


class FinalDesign:
    """The best `design` on a surrogate, and its predicted `rate` out of spec.

    If the last runs have confirmed the region's centre, a better mean is not sought far from it:
    no run would test that move, and the optimiser would go where the surrogate is too hopeful.
    """

    design: Floats
    rate: float
    sample: tuple[ImportanceSample, Floats]  # from which that comes; see `Predictor.near_limits`

    def __init__(
        self,
        surrogate: MarginSurrogate,
        aim: Aim,
        region: TrustRegion,
        is_confirmed: bool,
        seed: list[int],
    ) -> None:
        settings = critical_settings(surrogate, aim, region.centre)
        self._quick = quick = Predictor(surrogate, aim, settings, *QUICK, CAUTION)
        self._stays_near = is_confirmed and aim.output is not None
        if self._stays_near:
            self._search = finer_search(quick, region, region.centre, FINE)
            self._move_to(self._nearest_at_required_index())
        else:
            rivals = SurrogateSearch(quick, region, required_index(aim)).population(seed)
            accuracy = FINE if aim.has_objective else FINEST  # `require` corrects the coarser one
            self._search, design = best_design(quick, region, rivals, accuracy)
            self._move_to(design)

    @property
    def may_fail(self) -> bool:
        """Tell whether the model is expected to fail for any part of the sample."""
        surrogate, settings = self._quick.surrogate, self._search.predictor.settings
        points = surrogate.joint.from_normal(self.sample[0].z)
        parts = surrogate.space.parts(self.design[None], points)[0]
        return bool(at_settings(surrogate.joint, surrogate.fails, parts, settings).any())

    def require(self, rate: float) -> None:
        """Take the cheapest design with at most this rate; or else that with the lowest rate."""
        # The smoothing biases the index. So search for the smoothed one that gives this rate.
        too_low, high_enough, safe = -np.inf, np.inf, None
        for attempt in range(_CORRECTIONS + 1):
            smoothed = self._search.predictor(self.design[None]).beta[0]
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
            if abs(search.predictor(design[None]).beta[0] - search.required) < _CLOSE_ENOUGH:
                break
        return design

    def _move_to(self, design: Floats) -> None:
        self.design = self._quick.surrogate.space.rounded(design)
        sample, u = self.sample = self._search.predictor.near_limits(self.design)
        self.rate = float(np.clip(sample.weights @ special.ndtr(-u), _SURE, 1 - _SURE))
