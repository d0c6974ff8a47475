"""Read the rows of an old store, without changing it."""

from collections.abc import Sequence

from lejagrid.runner.database import Database, Row
from lejagrid.runner.records import decode_point, decode_value
from lejagrid.sampling.runs import Role, Run


def rows(database: Database, version: int) -> list[Row]:
    """Return the evaluations in the order of their arrival, and then the failures."""
    queued, found = database.queued_lines(), []
    for table in ("evaluations", "failures"):
        found += database.table(table) if table == "evaluations" or version > 1 else []
        found += [tuple(line[1:]) for line in queued if line[0] == table]
    return found


def decode(found: Sequence[Row]) -> list[Run]:
    runs: dict[bytes, Run] = {}
    for point, *outcome in found:
        run = Run(decode_point(point), Role.OTHER)
        if len(outcome) == 1:
            run.reason = str(outcome[0])
        else:
            run.value = decode_value(*outcome)
        runs.setdefault(point, run)  # a point that failed may have been told a value since
    return list(runs.values())
