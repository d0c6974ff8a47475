"""A row of the table of runs as SQLite holds it. docs/formats.md describes the columns."""

import json
from collections.abc import Sequence

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.limits import MAX_NODES
from lejagrid.runner.database import Row
from lejagrid.sampling.runs import Role, Run

SCHEMA = (
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, point BLOB NOT NULL, role TEXT NOT NULL, "
    "sequence TEXT NOT NULL, place TEXT NOT NULL, design INTEGER NOT NULL, step INTEGER NOT NULL, "
    "seen INTEGER NOT NULL, copy_of INTEGER, status TEXT NOT NULL, value BLOB, type TEXT, "
    "shape TEXT, reason TEXT)",
    "CREATE VIEW evaluations AS SELECT point, value, type, shape FROM runs WHERE status = 'done'",
    "CREATE VIEW failures AS SELECT point, reason FROM runs WHERE status = 'failed'",
)
# Only a value can take the place of a value, as of one that is among the failed_values.
UPSERT = (
    f"INSERT INTO runs VALUES ({', '.join('?' * 14)}) ON CONFLICT (id) DO UPDATE SET "
    "(copy_of, status, value, type, shape, reason) = (excluded.copy_of, excluded.status, "
    "excluded.value, excluded.type, excluded.shape, excluded.reason) "
    "WHERE status != 'done' OR excluded.status = 'done'"
)
RETRY = "UPDATE runs SET status = 'asked', reason = NULL WHERE status = 'failed'"


def encode(run: Run) -> Row:
    # A copy of one of the user's data is stored as asked for, since those data may go.
    copy_of = None if run.source is run or run.source.role is Role.DATA else run.source.id
    outcome: Row = ("asked" if copy_of is None else "copy", None, None, None, None)
    if run.value is not None:
        kind = "<c16" if np.iscomplexobj(run.value) else "<f8"
        outcome = "done", run.value.astype(kind).tobytes(), kind, json.dumps(run.value.shape), None
    elif run.reason is not None:
        outcome = "failed", None, None, None, run.reason.encode(errors="replace").decode()
    sequence = f"{run.stage}\n{run.sequence}" if run.stage else run.sequence
    drawn = str(run.role), sequence, json.dumps(run.place), run.campaign, run.step, run.seen
    return run.id, run.point.astype("<f8").tobytes(), *drawn, copy_of, *outcome


def decode(rows: Sequence[Row]) -> list[Run]:
    """Raise ValueError or TypeError if the rows are damaged."""
    runs: list[Run] = []
    for number, point, role, sequence, place, campaign, step, seen, copy_of, *outcome in rows:
        status, *value, reason = outcome
        if number != len(runs) or not {type(campaign), type(step), type(seen)} <= {int}:
            raise ValueError(f"row {len(runs)} is missing")
        run = Run(decode_point(point), Role(role), campaign=campaign, step=step, seen=seen)
        run.stage, _, run.sequence = str(sequence).rpartition("\n")
        run.id, run.place = number, _decode_place(place, run)
        if status == "done":
            run.value = decode_value(*value)
        elif status == "failed":
            run.reason = str(reason)
        elif status == "copy" and copy_of in range(number):
            run.original = runs[copy_of].source
        elif status != "asked":
            raise ValueError(f"row {number} has the status {status!r}")
        runs.append(run)
    return runs


def decode_point(blob: bytes) -> Floats:
    return _finite(np.frombuffer(blob, "<f8"))


def decode_value(blob: bytes, kind: str, shape: str) -> Values:
    if kind not in ("<f8", "<c16"):
        raise ValueError(f"a value has the unknown type {kind!r}")
    return _finite(np.frombuffer(blob, kind).reshape(json.loads(shape)))


def _decode_place(text: str, run: Run) -> tuple[tuple[int, int], ...] | int | None:
    place = json.loads(text)
    if run.role is not Role.GRID:
        return None if place is None else int(place)
    term = tuple((int(axis), int(degree)) for axis, degree in place)
    if not all(0 <= axis < len(run.point) and 0 < degree < MAX_NODES for axis, degree in term):
        raise ValueError(f"{text} is no multi-index")
    return term


def _finite(numbers: Values) -> Values:
    if not np.isfinite(numbers).all():
        raise ValueError("a number is not finite")
    return numbers
