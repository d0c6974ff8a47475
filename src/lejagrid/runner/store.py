"""The store of evaluations: an SQLite file to which each row is committed as it changes."""

import errno
import os
import shutil
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Self

import filelock
import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.formats.atomic import sync_folder
from lejagrid.runner import records
from lejagrid.runner.database import Database, Row
from lejagrid.runner.migration import reading as old_stores
from lejagrid.sampling.runs import Run, values_of

APPLICATION_ID, VERSION = 0x4C454A41, 4  # "LEJA"
FIRST_WITH_RUNS = 3  # the version since which there is a table of runs
_RESERVE_BYTES = 2**18
_PAUSES = (0.1, 1, 5)  # seconds, for an error of a network's file system to pass

# The names of the facts that are no part of the identity.
BATCH = "batch"
CAMPAIGN = "design"
FINISHED = "end of the grid"
LAYOUT = "layout of the outputs"
LOST = "lost runs"
OBSERVATIONS = "observations"
REVISION = "revision of the inputs"
SEQUENCE = "random points"
UNRECORDED = "points may have been asked for that have no row"


class Store:
    """Runs kept on disk, so that a study that is started again repeats none.

    A store remembers its inputs and its model, and refuses others. One process at a time can hold
    it. Close it, or use it as a context manager.

    Parameters
    ----------
    path
        Its SQLite file, which is made if there is none.
    model
        A label for the model; by default, its qualified name. Change it when the model's results
        change.
    accept_changes
        Keep the runs although a distribution or the model has changed.

    Examples
    --------
    >>> import lejagrid as lg
    >>> from scipy import stats
    >>> with lg.Store("runs.sqlite", model="square, v1") as store:
    ...     s = lg.adapt(lambda y: y**2, [stats.uniform()], budget=5, store=store)
    ...     points, values = store.evaluations()
    >>> points.shape, values.shape
    ((5, 1), (5, 1))
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        model: str | None = None,
        accept_changes: bool = False,
    ) -> None:
        self.path, self.model, self.accepts_changes = Path(path), model, accept_changes
        self._reserve = self.path.with_name(self.path.name + ".reserve")
        self._lock = acquire_lock(self.path)
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the store for other processes."""
        try:
            if hasattr(self, "_database"):
                self._database.close()
        finally:
            if self._lock.is_locked:
                self._reserve.unlink(missing_ok=True)
                self._lock.release()

    def evaluations(self) -> tuple[Floats, Values]:
        """Return all the points (n, d) and values (n, ...), in the order they were asked for."""
        done = [run for run in self.runs() if run.value is not None]
        return _points(done), values_of(done)

    def failures(self) -> tuple[Floats, list[str]]:
        """Return the (f, d) points that failed and were skipped, and the reason for each."""
        failed = [run for run in self.runs() if run.reason is not None]
        return _points(failed), [str(run.reason) for run in failed]

    def runs(self) -> list[Run]:
        is_old = self.version < FIRST_WITH_RUNS
        rows = old_stores.rows(self._database, self.version) if is_old else self._database.rows()
        try:
            runs = old_stores.decode(rows) if is_old else records.decode(rows)
            shapes = {run.value.shape for run in runs if run.value is not None}
            if len(shapes) > 1 or len({len(run.point) for run in runs}) > 1:
                raise ValueError("its rows differ in size")
        except (ValueError, TypeError) as error:
            raise ValueError(f"{self.path} is damaged: {error}") from None
        return runs

    def facts(self) -> dict[str, str]:
        return dict(self._database.table("facts"))

    def note(self, facts: Mapping[str, str], forget: Iterable[str] = ()) -> None:
        statements = [("DELETE FROM facts WHERE name = ?", (name,)) for name in forget]
        if statements or not facts.items() <= self.facts().items():
            self._database.commit([*statements, *_noting(facts)])

    def put(self, runs: Sequence[Run]) -> bool:
        """Keep new or changed rows; tell whether that was possible without the reserve."""
        rows = [records.encode(run) for run in runs]
        try:
            return self._put(rows)
        except OSError as error:
            lost = [
                f"; not saved: {run.value.tolist()} at {run.point.tolist()}"
                for run in runs
                if run.value is not None
            ]
            raise OSError(error.errno, f"{error.strerror}{''.join(lost)}") from None

    def retry_failures(self) -> None:
        if self.failures()[1]:
            self._database.commit([(records.RETRY, ())])

    def raise_version(self) -> None:
        """Mark a store of version 3 as of this one, whose new facts older releases cannot read."""
        self._database.commit([(f"PRAGMA user_version = {VERSION}", ())])
        self.version = VERSION

    def clear(self) -> None:
        self.rewrite([], {})

    def rewrite(self, runs: Sequence[Run], facts: Mapping[str, str]) -> None:
        """Build another file, and put it in this one's place only once it is whole."""
        target = self.path.resolve()
        new = target.with_name(target.name + ".new")
        try:
            _remove_database(new)
            with closing(Database(new, records.UPSERT)) as database:
                rows = [(records.UPSERT, records.encode(run)) for run in runs]
                database.commit([*_creating(), *_noting(facts), *rows])
            shutil.copymode(target, new)
            self._database.close()
            new.replace(target)
        finally:
            _remove_database(new)
        sync_folder(target.parent)
        self._database.discard_queue()
        self._open()

    def reserve_space(self) -> None:
        """Set space aside, so that running evaluations can be kept even if the disk fills up."""
        if not self._reserve.exists():
            try:
                self._reserve.write_bytes(np.random.default_rng(0).bytes(_RESERVE_BYTES))
            except OSError as error:
                self._reserve.unlink(missing_ok=True)
                raise OSError(error.errno, error.strerror, str(self.path)) from None

    def _put(self, rows: list[Row]) -> bool:
        try:
            self._put_patiently(rows)
        except OSError:  # SQLite reports a full quota as any other error of the disk
            if not self._reserve.exists():
                raise
            self._reserve.unlink()
            self._database.put(rows)
            return False
        return True

    def _put_patiently(self, rows: list[Row]) -> None:
        for pause in _PAUSES:
            try:
                return self._database.put(rows)
            except OSError as error:
                if error.errno == errno.ENOSPC:
                    raise
                time.sleep(pause)
        return self._database.put(rows)

    def _open(self) -> None:
        """Create the tables, or check them."""
        self._database = Database(self.path, records.UPSERT)
        ask = self._database.pragma
        if ask("page_count") == 0:
            self._database.commit(_creating())
        if ask("application_id") != APPLICATION_ID:
            raise ValueError(f"{self.path} is a database, but not a store of evaluations")
        self.version = ask("user_version")
        if not 1 <= self.version <= VERSION:
            raise ValueError(f"{self.path} has format version {self.version}; use a newer lejagrid")
        if (finding := ask("quick_check")) != "ok":
            raise ValueError(f"{self.path} is damaged: {finding}")
        if self.version >= FIRST_WITH_RUNS:
            if ask("table_info(runs)") is None:
                raise ValueError(f"{self.path} is damaged: it lacks the table of runs")
            self._database.recover()


def read_facts(path: Path) -> dict[str, str]:
    """Look into a store that another process may hold, or that cannot be written to."""
    with closing(Database(path, records.UPSERT)) as database:
        return dict(database.table("facts"))


def acquire_lock(path: Path) -> filelock.BaseFileLock:
    """Claim a store for this process. The system frees the lock however the process ends."""
    lock = filelock.FileLock(f"{path}.lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise BlockingIOError(f"another run is using {path}; wait for it to end") from None
    return lock


def _creating() -> list[tuple[str, Row]]:
    marks = f"PRAGMA application_id = {APPLICATION_ID}", f"PRAGMA user_version = {VERSION}"
    return [(statement, ()) for statement in (*records.SCHEMA, *marks)]


def _noting(facts: Mapping[str, str]) -> list[tuple[str, Row]]:
    return [("REPLACE INTO facts VALUES (?, ?)", fact) for fact in facts.items()]


def _remove_database(path: Path) -> None:
    for own in (path, path.with_name(path.name + "-journal")):
        own.unlink(missing_ok=True)


def _points(runs: Sequence[Run]) -> Floats:
    return np.array([run.point for run in runs]) if runs else np.empty((0, 0))
