"""Which sampler serves which focus."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lejagrid.methods.fitting import Fitting
from lejagrid.sampling.active_learning import ActiveLearning
from lejagrid.sampling.mixture import Mixture
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Runs
from lejagrid.sampling.sampler import Sampler


class Samplers(NamedTuple):
    leading: Sampler  # the one that the loop asks
    mixture: Mixture  # keeps the grid, and sees all rows; it may be the leading one


def samplers_for(
    problem: Problem, settings: Settings, runs: Runs, is_stage: bool = False
) -> Samplers:
    """A stage of `optimize` has too few runs to look far ahead."""
    fitting = Fitting(problem, settings, runs)
    if settings.focus == "statistics":
        # The points ahead are still run once a tolerance is met. And discrete points that recur
        # are copied, until the values of the first repeats show whether the model is noisy.
        is_eager = not (settings.tol or problem.is_discrete or is_stage)
        mixture = Mixture(problem, settings, runs, fitting.meets_tolerance, is_eager=is_eager)
        return Samplers(mixture, mixture)
    mixture = Mixture(problem, replace(settings, tol=0), runs, fitting.meets_tolerance)
    is_sharp = partial(fitting.is_sharp, mixture)
    return Samplers(ActiveLearning(problem, settings, runs, mixture, is_sharp), mixture)
