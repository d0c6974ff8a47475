"""A study in its output folder: run it, or ask and tell.

The store is the only state, so a run that was killed, extended or told by hand goes on in the
same way.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.errors import ModelError
from lejagrid.formats.atomic import remove_drafts
from lejagrid.formats.layout import Layout
from lejagrid.methods.assessed_grid import AssessedGrid
from lejagrid.methods.data import as_data, inputs_in
from lejagrid.methods.optimization import OptimizeMethod, Task
from lejagrid.methods.quantification import QuantifyMethod
from lejagrid.methods.samplers import samplers_for
from lejagrid.outputs.declarations import Declaration
from lejagrid.report.improvements import worst_cases
from lejagrid.report.omissions import Omissions
from lejagrid.report.summary import WORST_CASES, Summary
from lejagrid.result import Result
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.failures import reason_of
from lejagrid.runner.identity import StoreMismatchError
from lejagrid.runner.progress import progress, working
from lejagrid.runner.receipts import Receipts
from lejagrid.runner.recovery import recover_observations, recover_results
from lejagrid.runner.run_folders import tidy_killed_runs
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.runner.store import BATCH, Store, acquire_lock
from lejagrid.runner.stored_runs import StoredRuns
from lejagrid.sampling.gather import with_runs_aside
from lejagrid.sampling.nearby import rows_at
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Role, Run, points_of, succeeded, values_of
from lejagrid.study import earlier_reader, optimized, results
from lejagrid.study.assumptions import how_read
from lejagrid.study.check import format_findings
from lejagrid.study.definition import Study
from lejagrid.study.results import STORE
from lejagrid.study.runs_file import check_sizes, read_runs, stored_layout
from lejagrid.study.storage import Storage
from lejagrid.study.task import task_of
from lejagrid.study.telling import Told, tell
from lejagrid.study.workers import executor_for

DEFAULT_BATCH = 8
_NEW_CONDITIONS = (
    "The conditions have changed. The {:,} stored runs stay in the fit, "
    "and the budget starts again."
)
_NEW_QUESTION = (
    "The aim, the limits or the inputs have changed. The {:,} stored runs inform the search, "
    "and the budget starts again."
)


class Session:
    def __init__(
        self,
        study: Study,
        folder: Path,
        store: Store,
        jobs: int,
        retry_failed: bool,
        task: Task | None = None,
    ) -> None:
        """With a `task`, it searches for a better design."""
        self.jobs = jobs = study.cluster.jobs if study.cluster else jobs
        self.study, self._folder, self._task = study, folder, task
        self.batch = study.batch or int(store.facts().get(BATCH) or max(DEFAULT_BATCH, jobs))
        self._problem, layout = _read_problem(study)
        settings = study.settings(self.batch)
        self._settings = (
            task.checked(self._problem, settings) if task else settings.checked(self._problem)
        )
        earlier_reader.refuse_if_misread(store)
        self.runs = StoredRuns(
            store, self._problem, self._settings, study.identity(), retry_failed, study.nominals
        )
        if self.runs.has_new_conditions:
            print(_NEW_CONDITIONS.format(len(self.runs.done())), file=sys.stderr)
        store.note({BATCH: str(self.batch)})
        self._is_in_doubt = earlier_reader.is_in_doubt(study, store)
        remove_drafts(folder, (*results.FILES, optimized.STUDY))
        if not study.runs_elsewhere:  # where runs may go on, whose locks do not reach this machine
            tidy_killed_runs(folder / "logs")

        self._receipts = Receipts(folder.resolve() / "logs", study.identity())
        if layout is not None and study.data is not None:
            known = stored_layout(study, self.runs)
            check_sizes(study.data, layout, known)
            if study.simulator is None or not study.budget:  # otherwise a run brings the axes
                self.runs.note_layout(known or layout)
        self._note_layout()
        recover_results(self._receipts, self._problem, self.runs)
        self.runs.layout = stored_layout(study, self.runs)
        if self.runs.layout is not None:
            self._storage(self.runs.layout).check()
        self.method = self._new_method()
        if isinstance(self.method, OptimizeMethod) and self.method.starts_again:
            print(_NEW_QUESTION.format(len(self.runs.done())), file=sys.stderr)

    def _storage(self, layout: Layout) -> Storage:
        return Storage(self.study, layout, recover_observations(self._receipts, self.runs.store))

    def _new_method(self) -> AssessedGrid | QuantifyMethod | OptimizeMethod:
        if self._task is not None:
            return OptimizeMethod(self._problem, self._settings, self.runs, self._task)
        if self.study.method == "grid":
            return AssessedGrid(self._problem, self._settings, self.runs)
        samplers = samplers_for(self._problem, self._settings, self.runs)
        return QuantifyMethod(self._problem, self._settings, self.runs, samplers)

    def _layout(self) -> Layout:
        if (layout := stored_layout(self.study, self.runs)) is None:
            raise ValueError("no run has succeeded; fix the cause, and then add --retry-failed")
        return layout

    def run(self, worst_case: bool = False) -> Summary:
        """Evaluate what the store lacks, and if asked the worst cases; write the results."""
        method = self.method
        if self.study.simulator is None and not len(method.ask()) and not worst_case:
            return self.finish()
        try:
            with (
                progress(self.study.budget, method.spent, self._progress_note) as advance,
                self.evaluator(advance) as evaluator,
            ):
                method.run(evaluator)
        except BaseException as error:
            if self._is_in_doubt and isinstance(error, ModelError):
                print(f"warning: {earlier_reader.caution(self.study)}", file=sys.stderr)
            with suppress(OSError):  # the disk may be full, and the store has them anyway
                self._write_evaluations()
            raise
        tidy_killed_runs(self._folder / "logs")
        return self.finish(worst_case)

    def _progress_note(self) -> str:
        if isinstance(self.method, OptimizeMethod):
            return self.method.progress
        name = "error estimate" if self.study.method == "grid" else "grid's error"
        error = self.method.error_estimate
        return f"{name} {error:.1e}" if np.isfinite(error) else ""

    def wanted(self) -> Floats:
        """Return the points that are wanted next; none once the study is complete."""
        return self.method.ask()

    def tell(self, path: Path) -> Told:
        """Store the results in a CSV file."""
        try:
            return tell(path, self.study, self.runs)
        finally:
            self._write_evaluations()
            self.method = self._new_method()  # as if the run were resumed, so that both agree

    def validate(self) -> tuple[Floats, Values]:
        """Evaluate the model at the study's random validation points."""
        points = self._problem.held_out_points(self.study.validation)
        good = succeeded(self._run_aside(points, Role.HELD_OUT, self._settings.skips_failures))
        return points_of(good, self._problem.dimension), values_of(good)

    def finish(self, worst_case: bool = False) -> Summary:
        self._write_evaluations()
        layout = self._layout()
        if self.study.method == "grid" and not len(self.wanted()):
            self.runs.note_finished_grid(self.study.budget, self.study.tol)
        doubts = [earlier_reader.caution(self.study)] if self._is_in_doubt else []
        cautions = [*self.study.cautions, *doubts]
        reading = how_read(self._storage(layout), self._receipts.findings() or {})
        design, grid = None, None
        with working("Fitting the surrogate"):
            if isinstance(self.method, OptimizeMethod):
                cautions += self._checked_storage(layout, self.method.last_rows)
                design = self.method.design(layout.labels, cautions)
                optimized.write_design(self._folder, self.study, design)
                result = design.result
            else:
                cautions += self._checked_storage(layout, self.runs.studied)
                result, grid = self.method.result(layout.labels, cautions), self.method.surrogate()
        if worst_case and design is None:
            result = self._with_worst_cases(result)
        with working("Writing the report"):
            return results.write_results(
                self._folder, self.study, result, grid, self.batch, self.runs, reading, design
            )

    def _checked_storage(self, layout: Layout, rows: list[Run]) -> list[str]:
        """Return the cautions on how these rows, which are of one design, are stored."""
        storage, values = (
            self._storage(layout),
            values_of(run for run in rows if run.value is not None),
        )
        storage.check(values if len(values) else None)
        return list(storage.cautions(values)) if len(values) else []

    def write_surrogate(self) -> None:
        """Write surrogate.npz again, and nothing else."""
        assert not isinstance(self.method, OptimizeMethod)
        layout, grid = stored_layout(self.study, self.runs), self.method.surrogate()
        if grid is None or layout is None:
            raise ValueError(
                "there is no grid, as the model failed at its centre or the runs were spent on "
                "the yield; use result.npz"
            )
        results.write_surrogate(self._folder, self.study, grid, tuple(layout.labels))

    def _with_worst_cases(self, result: Result) -> Result:
        """Run the model at the predicted worst cases, and confront the result with those runs."""
        found = Omissions().attempt(WORST_CASES, lambda: worst_cases(result)) or {}
        cases = [case.point for sides in found.values() for case in sides.values()]
        points = np.unique(np.reshape(cases, (-1, self._problem.dimension)), axis=0)
        known = set(self.runs.done())
        rows = self._run_aside(points, Role.WORST_CASE, skips_failures=True)
        self._write_evaluations()
        fitted = with_runs_aside(result.validated.fit, [run for run in rows if run not in known])
        return Result(replace(result.validated, fit=fitted), result.outputs)

    def _run_aside(self, points: Floats, role: Role, skips_failures: bool) -> list[Run]:
        """Return the distinct rows at these points, which are run outside the budget."""
        rows = list(dict.fromkeys(rows_at(points, self.study.inputs, self.runs, role)))
        if not (new := [run for run in rows if not run.is_paid]):
            return rows  # an executor would cancel the jobs that a killed client has left
        with (
            progress(len(rows), len(rows) - len(new)) as advance,
            self.evaluator(advance, skips_failures) as evaluator,
        ):
            evaluator.evaluate(new)
            if role is Role.HELD_OUT and not succeeded(rows):
                evaluator.give_up()
        return rows

    def _write_evaluations(self) -> None:
        results.write_evaluations(self._folder, self.study, self.runs)

    def _note_layout(self) -> None:
        if self.runs.layout is None and (layout := self._receipts.layout()):
            self.runs.note_layout(layout)

    @contextmanager
    def evaluator(self, advance: Callable[[], None], skips: bool = False) -> Iterator[Evaluator]:
        """Lend the workers that run the model for rows of `runs`; `advance` hears of each."""
        study, logs, receipts = self.study, self._folder.resolve() / "logs", self._receipts
        if study.simulator is None:
            raise ValueError(f"{study.path} has no model; use lejagrid ask and lejagrid tell")
        logs.mkdir(exist_ok=True)

        is_first = receipts.findings() is None
        if self._is_in_doubt:
            earlier_reader.refuse_to_mix(study, receipts.findings() or {})

        def on_result(run: Run) -> None:
            nonlocal is_first
            self._note_layout()
            receipts.discard(run.id, run.point)
            if is_first and (findings := receipts.findings()):
                is_first = False
                brief = format_findings(study, findings, brief=True)
                print(f"The first run gave:\n{brief}", file=sys.stderr, flush=True)
                if self._is_in_doubt:
                    earlier_reader.refuse_to_mix(study, findings)
            if self.runs.layout and self.runs.layout.axes:
                self._storage(self.runs.layout).check()
            advance()

        model = Attempts(
            study.simulator,
            study.sources,
            study.retries,
            logs,
            receipts,
            stored_layout(study, self.runs),
            study.conditions,
            study.keeps_folders,
        )
        with (
            executor_for(study, model, self.jobs) as executor,
            Evaluator(
                model,
                self._problem,
                self.runs,
                executor,
                skips_failures=skips or self._settings.skips_failures,
                first_alone=self.jobs == 1 and not study.dask,  # then waiting costs nothing
                workers=self.batch if study.dask else self.jobs,
                model_for=model.for_run,
                on_result=on_result,
                say=partial(print, file=sys.stderr, flush=True),
            ) as evaluator,
        ):
            yield evaluator


@contextmanager
def open_session(
    study: Study,
    folder: Path,
    *,
    jobs: int = 1,
    accept_changes: bool = False,
    restart: bool = False,
    retry_failed: bool = False,
    optimize: bool | None = False,
) -> Iterator[Session]:
    """Hold the folder's store. `restart` first moves the earlier results into a subfolder.

    If `optimize` is None, the session goes on with whatever was asked for last.
    """
    task = task_of(study) if optimize else None
    if optimize and optimized.would_replace(folder, study):
        raise ValueError(f"the chosen design would replace {study.path}; choose another --out")
    for output in study.declared.named:
        if output.function:  # a mistake in its name shows now, not after the runs
            _check_function(output)
    folder.mkdir(parents=True, exist_ok=True)
    if restart:
        _set_aside(folder, study)
    with Store(folder / STORE, accept_changes=accept_changes) as store:
        if optimize is None and any(run.stage for run in store.runs()[-1:]):
            task = task_of(study)
        try:
            session = Session(study, folder, store, jobs, retry_failed, task)
        except StoreMismatchError as error:
            keep = "If the stored evaluations still hold, add --accept-changes. " * error.reusable
            raise ValueError(
                f"{error}\n{keep}To start again, add --restart, which sets them aside, "
                "or choose another --out."
            ) from None
        yield session


def _read_problem(study: Study) -> tuple[Problem, Layout | None]:
    """Return the problem, and the layout of its data."""
    data, layout = None, None
    if study.data is not None:
        inputs = inputs_in(study.data, study.inputs)
        _, points, values, layout = read_runs(study.data, study, inputs)
        data = dict(zip(inputs, points.T, strict=True)), values
    given, _ = as_data(data, study.inputs, study.on_failure == "skip", study.failed_values)
    is_random = bool(study.simulator and study.simulator.is_random)
    parts = study.inputs, study.correlation, given, study.failed_values, study.declared
    return Problem(*parts, is_random=is_random), layout


def _check_function(output: Declaration) -> None:
    assert output.function is not None
    try:
        output.function.load()
    except Exception as error:
        raise ValueError(f"outputs.{output.name}: {reason_of(error)}") from None


def _set_aside(folder: Path, study: Study) -> None:
    lock = acquire_lock(folder / STORE)
    try:
        names = (STORE, f"{STORE}-journal", f"{STORE}.queue", "logs", *results.FILES)
        earlier = [folder / name for name in names if (folder / name).exists()]
        if not optimized.would_replace(folder, study):
            written = folder / optimized.STUDY, optimized.netlist_path(folder, study)
            earlier += [path for path in written if path and path.exists()]
        if earlier:
            target = next(path for k in count(1) if not (path := folder / f"earlier-{k}").exists())
            target.mkdir()
            for path in earlier:
                path.rename(target / path.name)
    finally:
        lock.release()
