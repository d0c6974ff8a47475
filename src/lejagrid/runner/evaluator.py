"""Run a model for rows of the table, keep each result at once, and account for the failures."""

import errno
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np

from lejagrid.arrays import Floats, Values, as_values, finite_rows
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.layout import from_dict
from lejagrid.runner.dispatcher import Dispatcher
from lejagrid.runner.executors.calls import Model
from lejagrid.runner.failures import describe, reason_of
from lejagrid.runner.losses import as_loss
from lejagrid.sampling.nearby import rows_at
from lejagrid.sampling.problem import Problem, sentinel_reason
from lejagrid.sampling.runs import Run, Runs, points_of, values_of

Attempt: TypeAlias = Values | BaseException  # the model's values, or why there are none
_DISK_IS_FULL = "the disk is full; every finished evaluation is kept"


class Evaluator:
    """With an executor or a store the model gets one point a call, so none waits for another.

    On leaving its `with` block, after Ctrl-C too, it keeps whatever has finished. With
    `first_alone`, points run one at a time until one has succeeded. `model_for` gives the model
    for one row, if that needs to know its id. `say` gets the messages on lost runs.
    """

    def __init__(
        self,
        model: Model,
        problem: Problem,
        runs: Runs,
        executor: Executor | None = None,
        *,
        skips_failures: bool = False,
        first_alone: bool = False,
        workers: int = 1,
        model_for: Callable[[Run], Model] | None = None,
        on_result: Callable[[Run], None] = lambda run: None,
        say: Callable[[str], None] = lambda message: None,
    ) -> None:
        self._model, self._problem, self._runs = model, problem, runs
        self._skips, self._first_alone, self._on_result = skips_failures, first_alone, on_result
        self.is_parallel = executor is not None
        self._takes_many = executor is None and not runs.is_stored
        self._has_succeeded = bool(runs.done())
        self._failures: dict[Run, BaseException] = {}
        self._dispatcher = Dispatcher(
            model_for or (lambda run: model), runs, executor, workers, self._receive, say
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dispatcher.close()

    @property
    def failures_before_any_success(self) -> int:
        return 0 if self._has_succeeded else len(self._failures)

    @property
    def _is_misconfigured(self) -> bool:
        """Whether the run that goes first has shown that no other can succeed."""
        is_fatal = (isinstance(failure, SetupError) for failure in self._failures.values())
        return self._first_alone and not self._has_succeeded and any(is_fatal)

    def evaluate(self, runs: Sequence[Run], later: Sequence[Run] = ()) -> None:
        """Give these rows their outcomes. An executor also starts on those wanted `later`.

        A failure that cannot be skipped raises ModelError, once all of them have been tried.
        """
        self._attempt(runs, later)
        if not all(run.is_paid for run in runs):
            self._attempt(later)
            raise self._error([*runs, *later])

    def values_at(self, points: Floats, *drawn: Any) -> Values:
        """Return the (n, ...) values at any points, or raise ModelError. No run is repeated.

        `drawn` is the role of new rows and, as `rows_at` takes them, their sequence and places.
        """
        attempt = self._call(points) if self._takes_many else None
        if isinstance(attempt, np.ndarray) and np.isfinite(attempt).all():
            return attempt  # a large grid needs no rows then
        runs = rows_at(points, self._problem.marginals, self._runs, *drawn)
        if attempt is not None:
            self._take(runs, attempt)
        self._attempt([run for run in dict.fromkeys(runs) if run.value is None])
        if any(run.value is None for run in runs):
            raise self._error(runs)
        return values_of(runs)

    def give_up(self, begun: Sequence[Run] = ()) -> NoReturn:
        """Let the runs that were begun finish, and raise ModelError for all failures so far.

        They count as not yet tried: if nothing succeeds, it is not the points that are at fault.
        """
        failed = list(self._failures)
        self._attempt([run for run in begun if not run.is_paid])
        self._runs.retry_failures()
        raise self._error(failed)

    def _attempt(self, runs: Sequence[Run], later: Sequence[Run] = ()) -> None:
        fresh = [
            run
            for run in (*runs, *later)
            if run.value is None and run not in self._dispatcher and run not in self._failures
        ]
        if self._takes_many and fresh:
            self._take(fresh, self._call(points_of(fresh, self._problem.dimension)))
        else:
            self._one_by_one(fresh, needed=runs)

    def _call(self, points: Floats) -> Attempt:
        try:
            raw = self._model(points.copy())
        except Exception as error:
            return error
        try:
            return self._runs.as_values(raw, len(points))
        except ValueError as error:
            return SetupError(str(error))

    def _take(self, runs: Sequence[Run], attempt: Attempt) -> None:
        """Share out what one call has given for many rows."""
        if isinstance(attempt, np.ndarray):
            is_plain = finite_rows(attempt).all() and not self._problem.failed_values
            for run, value in zip(runs, attempt, strict=True):
                self._settle(run, value if is_plain else self._checked(value[None]))
        elif (len(runs) == 1 or isinstance(attempt, SetupError)) and not as_loss(attempt):
            for run in runs:
                self._settle(run, attempt)
        else:  # find out which points are to blame
            self._one_by_one(runs, needed=runs)

    def _one_by_one(self, fresh: Sequence[Run], needed: Sequence[Run]) -> None:
        table, dispatcher = self._runs, self._dispatcher
        if fresh and not table.disk_is_full:
            table.reserve_space()
        for run in fresh:
            if table.disk_is_full or self._is_misconfigured:
                break
            dispatcher.start(run)
            goes_alone = not self.is_parallel or (self._first_alone and not self._has_succeeded)
            while goes_alone and dispatcher.is_busy and not table.disk_is_full:
                dispatcher.collect()
        while any(run in dispatcher for run in needed) and not table.disk_is_full:
            dispatcher.collect()
        if table.disk_is_full:
            dispatcher.stop(OSError(errno.ENOSPC, _DISK_IS_FULL))

    def _receive(self, run: Run, outcome: Any) -> bool:
        """Keep what came of one run; tell whether it has succeeded."""
        self._settle(run, self._checked(outcome))
        return run.value is not None

    def _checked(self, outcome: Any) -> Attempt:
        """Return the value of one point."""
        if isinstance(outcome, BaseException):
            return outcome
        try:
            is_dict = isinstance(outcome, Mapping)
            value = (from_dict(outcome, 1)[0] if is_dict else as_values(outcome, 1))[0]
            if not np.isfinite(value).all():  # of whatever shape
                return ValueError(f"the value is not finite: {value}")
            if reason := sentinel_reason(value, self._problem.failed_values):
                return ModelError(reason)
            return self._runs.as_values(outcome, 1)[0]
        except ValueError as error:
            return SetupError(str(error))

    def _settle(self, run: Run, attempt: Attempt) -> None:
        if isinstance(attempt, BaseException):
            self._failures[run] = attempt
            # A failure that is not the point's fault ends the study.
            if not self._skips or isinstance(attempt, SetupError | BrokenExecutor):
                return
            self._runs.fail(run, reason_of(attempt))
        else:
            self._runs.settle(run, attempt)
            self._has_succeeded = True
        self._on_result(run)

    def _error(self, runs: Sequence[Run]) -> ModelError:
        """Return the exception for those of the rows that failed."""
        points, done = points_of(runs, self._problem.dimension), self._runs.done()
        failures = {k: self._failures[run] for k, run in enumerate(runs) if run in self._failures}
        error = ModelError(describe(list(self._problem.marginals), points, failures, bool(done)))
        error.__cause__ = failures[min(failures)]
        error.points = points[list(failures)]
        error.good_points, error.good_values = points_of(done, points.shape[1]), values_of(done)
        return error
