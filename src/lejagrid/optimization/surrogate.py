"""The surrogate on which the search works: all margins and the objective, as functions of a part.

It knows nothing of designs, so every run informs it, whatever that was made for. This is the
augmented space of Moustapha, Sudret, Bourinet and Guillaume, arXiv:1605.08978.
"""

import numpy as np

from lejagrid.arrays import Floats, Ints, Values
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.joint import Joint
from lejagrid.optimization.aim import Aim
from lejagrid.optimization.processes import MarginProcess, best_process, success_process
from lejagrid.optimization.region import Region
from lejagrid.outputs.bounds import Bounds, bounds_of
from lejagrid.outputs.outputs import Outputs
from lejagrid.regression.candidates import centre_and_unit
from lejagrid.regression.crossfit import similar_columns
from lejagrid.reliability.learning import furthest

_MOST_RUNS = 200  # tuning costs their cube
_FEWEST_JUDGES, _RUNS_PER_INPUT = 12, 3
_MOST_BOUNDS = 48  # of one output, besides those that are the worst in some run
_MOST_GROUPS = 3  # of one output's bounds, which share their hyperparameters
_REACH = 1.5  # radii of the region: the runs within so many choose among the fits


class MarginSurrogate:
    """Its methods take (m, d) points, and give a column for each margin."""

    def __init__(
        self,
        joint: Joint,
        space: DesignSpace,
        aim: Aim,
        outputs: Outputs,
        points: Floats,
        values: Values,
        failed: Floats,
        region: Region,
    ) -> None:
        self.joint, self.space = joint, space
        self._nominals = {own.column: own for own in space.variables if not own.is_tolerance}
        rows, within = self._by_distance(points, region)
        x, values = self.coordinates(points[rows]), values[rows]

        judges = min(max(within, _FEWEST_JUDGES), len(rows))
        nearest = max(2 * judges, _RUNS_PER_INPUT * joint.conditions.parts(points).shape[1])
        counts = [len(rows), *[nearest] * (nearest < 0.8 * len(rows))]
        self.processes = [
            best_process(x, own, counts, judges)
            for bounds in bounds_of(outputs, values)
            for own in _similar(_thinned(bounds))
        ]
        self._objective, self._reference = None, 0.0
        if aim.output is not None:
            objective = outputs.real(values, [aim.output])
            self._reference = float(np.median(objective[:judges]))
            excess = Bounds(objective, np.array([self._reference]), np.ones(1))
            self._objective = best_process(x, excess, counts, judges)

        self._success = None
        if len(failed):
            tried = np.r_[x, self.coordinates(failed[self._by_distance(failed, region)[0]])]
            self._success = success_process(tried, 1.0 * (np.arange(len(tried)) < len(x)))
            self.processes.append(self._success)
        self.noise = np.concatenate([self._trusted(own) * own.noise for own in self.processes])
        self.sizes = np.concatenate([_sizes(own) for own in self.processes])

    def margins(self, points: Floats) -> Floats:
        """Where the model is expected to fail, one of them is negative."""
        x = self.coordinates(points)
        return np.hstack([own.margins(x) for own in self.processes])

    def errors(self, points: Floats) -> Floats:
        x = self.coordinates(points)
        return np.hstack([self._trusted(own) * own.errors(x) for own in self.processes])

    def simulated(self, points: Floats, rng: np.random.Generator) -> Floats:
        """Return margins as the model might give them: in its units, and with its noise."""
        x, columns = self.coordinates(points), []
        for own in (own for own in self.processes if own is not self._success):
            noise = own.noise * rng.standard_normal((len(x), 1))
            columns.append(own.form.plain(own.margins(x) + noise))
        return np.hstack(columns)

    def objective(self, points: Floats) -> Floats:
        assert self._objective is not None
        excess = self._objective.margins(self.coordinates(points))
        return self._reference + self._objective.form.plain(excess)[:, 0]

    def coordinates(self, points: Floats) -> Floats:
        """Each word of a choice gets one of its own, so that all lie equally far apart."""
        columns = []
        for column, table in enumerate(self.joint.tables.values()):
            y = points[:, column]
            if column in self._nominals:
                columns.append(self._nominals[column].to_unit(y))
            elif table.words:
                columns += [1.0 * (y == index) for index in range(len(table.words))]
            elif not table.is_constant:
                columns.append(table.standard(y))
        return np.column_stack(columns)

    def _trusted(self, process: MarginProcess) -> float:
        """A regression on labels takes their jump for noise, and has no errors to speak of."""
        return float(process is not self._success)

    def _by_distance(self, points: Floats, region: Region) -> tuple[Ints, int]:
        """Return the rows to fit, the nearest to the region first; and how many lie within it."""
        squares = np.zeros(len(points))
        pairs = zip(self.space.variables, region.middle, region.radius, strict=True)
        for variable, middle, radius in pairs:
            if not variable.is_tolerance:
                squares += ((variable.to_unit(points[:, variable.column]) - middle) / radius) ** 2
        order = np.argsort(squares, kind="stable")
        if len(order) > _MOST_RUNS:  # an earlier study has many runs in one small spot
            x = self.coordinates(points)
            x = x / np.maximum(np.ptp(x, axis=0), np.finfo(float).tiny)
            near, far = np.split(order, [_MOST_RUNS // 2])
            order = np.r_[near, far[np.unique(furthest(x[far], x[near], _MOST_RUNS // 2))]]
        within = np.sum(squares[order] <= _REACH**2 * len(self._nominals) / 3)
        return order, int(within)


def _thinned(bounds: Bounds) -> Bounds:
    """Along a finely sampled curve, a limit holds if it does at some of the points."""
    if len(bounds.limits) <= _MOST_BOUNDS:
        return bounds
    even = np.linspace(0, len(bounds.limits) - 1, _MOST_BOUNDS).round().astype(int)
    worst = (bounds.margins / centre_and_unit(bounds.margins)[1]).argmin(axis=1)
    return bounds.take(np.union1d(even, worst[:_MOST_BOUNDS]))


def _similar(bounds: Bounds) -> list[Bounds]:
    centred = bounds.margins - bounds.margins.mean(axis=0)
    is_varying = np.ptp(centred, axis=0) > 0
    varying, constant = np.flatnonzero(is_varying), np.flatnonzero(~is_varying)
    groups = similar_columns(centred[:, varying], _MOST_GROUPS) if len(varying) else []
    return [bounds.take(own) for own in (*(varying[k] for k in groups), constant) if len(own)]


def _sizes(process: MarginProcess) -> Floats:
    return centre_and_unit(process.form.margins(process.form.columns[process.rows]))[1]
