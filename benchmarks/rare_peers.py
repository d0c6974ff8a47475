"""OpenTURNS's estimates of a small probability. Both see the least margin, in normal scores."""

from contextlib import suppress
from typing import Any

import numpy as np
import openturns as ot
from scipy import special

from lejagrid.arrays import Floats

from rare_problems import Problem

_FORM_SHARE = 0.7  # of the budget, at most
_STEP = 1e-3  # of the finite differences

SOLVERS = ("AbdoRackwitz", "Cobyla")

ot.Log.Show(ot.Log.NONE)


class _Failure:
    """The event that the least margin is negative. It counts the runs."""

    def __init__(self, problem: Problem, seed: int) -> None:
        ot.RandomGenerator.SetSeed(seed)
        self._problem, self.runs, d = problem, 0, len(problem.inputs)
        self.nearest, self._least = np.zeros(d), np.inf  # the run that came nearest to the limit
        margin = ot.PythonFunction(d, 1, func_sample=self._margin)
        margin.setGradient(ot.NonCenteredFiniteDifferenceGradient(_STEP, margin.getEvaluation()))
        output = ot.CompositeRandomVector(margin, ot.RandomVector(ot.Normal(d)))
        self.event = ot.ThresholdEvent(output, ot.Less(), 0.0)

    def _margin(self, sample: Any) -> Floats:
        scores = np.clip(sample, -8, 8)
        self.runs += len(scores)
        columns = zip(self._problem.inputs, special.ndtr(scores).T, strict=True)
        margins = self._problem.least_margin(np.column_stack([x.ppf(u) for x, u in columns]))
        if (least := np.abs(margins).min()) < self._least:
            self.nearest, self._least = scores[np.abs(margins).argmin()], least
        return margins[:, None]


def form_and_importance_sampling(problem: Problem, budget: int, seed: int, name: str) -> float:
    """Search for the design point, and spend the rest of the budget around it."""
    failure, d = _Failure(problem, seed), len(problem.inputs)
    solver = getattr(ot, name)()
    solver.setStartingPoint([0.0] * d)
    if name == "Cobyla":
        solver.setRhoBeg(1.0)
    solver.setCheckStatus(False)
    solver.setMaximumConstraintError(1e-2)
    solver.setMaximumAbsoluteError(1e-2)
    solver.setStopCallback(lambda: failure.runs >= _FORM_SHARE * budget)
    with suppress(
        RuntimeError, TypeError, ValueError
    ):  # if it has not converged, its best run must do
        ot.FORM(solver, failure.event).run()
    centre = failure.nearest.tolist()
    experiment = ot.ImportanceSamplingExperiment(ot.Normal(centre, [1.0] * d))
    sampler = ot.ProbabilitySimulationAlgorithm(failure.event, experiment)
    sampler.setMaximumOuterSampling(1)
    sampler.setBlockSize(max(budget - failure.runs, 10))
    sampler.run()
    return sampler.getResult().getProbabilityEstimate()


def subset_sampling(problem: Problem, per_level: int, seed: int) -> tuple[float, int]:
    """Return the estimate, and the runs that it took."""
    failure = _Failure(problem, seed)
    sampler = ot.SubsetSampling(failure.event, 2.0, 0.1)
    sampler.setMaximumOuterSampling(1)
    sampler.setBlockSize(per_level)
    try:
        sampler.run()
    except (RuntimeError, TypeError):  # it finds no next level
        return 0.0, failure.runs
    return sampler.getResult().getProbabilityEstimate(), failure.runs
