"""Move the continuous values of one design to their best, by SLSQP (Kraft, 1988)."""

from typing import Any

import numpy as np
from scipy import optimize

from lejagrid.arrays import Floats, Mask
from lejagrid.optimization.predictor import Predictor
from lejagrid.optimization.region import TrustRegion

SLACK = 2e-3  # by which it may miss the required index
_ITERATIONS = 20
_STEP, _TOLERANCE = 1e-3, 1e-4  # in widths of the region
_INDEX, _COST = 0, 1


class Polish:
    """Its coordinates x go from 0 to 1 across the region, for each value that `is_free`."""

    def __init__(
        self, predictor: Predictor, region: TrustRegion, design: Floats, is_free: Mask
    ) -> None:
        self._forecast, self._design, self._is_free = predictor, design, is_free
        self._space = predictor.surrogate.space
        self._unit, self._lower = self._space.to_unit(design[None]), region.lower[is_free]
        self._width = region.upper[is_free] - self._lower
        self._known_values: dict[bytes, Floats] = {}
        self._known_slopes: dict[bytes, Floats] = {}

    def designs(self, required: float) -> Floats:
        """Return those that it has stopped at. The start is among them, as SLSQP may fail."""
        start = ((self._unit[0, self._is_free] - self._lower) / self._width).clip(0, 1)
        if self._forecast.aim.output is None:
            return self._designs_at(np.array([start, self._safest(start)]))
        tried = [start, self._cheapest(start, required)]
        if self._values(tried[-1])[_INDEX] < required - SLACK:
            tried.append(self._safest(start))
            if self._values(tried[-1])[_INDEX] > required:
                tried.append(self._cheapest(tried[-1], required))
        return self._designs_at(np.array(tried))

    def _safest(self, start: Floats) -> Floats:
        return self._minimized(start, _INDEX, -1, [])

    def _cheapest(self, start: Floats, required: float) -> Floats:
        scale = _TOLERANCE / SLACK  # as SLSQP has one tolerance for all
        constraint = {
            "type": "ineq",
            "fun": lambda x: scale * (self._values(x)[_INDEX] - required),
            "jac": lambda x: scale * self._slopes(x)[_INDEX],
        }
        return self._minimized(start, _COST, 1, [constraint])

    def _minimized(self, start: Floats, part: int, sign: int, constraints: list[Any]) -> Floats:
        scale = sign / (float(np.linalg.norm(self._slopes(start)[part])) or 1)
        offset = self._values(start)[part]
        found = optimize.minimize(
            lambda x: scale * (self._values(x)[part] - offset),
            start,
            jac=lambda x: scale * self._slopes(x)[part],
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=constraints,
            options={"maxiter": _ITERATIONS, "ftol": _TOLERANCE},
        )
        return np.nan_to_num(found.x).clip(0, 1)

    def _values(self, x: Floats) -> Floats:
        """Return the index and the cost."""
        if (key := x.tobytes()) not in self._known_values:
            self._known_values[key] = np.concatenate(self._forecast(self._designs_at(x[None])))
        return self._known_values[key]

    def _slopes(self, x: Floats) -> Floats:
        if (key := x.tobytes()) not in self._known_slopes:
            nudged = np.array(self._forecast(self._designs_at(x + _STEP * np.eye(len(x)))))
            self._known_slopes[key] = (nudged - self._values(x)[:, None]) / _STEP
        return self._known_slopes[key]

    def _designs_at(self, x: Floats) -> Floats:
        unit = self._unit.repeat(len(x), axis=0)
        unit[:, self._is_free] = self._lower + self._width * x
        return np.where(self._is_free, self._space.from_unit(unit), self._design)
