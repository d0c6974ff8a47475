"""Move what the workers have left into the store. Workers need not import this, nor SciPy."""

import numpy as np

from lejagrid.runner.observations import Observations
from lejagrid.runner.receipts import Receipts
from lejagrid.runner.store import OBSERVATIONS, Store
from lejagrid.sampling.nearby import rows_at
from lejagrid.sampling.problem import Problem, sentinel_reason
from lejagrid.sampling.runs import Role, Runs


def recover_results(receipts: Receipts, problem: Problem, runs: Runs) -> None:
    """Store the results of runs that finished after their client had died."""
    for path, found in receipts.left():
        if len(found.point) != problem.dimension:
            continue
        row = runs.rows[found.id] if found.id in range(len(runs.rows)) else None
        if row is None or not np.array_equal(row.point, found.point):
            (row,) = rows_at(found.point[None], problem.marginals, runs, Role.OTHER)
        assert found.value is not None
        if row.value is None and not sentinel_reason(found.value, problem.failed_values):
            runs.settle(row, found.value)
        path.unlink(missing_ok=True)
        path.with_suffix(".lock").unlink(missing_ok=True)


def recover_observations(receipts: Receipts, store: Store) -> Observations:
    """Return those of all the store's runs."""
    found = Observations.parse(store.facts().get(OBSERVATIONS))
    for path in receipts.observation_files():
        found = found.merged(Observations.parse(path.read_text("utf-8")))
        store.note({OBSERVATIONS: str(found)})
        path.unlink()
    return found
