"""Which runs validate a surrogate, with what weight, and how an interpolant fares at them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.grids.interpolant import Interpolant
from lejagrid.sampling.runs import Role, Run, values_of

_PROBED_SHARE = 0.02  # the probability that all probes together stand for
_PROBE_WEIGHT = 0.5  # the most that one counts beside a random validation run


def validation_weights(runs: Sequence[Run]) -> Floats:
    """Return 1 for each quasi-random point, less for a probe or a corner, and else 0."""
    quasi_random, probes = (
        np.array([run.role in roles for run in runs], dtype=bool)
        for roles in ([Role.QUASI_RANDOM], [Role.PROBE, Role.CORNER])
    )
    probe_weight = _PROBED_SHARE * quasi_random.sum() / max(probes.sum(), 1)
    return quasi_random + probes * min(probe_weight, _PROBE_WEIGHT)


class ValidationSet(NamedTuple):
    points: Floats
    values: Values
    weights: Floats

    @classmethod
    def among(cls, runs: Sequence[Run]) -> "ValidationSet":
        weights = validation_weights(runs)
        rows = [k for k in np.flatnonzero(weights).tolist() if runs[k].source.value is not None]
        points = np.array([runs[row].point for row in rows])
        return cls(points, values_of(runs[row] for row in rows), weights[rows])

    def relative_errors(self, grid: Interpolant, round_off: float) -> Floats:
        """Return each output's RMS error over its standard deviation; 0 if it is round-off."""
        magnitude = np.abs(self.values).max(axis=0)
        on_grid = np.abs(grid.values).max(axis=0) + np.finfo(float).tiny
        magnitude = np.where(magnitude > 0, magnitude, on_grid)

        def rms(differences: Values) -> Floats:
            squares = np.abs(differences / magnitude) ** 2
            return np.sqrt(np.average(squares, axis=0, weights=self.weights))

        errors = rms(grid.extrapolate(self.points) - self.values)
        spreads = np.maximum(rms(self.values - self.values.mean(axis=0)), round_off)
        return np.where(errors > round_off, errors / spreads, 0)
