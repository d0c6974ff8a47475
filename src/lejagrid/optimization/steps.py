"""One step of the search: the best design so far, and the runs to make next."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.arrays import Floats
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.infill import infill_points
from lejagrid.optimization.predictor import Predictor, critical_settings
from lejagrid.optimization.region import TrustRegion
from lejagrid.optimization.search import SurrogateSearch
from lejagrid.optimization.surrogate import MarginSurrogate

# The size of the sample of parts, and its bandwidth.
QUICK, FINE, FINEST = (16, 0.8), (256, 0.3), (2048, 0.15)
_OPTIMISM, CAUTION = 1.5, -1.0  # in standard errors
_RIVALS = 8


class Step(NamedTuple):
    best: Floats  # the best design so far,
    predicted_yield: float
    predicted_objective: float
    points: Floats  # and the runs to make next


def next_step(
    surrogate: MarginSurrogate,
    aim: Aim,
    region: TrustRegion,
    count: int,
    explores: bool,
    seed: list[int],
) -> Step:
    """The runs go to the best design; and if it `explores`, to those that may yet be better."""
    settings = critical_settings(surrogate, aim, region.centre)
    hopeful = SurrogateSearch(
        Predictor(surrogate, aim, settings, *QUICK, _OPTIMISM), region, required_index(aim)
    )
    rivals = hopeful.population(seed)
    boldest = hopeful.improved(rivals[0], hopeful.predictor)
    quick = replace(hopeful.predictor, optimism=0 if explores else CAUTION)
    search, best = best_design(quick, region, np.r_[[boldest], rivals], FINE)

    designs = np.tile(best, (2 * _RIVALS, 1))
    if explores:
        designs = np.r_[designs, np.tile(boldest, (_RIVALS, 1)), rivals[:_RIVALS]]
    rng = np.random.default_rng(seed)
    points = infill_points(surrogate, designs, search.predictor.settings, count, rng)
    index, cost = search.predictor(best[None])
    return Step(best, float(special.ndtr(index[0])), aim.sign * float(cost[0]), points)


def best_design(
    quick: Predictor, region: TrustRegion, rivals: Floats, accuracy: tuple[int, float]
) -> tuple[SurrogateSearch, Floats]:
    search = SurrogateSearch(quick, region, required_index(quick.aim))
    start = search.best_of(np.r_[[region.centre], rivals])
    search = finer_search(quick, region, start, accuracy)
    return search, search.improved(search.best_of(np.array([region.centre, start])), quick)


def finer_search(
    quick: Predictor, region: TrustRegion, design: Floats, accuracy: tuple[int, float]
) -> SurrogateSearch:
    """Return a search on a larger sample, at the conditions that matter near this design."""
    required, (size, bandwidth) = required_index(quick.aim), accuracy
    if np.isfinite(required):  # the fewer parts may fail, the more the clouds must stand in
        failing = size * special.ndtr(-required)
        bandwidth = float(np.clip(quick.bandwidth / np.sqrt(failing), bandwidth, quick.bandwidth))
    settings = critical_settings(quick.surrogate, quick.aim, design)
    predictor = replace(quick, settings=settings, size=size, bandwidth=bandwidth)
    return SurrogateSearch(predictor, region, required)


def required_index(aim: Aim) -> float:
    if aim.min_yield is None or not aim.has_objective:
        return np.inf
    return float(special.ndtri(aim.min_yield))
