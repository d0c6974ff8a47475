"""An SQLite file that loses no row while another program is looking into it.

A reader with an open cursor blocks every commit. The write-ahead log would avoid that, but does
not work on the network file systems of clusters. So a row that cannot be committed at once is
synced to a file beside the database, and moves in when the reader has gone.
"""

import errno
import json
import math
import os
import sqlite3
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from lejagrid.formats.atomic import sync_folder

Row: TypeAlias = tuple[Any, ...]
Answer = TypeVar("Answer")

_BUSY_SECONDS = 0.1  # SQLite's own wait, which Ctrl-C cannot interrupt
_SILENT_SECONDS = 2
_CLOSING_SECONDS = 60
_UNWRITABLE = ("SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READ")


class _BusyError(Exception):
    """Another connection holds a lock."""


class Database:
    """`upsert` writes a row of the table `runs`, which begins with its id."""

    def __init__(self, path: Path, upsert: str) -> None:
        self._path, self._queue_path = path, path.with_name(path.name + ".queue")
        self._upsert, self._queue = upsert, list[Row]()
        self._connection = self._patiently(
            lambda: sqlite3.connect(
                path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
        )
        try:
            self.pragma("trusted_schema = OFF")
            # FULL does not sync the folder once the journal is deleted, which is the commit.
            self.pragma("synchronous = EXTRA")
            self.pragma("fullfsync = ON")  # on macOS a plain fsync stops at the drive's cache
        except BaseException:
            self._connection.close()
            raise

    def pragma(self, text: str) -> Any:
        row = self._patiently(lambda: self._connection.execute(f"PRAGMA {text}").fetchall())
        return row[0][0] if row else None

    def table(self, name: str) -> list[Row]:
        query = f"SELECT * FROM {name} ORDER BY rowid"
        return self._patiently(lambda: self._connection.execute(query).fetchall())

    def rows(self) -> list[Row]:
        """Return the table `runs` as it is with the queue."""
        return list({row[0]: row for row in (*self.table("runs"), *self._queue)}.values())

    def commit(self, statements: Sequence[tuple[str, Row]]) -> None:
        """Run the statements in one transaction, waiting for as long as the file is locked."""
        self._patiently(lambda: self._transact(statements))

    def put(self, rows: Sequence[Row]) -> None:
        """Keep all these rows or none for good, without waiting."""
        try:
            self._translated(lambda: self._transact([(self._upsert, row) for row in rows]))
        except _BusyError:
            with self._queue_path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps(["runs", *rows], default=lambda b: {"hex": b.hex()}))
                file.flush()
                os.fsync(file.fileno())
            sync_folder(self._path.parent)
            self._queue += rows

    def queued_lines(self) -> list[list[Any]]:
        """Return the lines of the queue's file. Each begins with the name of its table."""
        lines = []
        for text in self._queue_path.read_bytes().splitlines() if self._queue_path.exists() else ():
            with suppress(ValueError, TypeError, KeyError):  # a crash may have cut a line short
                table, *cells = json.loads(text, object_hook=lambda c: bytes.fromhex(c["hex"]))
                lines.append([table, *cells])
        return lines

    def recover(self) -> None:
        """Take up the queue of an earlier run."""
        lines = [line[1:] for line in self.queued_lines() if line[0] == "runs"]
        self._queue = [tuple(row) for rows in lines for row in rows]
        if self._queue:
            with suppress(_BusyError):
                self._translated(lambda: self._transact([]))

    def discard_queue(self) -> None:
        self._queue = []
        self._queue_path.unlink(missing_ok=True)

    def close(self) -> None:
        try:
            if self._queue:
                with suppress(_BusyError, OSError):  # the queue's file keeps them for the next run
                    self._patiently(lambda: self._transact([]), _CLOSING_SECONDS)
        finally:
            self._queue = []
            self._connection.close()

    def _transact(self, statements: Sequence[tuple[str, Row]]) -> None:
        with self._connection:
            self._connection.execute("BEGIN EXCLUSIVE")
            for statement, row in [*((self._upsert, row) for row in self._queue), *statements]:
                self._connection.execute(statement, row)
        if self._queue:
            self.discard_queue()

    def _patiently(self, action: Callable[[], Answer], limit: float = math.inf) -> Answer:
        began, announced = time.monotonic(), False
        while True:
            try:
                return self._translated(action)
            except _BusyError:
                waited = time.monotonic() - began
                if waited > limit:
                    raise
                if waited > _SILENT_SECONDS and not announced:
                    print(f"waiting for another program to let go of {self._path}", file=sys.stderr)
                    announced = True
                time.sleep(_BUSY_SECONDS)

    def _translated(self, action: Callable[[], Answer]) -> Answer:
        try:
            return action()
        except sqlite3.ProgrammingError:
            raise ValueError(f"the store {self._path} is closed") from None
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            code = getattr(error, "sqlite_errorname", "")
            if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise _BusyError from None
            if code.startswith(("SQLITE_FULL", *_UNWRITABLE)):
                number = errno.ENOSPC if code == "SQLITE_FULL" else errno.EIO
                raise OSError(number, f"cannot write to {self._path}: {error}") from None
            raise ValueError(f"{self._path} is damaged, or is not a store: {error}") from None
