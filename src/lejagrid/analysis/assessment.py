"""How good a fit is for given inputs and outputs, and the evidence for its statistics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis import failure_share, what_if
from lejagrid.analysis.census import Census
from lejagrid.analysis.checks import Checks
from lejagrid.analysis.derived import of_predictions, of_runs
from lejagrid.analysis.estimate import Estimate, SobolEstimates
from lejagrid.analysis.intervals import Enumerated, Evidence
from lejagrid.analysis.outputs import Outputs, gather, sample, sample_size
from lejagrid.analysis.result_file import Record
from lejagrid.analysis.sensitivity import PickFreeze, sobol_estimates
from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.stand_ins import StandIn, find_stand_in
from lejagrid.analysis.surrogate import Surrogate, without_history
from lejagrid.analysis.tails import tail_sample
from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Mask, Values, shaped_like
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.regression.fit import Fit

_POLYNOMIAL_SAMPLES, _PROCESS_SAMPLES = 2**17, 2**15  # a process is slower to evaluate


@dataclass(frozen=True, eq=False)
class Assessment:
    """What a `Result` computes its answers from. Each part is computed when it is first needed."""

    fit: Fit
    joint: Joint  # the inputs now, which need not be those of the fit
    record: Record
    function: Callable[[Values], Any] | None = None  # from the model's outputs to derived ones
    thinning: int = 1  # the surrogate is sampled at so many times fewer points

    @property
    def values(self) -> Values:
        values = self.fit.evaluations.values
        return values.copy() if self.function is None else of_runs(self.function, values)

    def with_tables(self, changed: Mapping[str, QuantileTable]) -> "Assessment":
        """Return the same for other distributions of some inputs."""
        tables = self.joint.tables | dict(changed)
        pairs = {
            pair: value
            for pair, value in self.joint.pairs.items()
            if not any(tables[name].is_constant for name in pair)
        }
        return replace(self, joint=Joint(tables, pairs))

    def deriving(
        self, function: Callable[[Values], Any], names: Sequence[str] = ()
    ) -> "Assessment":
        """Return the same for a function of these outputs."""
        record = replace(self.record, output_names=tuple(names), spec=None, layout=None)
        return replace(self, record=record, function=lambda q: function(self.derived(q)))

    def flattened(self) -> "Assessment":
        """Return the same, with a vector of outputs for each point."""
        if self.values.ndim == 2:
            return self
        if (function := self.function) is not None:
            return replace(self, function=lambda q: np.reshape(function(q), (len(q), -1)))
        fit, size = self.fit, self.values[0].size
        flat = replace(
            fit,
            evaluations=replace(fit.evaluations, values=self.values.reshape(-1, size)),
            predicted=fit.predicted.reshape(-1, size),
            noise=np.ravel(fit.noise),
            interpolation_error=np.ravel(fit.interpolation_error),
        )
        return replace(self, fit=flat)

    def predict(self, points: Floats) -> Values:
        """Evaluate the surrogate, with no check of the points."""
        return self.derived(self._underived(points))

    def _underived(self, points: Floats) -> Values:
        predicted = shaped_like(self.fit.blend(points), self.fit.evaluations.values)
        return self.census.corrected(points, predicted) if self.census else predicted

    def derived(self, predicted: Values) -> Values:
        if self.function is None:
            return predicted
        return of_predictions(self.function, predicted, self.fit.evaluations.values)

    @cached_property
    def census(self) -> Census | None:
        return Census.of(self.joint, self.fit.evaluations) if self.record.is_repeatable else None

    @cached_property
    def blind_predictions(self) -> tuple[Floats, Values, Values]:
        rows, values = np.flatnonzero(self.fit.evaluations.weights), self.values
        predicted = values[rows]
        if len(rows) and not self.census:
            predicted = self.derived(self.fit.predicted[: len(rows)].copy())
        return self.fit.evaluations.points[rows], values[rows], predicted

    @cached_property
    def error(self) -> Floats:
        return self._relative([column.error for column in self.outputs.columns])

    @property
    def unseen(self) -> float:
        if self.census:
            return 0.0
        return 1 - 0.05 ** (1 / self.checks.count) if self.checks.count else 1.0

    @cached_property
    def failure_share(self) -> Estimate:
        if self.census:
            cells = self.census.population()
            return Estimate(*np.clip(cells.probability(cells.values < 0), 0, 1))
        if self._sampled_odds is None or self.record.objections or self._excursions:
            return failure_share.counted(self.checks)
        return failure_share.predicted(self._sampled_odds, self._checks_as_drawn)

    @cached_property
    def objections(self) -> list[str]:
        """Why the checks say nothing about these inputs, so that there are no intervals."""
        found = [*self.record.objections, *self._excursions]
        if self.stand_in and self.stand_in.swamps_others:
            found.append(str(self.stand_in))
        if self._always_fails:
            found.append(
                "The model is expected to fail for all, or nearly all, of the new inputs. So "
                "there are no statistics."
            )
        return found

    @cached_property
    def mean(self) -> Estimate:
        found = self.outputs
        columns = found.centre + found.unit * np.transpose([c.mean() for c in found.columns])
        return Estimate(*(shaped_like(row, found.like)[()] for row in columns))

    def quantiles(self, levels: Floats) -> Estimate:
        """Return those of real outputs, in the shape of the `levels` and then of the outputs."""
        found = self.outputs
        rows = [[column.quantile(level) for column in found.columns] for level in levels.flat]
        parts = found.centre + found.unit * np.moveaxis(np.array(rows), -1, 0)
        return Estimate(*parts.reshape(3, *levels.shape, *found.shape))

    @cached_property
    def stand_in(self) -> StandIn | None:
        return find_stand_in(self.fit.evaluations.values)

    @cached_property
    def _excursions(self) -> list[str]:
        points = np.r_[self.fit.evaluations.points, self.fit.evaluations.failed]
        return what_if.excursions(self.fit.blend.joint, self.joint, points)

    @cached_property
    def checks(self) -> Checks:
        drawn, points = self._checks_as_drawn, self.fit.evaluations.check_points
        weights, mismatch = what_if.reweigh(self.fit.blend.joint, self.joint, points)
        weights *= drawn.weights * (not self.objections)
        return replace(drawn, weights=weights, mismatch=mismatch)

    @cached_property
    def _checks_as_drawn(self) -> Checks:
        fit, weights = self.fit, self.fit.evaluations.check_weights
        succeeded = np.arange(len(weights)) < np.count_nonzero(fit.evaluations.weights)
        share = len(weights) / (len(fit.evaluations.points) + len(fit.evaluations.failed))
        any_failure, times_drawn = fit.success is not None, np.maximum(weights, 1)
        return Checks(succeeded, fit.expected_success, any_failure, weights, times_drawn, share)

    @property
    def odds(self) -> Callable[[Floats], Floats] | None:
        """Gives more than 1/2 at the points where the model is expected to succeed."""
        if self.census:
            return self.census.odds
        success = self.fit.success
        return None if success is None else lambda points: success(points)[:, 0]

    @cached_property
    def _sampled_odds(self) -> Floats | None:
        """Those at random points of changed inputs, of which the checks are no sample."""
        if self.odds is None or self.joint is self.fit.blend.joint:
            return None
        return self.odds(self.joint.points(sobol_points(len(self.joint.names), 2**12, [1])))

    @property
    def _always_fails(self) -> bool:
        return self._sampled_odds is not None and bool(np.quantile(self._sampled_odds, 0.99) < 0.5)

    @cached_property
    def polynomial(self) -> tuple[Surrogate, Mask] | None:
        """The polynomial, and the real columns whose statistics are exactly its own."""
        blend = self.fit.blend
        altered = self.function or self.joint is not blend.joint or self.joint.pairs
        if blend.polynomial is None or altered or self.census or self.fit.success is not None:
            return None
        alone = np.ones(len(blend.offset), dtype=bool)
        for columns in [t.columns for t in blend.terms] + [t.columns for t in blend.rational]:
            alone[columns] = False
        return without_history(blend.polynomial), alone

    @cached_property
    def outputs(self) -> Outputs:
        fit, exact = self.fit, None
        if self.polynomial is not None:
            polynomial, alone = self.polynomial
            exact = np.where(alone, polynomial.mean() + fit.blend.offset, np.nan), polynomial.std()
        _, good, _ = self.blind_predictions
        predicted = self.derived(fit.predicted.copy()) if len(fit.predicted) else good
        # From a copy, as a cycle of references would keep the samples in memory.
        weighted = partial(replace(self).weighted_sample, self.sample_size // 2)
        parts = self._sample(self.predict)
        can_hide_errors = self.function and not self.census and self.checks.count
        perturbed = self._perturbed_sample if can_hide_errors else None
        values = np.concatenate([good, predicted[len(good) :]])
        evidence = Enumerated if self.census and not self.objections else Evidence
        found = gather(parts, values, predicted, self.checks, exact, weighted, perturbed, evidence)
        return replace(found, unit=found.unit * np.nan) if self._always_fails else found

    @cached_property
    def sample_size(self) -> int:
        blend = self.fit.blend
        width = max(len(self.joint.names), len(blend.offset), self.values[0].size)
        size = _PROCESS_SAMPLES if blend.centres else _POLYNOMIAL_SAMPLES
        return sample_size(size, width, self.thinning)

    def _sample(self, surrogate: Callable[[Floats], Values]) -> list[Values]:
        with threadpool_limits(1):
            return sample(surrogate, self.joint, self.odds, self.sample_size, self.record.seed)

    def _perturbed_sample(self, factor: float) -> list[Values]:
        """Return the same, with a multiple of a random check's residuals added before deriving."""
        runs, rng = self.fit.evaluations, np.random.default_rng(0)
        values = runs.values[runs.weights > 0]
        residuals = factor * (values - self.fit.predicted[: len(values)])
        weights = self.checks.weights[: len(values)]

        def perturbed(points: Floats) -> Values:
            drawn = rng.choice(residuals, len(points), p=weights / weights.sum())
            return self.derived(self._underived(points) + drawn)

        return self._sample(perturbed)

    def weighted_sample(self, size: int) -> Weighted:
        """Return every combination of a census; or else about `size` points, many in the tails."""
        if self.census:
            cells = self.census.population()
            weights = cells.weights * (cells.values >= 0)
            return cells._replace(values=self.values[cells.values], weights=weights)
        with threadpool_limits(1):
            return tail_sample(self.predict, self.joint, self.odds, size)

    @cached_property
    def std(self) -> Estimate:
        variances = np.transpose([column.variance() for column in self.outputs.columns])
        return Estimate(*map(self.outputs.magnitude, np.sqrt(variances)))

    @cached_property
    def is_constant(self) -> Mask:
        round_off = self.outputs.magnitude([column.round_off for column in self.outputs.columns])
        return is_constant(self.values) & (self.std.value <= 100 * round_off)

    @cached_property
    def error_bound(self) -> Floats:
        return self._relative([column.error_bound for column in self.outputs.columns])

    def _relative(self, errors: list[float]) -> Floats:
        absolute = self.outputs.magnitude(errors)
        with np.errstate(divide="ignore", invalid="ignore"):
            exact = (self.is_constant & np.isfinite(absolute)) | (absolute == 0)
            return np.where(exact, 0, absolute / self.std.value)[()]

    @cached_property
    def sobol(self) -> SobolEstimates:
        found, blend = self.outputs, self.fit.blend
        centre, std = np.ravel(self.mean.value), np.ravel(self.std.value)
        scale, predict = np.where(std > 0, std, 1), replace(self).predict

        def standardised(points: Floats) -> Values:
            return (predict(points).reshape(len(points), -1) - centre) / scale

        exact, polynomial = np.zeros(len(std), dtype=bool), None
        if self.polynomial is not None:
            real, alone = self.polynomial
            exact[:] = alone.reshape(len(std), -1).all(axis=1)
            polynomial = without_history(real.with_values(shaped_like(real.values, found.like)))
        # Where the model fails, the surrogate is a guess.
        guessed = self.failure_share.upper if self.fit.success is not None else 0
        error = np.hypot(self.error_bound, np.sqrt(guessed))
        cost = len(blend.offset) + blend.centres + sum(len(t.columns) for t in blend.rational)
        return sobol_estimates(
            PickFreeze(standardised, self.joint, cost, self.thinning),
            polynomial,
            exact,
            np.where(self.is_constant, np.nan, error),
        )
