"""A case's model as the methods see it: a function of the inputs that vary."""

from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.inputs.marginal import Marginal
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.simulators.function import PythonFunction
from lejagrid.sampling.nearby import Nearby
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Role, Run, Runs, point_key, values_of
from lejagrid.study.definition import Study, read_study
from lejagrid_paper.comparison.case import Case, varying_inputs

_BATCH = 8  # of the strategy "auto"; it must not follow the number of cores, or the results would


class FailedRunError(Exception):
    """The model failed at a point, and its study says to go on."""


@dataclass(frozen=True)
class Model:
    inputs: dict[str, Marginal]
    evaluate: Callable[[Floats], Values]  # from (n, d) points to (n, outputs) values
    batch: int

    @classmethod
    def of(cls, study: Study, runs: Runs, evaluator: Evaluator) -> Self:
        inputs, recall = varying_inputs(study), _Recall(study, runs, evaluator)
        constants = np.array([marginal.lower for marginal in study.inputs.values()])
        varies = np.array([name in inputs for name in study.inputs])

        def evaluate(points: Floats) -> Values:
            whole = np.tile(constants, (len(points), 1))
            whole[:, varies] = points
            return recall(whole).reshape(len(points), -1)

        return cls(inputs, evaluate, study.batch or _BATCH)


@contextmanager
def in_memory(case: Case) -> Iterator[Model]:
    """Lend a quick function, which is called in this process with many points at a time."""
    study = read_study(case.study)
    assert isinstance(study.simulator, PythonFunction)
    function, folder = study.simulator.load(), study.folder

    def model(points: Floats) -> Any:
        with chdir(folder):
            return function(points)

    problem, runs = Problem(study.inputs, failed_values=study.failed_values), Runs()
    with Evaluator(model, problem, runs, skips_failures=study.on_failure == "skip") as evaluator:
        yield Model.of(study, runs, evaluator)


class _Recall:
    """Runs only the points that the table of runs lacks."""

    def __init__(self, study: Study, runs: Runs, evaluator: Evaluator) -> None:
        self._study, self._runs, self._evaluator = study, runs, evaluator
        own = [run for run in runs.rows if run.original is None]
        self._earlier = Nearby(study.inputs, sorted(own, key=lambda run: run.value is None))
        self._added: dict[bytes, Run] = {}

    def __call__(self, points: Floats) -> Values:
        rows = [
            earlier or self._added.setdefault(point_key(point), Run(point, Role.OTHER))
            for point, earlier in zip(points, self._earlier.at(points), strict=True)
        ]
        distinct = list(dict.fromkeys(rows))
        if new := [run for run in distinct if run.id < 0]:
            self._runs.add(new)
        self._evaluator.evaluate([run for run in distinct if not run.is_paid])
        for run in distinct:
            if run.reason is not None:
                pairs = zip(self._study.inputs, run.point, strict=True)
                place = ", ".join(f"{name} = {y:.6g}" for name, y in pairs)
                raise FailedRunError(f"the model failed at {place}: {run.reason}")
        return values_of(rows)
