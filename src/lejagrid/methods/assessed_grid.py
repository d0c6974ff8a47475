"""The method "grid" with a `Result`, as a study file needs it."""

from collections.abc import Sequence

import numpy as np

from lejagrid.analysis.grid_estimate import describe_ended, grid_doubt
from lejagrid.analysis.result_file import Record
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.methods.collocation import GridMethod
from lejagrid.regression.fit import Evaluations, fit
from lejagrid.result import Result
from lejagrid.sampling.gather import with_runs_aside
from lejagrid.sampling.runs import point_key


class AssessedGrid(GridMethod):
    def result(self, output_names: Sequence[str] = (), cautions: Sequence[str] = ()) -> Result:
        grid, joint, tol = self.surrogate(), self._problem.sampled, self._settings.tol
        points, values = (
            np.r_[grid.points, grid.checks.points],
            np.r_[grid.values, grid.checks.values],
        )
        weights = np.r_[np.zeros(len(grid.points)), np.ones(len(grid.checks.points))]
        runs = Evaluations(points, values, weights, points[:0], weights[:0])
        if ended := self.ended_rules(grid):
            cautions = [*cautions, describe_ended(ended)]
        doubt = grid_doubt(grid, tol, self._settings.strategy, bool(ended))
        record = Record(tol, grid.history.stop, tuple(output_names), tuple(cautions), doubt)
        declared, layout = self._problem.declared, self._runs.layout
        fitted = fit(joint, grid, runs, declared.curves(layout, values[0]), regress=False)
        used = set(map(point_key, points))
        done = (run for run in self._runs.studied if run.value is not None)
        others = [run for run in done if point_key(run.point) not in used]
        validated = ValidatedFit(with_runs_aside(fitted, others), joint, record)
        return Result(validated, declared.outputs(layout, values, output_names))
