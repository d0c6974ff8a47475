"""The method "optimize": the loop with its sampler, and the results before and after."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.result_file import Record
from lejagrid.arrays import Floats
from lejagrid.design import Design
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.distributions import Inputs, by_name
from lejagrid.inputs.joint import as_any_marginals
from lejagrid.inputs.pairs import Correlations
from lejagrid.methods.call import as_problem
from lejagrid.methods.fitting import Fitting
from lejagrid.methods.method import Method
from lejagrid.methods.quantification import QuantifyMethod
from lejagrid.methods.samplers import samplers_for
from lejagrid.optimization.aim import PRICE, Aim
from lejagrid.outputs.declarations import Declarations
from lejagrid.outputs.spec import Spec, Specs
from lejagrid.result import Result
from lejagrid.sampling.optimizer import SMALLEST_BUDGET, Optimizer
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Run, Runs, succeeded
from lejagrid.sampling.sampler import Sampler
from lejagrid.sampling.stages import RunsAtDesign, Stage, possible_parts


class Task(NamedTuple):
    """What `optimize` is asked, besides the problem of the design as given."""

    space: DesignSpace
    aim: Aim

    @classmethod
    def of(cls, inputs: Inputs, minimize: Any, maximize: Any, min_yield: Any) -> "Task":
        space = DesignSpace(by_name(inputs))
        return cls(space, Aim.of(minimize, maximize, min_yield, space.has_prices))

    def checked(self, problem: Problem, settings: Settings) -> Settings:
        """Refuse what cannot be optimised, before anything is run or stored."""
        if not problem.declared.has_spec:
            raise ValueError("to optimise a design, give at least one output a spec")
        settings = settings.checked(problem)
        if settings.budget < SMALLEST_BUDGET:
            raise ValueError(
                f"to search for a design and then validate it, the budget must be at least "
                f"{SMALLEST_BUDGET}, not {settings.budget}"
            )
        return replace(settings, tol=0.0)


class OptimizeMethod(Method):
    def __init__(self, problem: Problem, settings: Settings, runs: Runs, task: Task) -> None:
        self._task = task
        self._optimizer = Optimizer(
            problem, settings, runs, *task, self._sampler_at, self._rehearse
        )
        super().__init__(problem, settings, runs, self._optimizer)

    @property
    def starts_again(self) -> bool:
        """Tell whether all of the store's earlier searches had another aim, or other inputs."""
        return not self._optimizer.stored and any(run.stage for run in self._runs.done())

    @property
    def last_rows(self) -> list[Run]:
        """Those of the stage that it has come to."""
        return self._rows_of(self._optimizer.stage)

    @property
    def progress(self) -> str:
        """What the runs are for just now, and the best yield that the search has predicted."""
        stage = self._optimizer.stage
        if stage.name in ("start", "validation"):
            return "validating the " + ("start" if stage.name == "start" else "chosen design")
        if stage.predicted_yield is None:
            return "searching"
        best, aim = f"best yield so far {stage.predicted_yield:.1%}", self._task.aim
        if aim.has_objective:
            best += f" with {aim.output or PRICE} {stage.predicted_objective:.4g}"
        return f"{best} (predicted)"

    def design(self, output_names: Sequence[str] = (), cautions: Sequence[str] = ()) -> Design:
        """Return the chosen design, with the result of the runs that were told at it so far.

        Parameters
        ----------
        output_names, cautions
            As in `Quantification.result`.
        """
        stage, optimizer = self._optimizer.stage, self._optimizer
        stop = "unfinished" if self._loop.wanted() else "budget"
        record = Record(0.0, stop, tuple(output_names), tuple(cautions))
        if stage.name != "validation" or (after := self._result(stage, record)) is None:
            raise ValueError(
                "no design has been chosen and run yet; tell the points that are asked for"
                if self._loop.wanted()
                else "the budget is spent, and no run of a chosen design has succeeded; raise it"
            )
        before = self._result(None if optimizer.has_start else optimizer.start, record)
        return Design(*self._task, np.array(stage.design), after, before, len(self._loop.rows))

    def _sampler_at(self, stage: Stage) -> Sampler:
        return samplers_for(*self._study_at(stage), is_stage=True).leading

    def _study_at(self, stage: Stage) -> tuple[Problem, Settings, RunsAtDesign]:
        problem = self._problem_at(np.array(stage.design)) if stage.design else self._problem
        problem = replace(problem, data=tuple(possible_parts(problem.data, problem.sampled)))
        budget = self._settings.budget - stage.spent
        settings = replace(self._settings, budget=budget, focus=stage.focus)
        return problem, settings, RunsAtDesign(self._runs, stage, problem.sampled)

    def _problem_at(self, design: Floats) -> Problem:
        space = self._task.space
        entries = space.entries_at(design)
        changed = as_any_marginals({name: entries[name] for name in space.inputs})
        return replace(self._problem, marginals=self._problem.marginals | changed)

    def _rehearse(
        self, design: Floats, margins: Callable[[Floats], Floats], budget: int
    ) -> Estimate:
        """Return the rate that `quantify` would state, if the model gave these margins."""
        declared = Declarations(spec=Spec(lower=0))
        problem = replace(self._problem_at(design), declared=declared, data=(), layout=None)
        study = replace(problem, failed_values=()), replace(self._settings, budget=budget), Runs()
        method = QuantifyMethod(*study, samplers_for(*study, is_stage=True))
        while len(points := method.ask()):
            method.tell(margins(points))
        return method.result().rates.rate.estimate

    def _result(self, stage: Stage | None, record: Record) -> Result | None:
        """Return that of a stage's design; with none, that of the earlier study."""
        study = self._study_at(stage) if stage else (self._problem, self._settings, self._runs)
        mixture = samplers_for(*study).mixture
        rows = self._rows_of(stage) if stage else mixture.stored
        return Fitting(*study).of_all(mixture, rows, record) if succeeded(rows) else None

    def _rows_of(self, stage: Stage) -> list[Run]:
        text = str(stage)
        return [run for run in self._loop.rows if run.stage == text]


class Optimization(OptimizeMethod):
    """The loop of `optimize`, for callers who run the model themselves.

    Parameters
    ----------
    inputs, budget, spec, minimize, maximize, min_yield, axis, seed, correlation, data
        As in `optimize`.
    failed_values, batch, focus
        Likewise.
    on_failure
        With "skip", NaN among a point's values marks it as failed.

    Examples
    --------
    >>> import lejagrid as lg
    >>> inputs = {"R": {"nominal": 80, "tolerance": "5%", "adjust": [50, 200], "series": "E12"}}
    >>> study = lg.Optimization(inputs, budget=40, spec=lg.Spec(0.09, 0.11))
    >>> while len(points := study.ask()):
    ...     study.tell(12 / points[:, 0])
    >>> study.design().inputs["R"]["nominal"]
    120.0
    """

    def __init__(
        self,
        inputs: Inputs,
        budget: int = 200,
        *,
        spec: Specs | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        min_yield: float | str | None = None,
        axis: ArrayLike | None = None,
        seed: int = 0,
        correlation: Correlations | None = None,
        data: Any = None,
        on_failure: str = "stop",
        failed_values: Sequence[float] = (),
        batch: int = 1,
        focus: str = "statistics",
    ) -> None:
        problem = as_problem(inputs, correlation, data, on_failure, failed_values, axis, spec)
        task = Task.of(inputs, minimize, maximize, min_yield)
        settings = Settings("quantify", budget, 0.0, seed, batch, on_failure, focus=focus)
        super().__init__(problem, task.checked(problem, settings), Runs(), task)
