"""Hand runs to an executor until each has an outcome of its own: a lost run is made again."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from typing import Any, NoReturn

from lejagrid.errors import LostError, ModelError, PreemptedError, SetupError, SubmissionError
from lejagrid.runner import interruption
from lejagrid.runner.executors.calls import Call, Deferred, InPlace, Model, run_name
from lejagrid.runner.failures import without_log
from lejagrid.runner.losses import Losses, as_loss
from lejagrid.sampling.runs import Run, Runs, points_of, values_of

_AGAIN_AND_AGAIN = (
    "it was lost {count} times while other runs succeeded, so it may need more memory or a longer "
    "wall time. The last time, {reason}"
)
_ALL_LOST = (
    "the last {count} runs were all lost, so the study stops. No point is marked as failed for "
    "that. The runs may need more memory or a longer wall time, or the workers may be down. The "
    "last time, {reason}"
)
_NEVER_THROUGH = (
    "the run at {point} is stopped again and again, so the study stops. The point is not marked as "
    "failed. The last time, {reason}"
)


class Dispatcher:
    """`receive` takes a row's values or exception, and tells whether the run has succeeded.

    A row is `in` the dispatcher from its start until then. Meanwhile it is running, or deferred,
    or held as a suspect (see `Losses`). If only suspects are left, or all runs seem to be lost,
    a finished run is made again as a control, which shows whether any run can succeed.
    """

    def __init__(
        self,
        model_for: Callable[[Run], Model],
        runs: Runs,
        executor: Executor | None,
        workers: int,
        receive: Callable[[Run, Any], bool],
        say: Callable[[str], None],
    ) -> None:
        self._model_for, self._runs, self._executor = model_for, runs, executor or InPlace()
        self._receive, self._say, self._losses = receive, say, Losses(workers)
        self._open: dict[Run, None] = {}  # in the order of their start
        self._running: dict[Run, Future[Any]] = {}
        self._deferred: dict[Run, Deferred] = {}
        self._held: dict[Run, set[Future[Any]]] = {}  # with the attempts that had begun by then
        self._on_trial: set[Run] = set()  # suspects whose attempt follows another's success
        self._control: Run | None = None
        self._has_succeeded, self._is_stopping = bool(runs.done()), False
        self._fatal: BaseException | None = None

    def __contains__(self, run: Run) -> bool:
        return run in self._open

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def start(self, run: Run) -> None:
        self._open[run] = None
        self._submit(run, self._executor.submit)

    def collect(self) -> None:
        """Wait for a run to end, but not for long, and deal with all that have."""
        interruption.heed()
        if not self._running and not self._start_control():
            self._release(list(self._held))
        # With a time limit, since `wait` overlooks a future that is cancelled before it starts.
        wait(self._running.values(), 1, FIRST_COMPLETED)
        self._take_finished()
        if self._fatal and not self._is_stopping:
            self.stop(self._fatal)

    def stop(self, error: BaseException) -> NoReturn:
        """Let those that are running finish, start no more, and raise the error."""
        self.close()
        while self._running:
            self.collect()
        raise error

    def close(self) -> None:
        """Start no more, and take what has finished."""
        self._is_stopping = True
        self._running = {run: own for run, own in self._running.items() if not own.cancel()}
        self._take_finished()

    def _submit(self, run: Run, submit: Callable[..., Future[Any]]) -> None:
        if not self._is_stopping and not self._fatal:
            call = Call(self._model_for(run), run_name(run.id, run.point))
            self._running[run] = submit(call, run.point[None].copy())

    def _restart(self, run: Run) -> None:
        """It goes first if it can, since the choice of further points waits for the oldest."""
        self._submit(run, getattr(self._executor, "submit_first", self._executor.submit))

    def _take_finished(self) -> None:
        for run, future in [(run, own) for run, own in self._running.items() if own.done()]:
            cancelled = SetupError("the executor cancelled it") if future.cancelled() else None
            self._take(run, future, cancelled or future.exception() or future.result())
            # Only now, so that Ctrl-C cannot come between the two.
            if self._running.get(run) is future:
                del self._running[run]
        self._finish_deferred()

    def _take(self, run: Run, future: Future[Any], outcome: Any) -> None:
        if isinstance(outcome, SubmissionError):
            self._fatal = outcome
        elif isinstance(outcome, BaseException) and (loss := as_loss(outcome)):
            self._take_loss(run, loss)
        elif run is self._control:
            self._control = None
            self._note_success(run, future)
        elif isinstance(outcome, Deferred):
            self._deferred[run] = outcome
            self._note_success(run, future)
        elif self._conclude(run, outcome):
            self._note_success(run, future)

    def _conclude(self, run: Run, outcome: Any) -> bool:
        is_good = self._receive(run, outcome)
        self._has_succeeded |= is_good
        self._open.pop(run, None)
        return is_good

    def _finish_deferred(self) -> None:
        for run in list(self._open) if self._deferred else ():
            if run in self._deferred:
                outcome = InPlace().submit(self._deferred.pop(run).finish)
                self._conclude(run, outcome.exception() or outcome.result())
            elif not self._has_succeeded:
                return

    def _note_success(self, run: Run, future: Future[Any]) -> None:
        self._losses.note_success(run)
        released = [suspect for suspect, begun in self._held.items() if future not in begun]
        self._on_trial.update(released)
        self._release(released)

    def _release(self, suspects: list[Run]) -> None:
        for run in suspects:
            del self._held[run]
            self._restart(run)

    def _take_loss(self, run: Run, loss: LostError) -> None:
        if self._is_stopping:  # it may be our own doing
            return
        losses, was_control = self._losses, run is self._control
        is_decisive = run in self._on_trial and not isinstance(loss, PreemptedError)
        self._on_trial.discard(run)
        losses.note_loss(run, loss)
        self._runs.note_loss()
        self._say(f"A run was lost: {without_log(str(loss)).splitlines()[0]}")
        if was_control:
            self._control = None
        elif is_decisive and losses.is_beyond_chance(run):
            count = losses.count(run)
            self._conclude(run, ModelError(_AGAIN_AND_AGAIN.format(count=count, reason=loss)))
        elif losses.never_gets_through(run):
            self._give_up(_NEVER_THROUGH.format(point=run.point.tolist(), reason=loss))
        elif losses.is_suspect(run):
            self._held[run] = {own for own in self._running.values() if own.running() or own.done()}
        else:
            self._restart(run)
        if losses.are_all_lost and (was_control or not self._start_control()):
            self._give_up(_ALL_LOST.format(count=losses.in_a_row, reason=loss))

    def _start_control(self) -> bool:
        """Tell whether one is running now, which it cannot be before any run has succeeded."""
        finished = self._runs.done() or list(self._deferred)
        if finished and self._control is None:
            self._say("A finished run is repeated, to see whether any run can succeed.")
            self._control = replace(finished[0], id=-1)
            self._restart(self._control)
        return self._control is not None

    def _give_up(self, message: str) -> None:
        self._fatal = error = LostError(message)
        done, dimension = self._runs.done(), len(self._runs.rows[0].point)
        error.points = points_of(list(self._open), dimension)
        error.good_points, error.good_values = points_of(done, dimension), values_of(done)
