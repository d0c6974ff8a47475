"""Tell which curves gain from further quasi-random points, through their rational surrogate.

A grid's points lie on a few lines and far out, and teach such a surrogate much less.
"""

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.arrays import Floats, Mask, Values
from lejagrid.grids.interpolant import Interpolant
from lejagrid.regression.ensemble import sites_of
from lejagrid.regression.rational.contest import FEWEST_TO_CHOOSE_ORDER, curve_values, search_of
from lejagrid.regression.rational.curve import Curve
from lejagrid.regression.rational.orders import rms
from lejagrid.regression.rational.resonances import resonant_poles
from lejagrid.sampling.allocation import GOOD
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Run, Runs, points_of, succeeded, values_of
from lejagrid.sampling.validation import validation_weights

_FIRST_REVIEW, _REVIEWS = 24, 6  # the runs double from one review to the next
_LEAD = 1.25  # over the grid, and over a process of the curve's values
_STILL_GAINING = 0.75  # of the error at the review before
_CANDIDATES = 16  # times the runs so far: the random points of which the probes are the extremes
_PROBE_STREAM = 6


class ResonantCurves:
    def __init__(self, problem: Problem, runs: Runs, seed: int) -> None:
        self._runs = runs
        self._problem, self._seed, self._reviews = problem, seed, 0
        self._errors: dict[int, float] = {}  # of each curve that has led, by its first output
        self.outputs: Mask | bool = False  # those of the curves that gain

    def review(self, told: Sequence[Run], grid: Interpolant) -> Floats:
        """Judge the curves again if that is due, and return the points to probe."""
        runs, problem = succeeded(told), self._problem
        validation, curves = (
            np.flatnonzero(validation_weights(runs)),
            problem.declared.curves(self._runs.layout, grid.values[0]),
        )
        is_due = self._reviews < _REVIEWS and len(runs) >= _FIRST_REVIEW * 2**self._reviews
        if not (curves and is_due and len(validation) >= FEWEST_TO_CHOOSE_ORDER):
            return grid.points[:0]
        self._reviews += 1
        points, values = points_of(runs, problem.dimension), values_of(runs).reshape(len(runs), -1)
        of_grid = grid.extrapolate(points[validation]).reshape(len(validation), -1)
        gains, leading = np.zeros(values.shape[1], dtype=bool), []
        with threadpool_limits(1), np.errstate(all="ignore"):
            for curve in curves:
                truth = values[validation, curve.outputs]
                grid_error = rms(of_grid[:, curve.outputs] - truth)
                good = GOOD * rms(truth - truth.mean(axis=0))
                if grid_error <= good:
                    continue  # it will soon be ahead of any regression
                search = search_of(problem.sampled, curve, points, values, validation)
                error, plain = search.hopeful_errors()
                if _LEAD * error < min(plain, grid_error):
                    # A small error that has stopped falling is a floor, which a grid may pass.
                    before = self._errors.get(curve.first, np.inf)
                    gains[curve.outputs] = error > good or error < _STILL_GAINING * before
                    self._errors[curve.first] = error
                    leading.append(curve)
            self.outputs = gains.reshape(grid.values.shape[1:])
            if not leading:
                return points[:0]
            in_turn = leading[self._reviews % len(leading)]
            return self._most_detuned(
                in_turn, points[validation], values[validation], _CANDIDATES * len(runs)
            )

    def _most_detuned(self, curve: Curve, points: Floats, values: Values, size: int) -> Floats:
        """Of `size` random points, return those where its lines should lie lowest and highest.

        Nearly all of the error lies beyond the furthest run, where no other run sees it.
        """
        poles, problem = resonant_poles(curve.axis, curve_values(curve, values)[0]), self._problem
        if not poles.size:
            return points[:0]
        centres, x = poles.real.mean(axis=1), sites_of(problem.sampled, points).standard
        slopes = np.linalg.lstsq(x - x.mean(axis=0), centres - centres.mean())[0]
        candidates = problem.quasi_random_points(size, [_PROBE_STREAM, self._seed, self._reviews])
        detunings = sites_of(problem.sampled, candidates).standard @ slopes
        return candidates[np.unique([detunings.argmin(), detunings.argmax()])]
