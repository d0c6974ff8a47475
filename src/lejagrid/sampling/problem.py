"""What is to be found out, and how the runs for it are chosen."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from lejagrid.arrays import Floats, Values, as_count, as_tolerance
from lejagrid.formats.layout import Layout
from lejagrid.inputs.discrete import Discrete
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.marginal import Marginal, at_quantiles
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.limits import check_grid_size
from lejagrid.outputs.declarations import Declarations
from lejagrid.sampling.runs import Run

FEWEST_TO_STOP = 64  # random points that must confirm a tolerance
_PRINTED_DIGITS = 1e-6  # a solver may print its sentinel value in single precision


@dataclass(frozen=True)
class Problem:
    """A call from Python and a study file each describe one of these."""

    marginals: dict[str, Marginal]
    correlation: dict[tuple[str, str], float] = field(default_factory=dict)
    data: tuple[Run, ...] = ()  # the user's earlier runs
    failed_values: tuple[float, ...] = ()  # what the model returns in place of a result
    declared: Declarations = field(default_factory=Declarations)  # the outputs and their limits
    layout: Layout | None = None  # of the data, if they name their outputs
    is_random: bool = False  # whether the model is known to draw random numbers of its own

    @cached_property
    def sampled(self) -> Joint:
        """The inputs from which runs are drawn. A result may describe others."""
        return Joint.of(self.marginals, self.correlation)

    @property
    def dimension(self) -> int:
        return len(self.marginals)

    @cached_property
    def is_discrete(self) -> bool:
        """Tell whether every input is, so that random points can coincide."""
        return all(isinstance(marginal.density, Discrete) for marginal in self.marginals.values())

    def quasi_random_points(self, count: int, seed: int | list[int], first: int = 0) -> Floats:
        """Return the points first, ..., count − 1 of a scrambled Sobol' sequence."""
        unit = sobol_points(self.dimension, count, seed)[first:]
        if self.correlation:
            unit = special.ndtr(self.sampled.scores(unit))
        return at_quantiles(self.marginals.values(), unit)

    def held_out_points(self, count: int) -> Floats:
        """Return random points that play no part in the method. More of them extend fewer."""
        check_grid_size(count, self.dimension, "validation")
        unit = np.random.default_rng(0).random((count, self.dimension))
        if self.correlation:
            return self.sampled.points(unit)
        return at_quantiles(self.marginals.values(), unit)

    def sequence_name(self, seed: int) -> str:
        """Name the random points of a seed."""
        pairs = sorted((*sorted(pair), float(value)) for pair, value in self.correlation.items())
        return f"seed {seed}, correlations {pairs}"


@dataclass(frozen=True)
class Settings:
    """The options of the method "quantify", and of "grid", which is that of `adapt`."""

    method: str
    budget: int
    tol: float = 0.0
    seed: int = 0
    batch: int = 1
    on_failure: str = "stop"
    rule: str = "leja"
    strategy: str = "auto"
    checks: int = FEWEST_TO_STOP
    focus: str = "statistics"

    @property
    def skips_failures(self) -> bool:
        return self.on_failure == "skip"

    def checked(self, problem: Problem) -> "Settings":
        """Refuse a bad option by its name, before anything is run or stored."""
        if self.on_failure not in ("stop", "skip"):
            raise ValueError(f"on_failure must be 'stop' or 'skip', not {self.on_failure!r}")
        if not isinstance(self.strategy, str) or self.strategy not in ("auto", "paper"):
            raise ValueError(f"strategy must be 'auto' or 'paper', not {self.strategy!r}")
        if not isinstance(self.focus, str) or self.focus not in ("statistics", "yield"):
            raise ValueError(f"focus must be 'statistics' or 'yield', not {self.focus!r}")
        if self.focus == "yield" and not problem.declared.has_spec:
            raise ValueError("focus='yield' needs a spec to aim at, such as spec=lg.Spec(lower=0)")
        budget = as_count("budget", self.budget, 0 if problem.data else 1)
        check_grid_size(budget, problem.dimension, "the budget")
        return replace(
            self,
            budget=budget,
            tol=as_tolerance(self.tol),
            seed=as_count("seed", self.seed, 0),
            batch=as_count("batch", self.batch),
            checks=as_count("checks", self.checks, 0),
        )


def sentinel_reason(value: Values, failed_values: tuple[float, ...]) -> str | None:
    """Return why a run counts as failed, if one of its outputs is among `failed_values`."""
    for sentinel in failed_values:
        if (np.abs(value - sentinel) <= _PRINTED_DIGITS * abs(sentinel)).any():
            return f"an output is {sentinel:g}, which is among the failed_values"
    return None
