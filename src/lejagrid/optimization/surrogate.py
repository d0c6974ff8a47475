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
from lejagrid.optimization.region import TrustRegion
from lejagrid.outputs.bounds import Bounds, bounds_of
from lejagrid.outputs.outputs import Outputs
from lejagrid.regression.candidates import centre_and_unit
from lejagrid.regression.crossfit import similar_columns
from lejagrid.reliability.learning import furthest

_ROUNDING = 2e-4  # of a design's values moves a margin by so much of its spread over the runs
_MOST_RUNS = 200  # tuning costs their cube
_FEWEST_JUDGES = 12  # the least remote runs, which choose among the fits
_MOST_BOUNDS = 48  # of one output, besides those that are the worst in some run
_MOST_GROUPS = 3  # of one output's bounds, which share their hyperparameters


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
        region: TrustRegion,
    ) -> None:
        self.joint, self.space = joint, space
        self._nominals = {own.column: own for own in space.variables if not own.is_tolerance}
        rows = self._to_fit(points, region)
        x, values = self.coordinates(points[rows]), values[rows]
        limits = bounds_of(outputs, values)
        remoteness = np.column_stack(
            [_ranks(self._distances(points[rows], region)), _ranks(_violations(limits))]
        )
        judges = np.argsort(remoteness.sum(axis=1), kind="stable")
        judges = judges[: max(len(x) // 3, _FEWEST_JUDGES)]
        self.processes = [
            best_process(x, own, remoteness, judges)
            for bounds in limits
            for own in _similar(_thinned(bounds))
        ]
        self._objective, self._reference = None, 0.0
        if aim.output is not None:
            objective = outputs.real(values, [aim.output])
            self._reference = float(np.median(objective[judges]))
            excess = Bounds(objective, np.array([self._reference]), np.ones(1))
            self._objective = best_process(x, excess, remoteness, judges)

        self._success = None
        if len(failed):
            tried = np.r_[x, self.coordinates(failed[self._to_fit(failed, region)])]
            self._success = success_process(
                tried, np.r_[np.ones(len(x)), np.zeros(len(tried) - len(x))]
            )
            self.processes.append(self._success)
        noise = np.concatenate([self._trusted(own) * own.noise for own in self.processes])
        sizes = np.concatenate([_sizes(own) for own in self.processes])
        self.least_spread = np.hypot(noise, _ROUNDING * sizes)  # of each margin, over the parts

    def margins(self, points: Floats) -> Floats:
        """Where the model is expected to fail, one of them is negative."""
        x = self.coordinates(points)
        return np.hstack([own.margins(x) for own in self.processes])

    def errors(self, points: Floats) -> Floats:
        x = self.coordinates(points)
        return np.hstack([self._trusted(own) * own.errors(x) for own in self.processes])

    def fails(self, points: Floats) -> Floats:
        """Return 1 where the model is expected to fail, and else 0."""
        if self._success is None:
            return np.zeros(len(points))
        return np.where(self._success.margins(self.coordinates(points))[:, 0] < 0, 1.0, 0.0)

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

    def _distances(self, points: Floats, region: TrustRegion) -> Floats:
        """Return those from the region's centre, in its radii."""
        squares = np.zeros(len(points))
        pairs = zip(self.space.variables, region.middle, region.radius, strict=True)
        for variable, middle, radius in pairs:
            if not variable.is_tolerance:
                squares += ((variable.to_unit(points[:, variable.column]) - middle) / radius) ** 2
        return np.sqrt(squares)

    def _to_fit(self, points: Floats, region: TrustRegion) -> Ints:
        """Of too many runs, take the nearest, and some from all over."""
        if len(points) <= _MOST_RUNS:
            return np.arange(len(points))
        order = np.argsort(self._distances(points, region), kind="stable")
        near, far = np.split(order, [_MOST_RUNS // 2])
        x = self.coordinates(points)
        x /= np.maximum(np.ptp(x, axis=0), np.finfo(float).tiny)
        return np.r_[near, far[np.unique(furthest(x[far], x[near], _MOST_RUNS // 2))]]


def _violations(limits: list[Bounds]) -> Floats:
    """Return how far each run breaks its worst limit, in typical margins."""
    margins = np.hstack([own.margins for own in limits])
    typical = np.median(np.abs(margins), axis=0)
    return np.asarray(np.max(-margins / np.where(typical > 0, typical, np.inf), axis=1, initial=0))


def _ranks(values: Floats) -> Floats:
    """Return the share of the values that lie below each."""
    return np.searchsorted(np.sort(values), values) / len(values)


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
    return centre_and_unit(process.form.margins(process.form.columns))[1]
