"""Find the best design on a predictor, with SciPy's optimisers.

Differential evolution (Storn and Price, 1997) finds the neighbourhood. SLSQP then
moves the continuous values, and the discrete ones step to their neighbours, one or two at a time.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import optimize

from lejagrid.arrays import Floats, Mask
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.optimization.polish import SLACK, Polish
from lejagrid.optimization.predictor import Prediction, Predictor
from lejagrid.optimization.region import TrustRegion

_POPULATION, _GENERATIONS = 32, 20
_SCREENED, _POLISHED, _MOST_MOVES = 12, 3, 30  # neighbours


@dataclass(frozen=True, eq=False)
class SurrogateSearch:
    """The cost counts among the designs with the `required` index; below it, only the index."""

    predictor: Predictor
    region: TrustRegion
    required: float  # infinite for the highest yield

    @property
    def _space(self) -> DesignSpace:
        return self.predictor.surrogate.space

    def ranks(self, predicted: Prediction) -> Floats:
        """Return a number for each design, which is less for a better one (Deb, 2000)."""
        index = np.arcsinh(predicted.beta)
        if not self.predictor.aim.has_objective:
            return -index
        cost = np.arctan(predicted.cost / self._unit_of_cost) - 1e-9 * index
        is_feasible = predicted.beta >= self.required - SLACK
        return np.where(is_feasible, cost, 2 + np.arcsinh(self.required) - index)

    def best_of(self, designs: Floats) -> Floats:
        return designs[self.ranks(self.predictor(designs)).argmin()]

    def population(self, seed: list[int]) -> Floats:
        """Return good designs from all over the region, the best first."""
        space, region = self._space, self.region
        unit = sobol_points(len(region.middle), _POPULATION, seed)
        found = optimize.differential_evolution(
            lambda x: self.ranks(self.predictor(space.nearest(space.from_unit(x.T)))),
            optimize.Bounds(region.lower, region.upper),
            init=np.r_[[region.middle], region.lower + unit * (region.upper - region.lower)],
            maxiter=_GENERATIONS,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=np.random.default_rng(seed),
        )
        ranked = found.population[np.argsort(found.population_energies, kind="stable")]
        return space.nearest(space.from_unit(ranked))

    def improved(self, design: Floats, screen: Predictor) -> Floats:
        """Return the best design near this one. A quicker predictor may `screen` its neighbours."""
        variables = self._space.variables
        is_continuous = np.array([own.options is None for own in variables])
        is_nominal = np.array([not own.is_tolerance for own in variables])
        starts = [design]
        if (is_nominal & ~is_continuous).any():
            starts += [*self._space.nearest(self._polished(design, is_nominal)[None])]
        design = self._best_polished(starts, is_continuous)
        for _ in range(0 if is_continuous.all() else _MOST_MOVES):
            neighbours = self._promising(self._neighbours(design), design, screen, _SCREENED)
            neighbours = self._promising(neighbours, design, self.predictor, _POLISHED)
            better = self.best_of(
                np.array([design, self._best_polished(neighbours, is_continuous)])
            )
            if np.array_equal(better[~is_continuous], design[~is_continuous]):
                break
            design = better
        return design

    def _best_polished(self, starts: Iterable[Floats], is_free: Mask) -> Floats:
        return self.best_of(np.array([self._polished(own, is_free) for own in starts]))

    def _promising(
        self, designs: Floats, rival: Floats, predictor: Predictor, count: int
    ) -> Floats:
        """Return the best, and those cheaper than the rival that lack least of the yield."""
        predicted = predictor(designs)
        cheaper = np.flatnonzero(predicted.cost < predictor(rival[None]).cost[0])
        cheaper = cheaper[np.argsort(-predicted.beta[cheaper], kind="stable")]
        best = np.argsort(self.ranks(predicted), kind="stable")
        return designs[np.union1d(best[:count], cheaper[:count])]

    def _neighbours(self, design: Floats) -> Floats:
        """Return those with one or two discrete values moved by a step, within the region."""
        moves = []
        for k, variable in enumerate(self._space.variables):
            if variable.options is not None:
                place = int(np.searchsorted(variable.options, design[k]))
                beside = variable.options[max(place - 1, 0) : place + 2]
                gaps = np.abs(variable.to_unit(beside) - self.region.middle[k])
                allowed = beside[(beside != design[k]) & (gaps <= self.region.radius[k])]
                moves += [(k, value) for value in allowed]
        pairs = [pair for pair in combinations(moves, 2) if pair[0][0] != pair[1][0]]
        neighbours = np.tile(design, (1 + len(moves) + len(pairs), 1))
        for row, own in enumerate([*zip(moves), *pairs], start=1):
            for k, value in own:
                neighbours[row, k] = value
        return neighbours[1:] if moves else neighbours

    def _polished(self, design: Floats, is_free: Mask) -> Floats:
        if not is_free.any():
            return design
        polish = Polish(self.predictor, self.region, design, is_free)
        return self.best_of(polish.designs(self.required))

    @cached_property
    def _unit_of_cost(self) -> float:
        return abs(float(self.predictor(self.region.centre[None]).cost[0])) or 1.0
