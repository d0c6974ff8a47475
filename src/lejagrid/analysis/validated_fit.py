"""A fitted surrogate with its validation: the evidence for the statistics of its values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from lejagrid.analysis import failure_share, what_if
from lejagrid.analysis.columns import Columns, gather, sample, sample_size
from lejagrid.analysis.derived import of_predictions, of_runs
from lejagrid.analysis.enumeration import Enumeration
from lejagrid.analysis.estimate import Estimate, SobolEstimates
from lejagrid.analysis.intervals import Enumerated, Evidence
from lejagrid.analysis.other_runs import OtherRuns
from lejagrid.analysis.result_file import Record
from lejagrid.analysis.sensitivity import PickFreeze, sobol_estimates
from lejagrid.analysis.sentinels import Sentinel, find_sentinel
from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.surrogate import Surrogate, without_history
from lejagrid.analysis.tails import tail_sample
from lejagrid.analysis.validation_runs import ValidationRuns
from lejagrid.analysis.verification import Verification
from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import Floats, Mask, Values, shaped_like
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.regression.fit import Fit
from lejagrid.regression.misses import probability_beyond

_POLYNOMIAL_SAMPLES, _PROCESS_SAMPLES = 2**17, 2**15  # a process is slower to evaluate


@dataclass(frozen=True, eq=False)
class ValidatedFit:
    """What a `Result` computes its answers from. Each part is computed when it is first needed."""

    fit: Fit
    described: Joint  # the inputs whose statistics are wanted; the runs are of `fit.sampled`
    record: Record
    function: Callable[[Values], Any] | None = None  # from the model's outputs to derived ones
    thinning: int = 1  # the surrogate is sampled at so many times fewer points
    # The surrogate's samples by their size. All that is derived from this shares them.
    samples: dict[int, list[Values]] = field(default_factory=dict)

    @cached_property
    def changed_inputs(self) -> list[str]:
        """The names of those that are described by another distribution than was sampled."""
        return what_if.changed_inputs(self.fit.sampled, self.described)

    @property
    def verification(self) -> Verification | None:
        """The verification runs, unless they are of other inputs, or all is known without them."""
        return None if self.changed_inputs or self.enumeration else self.record.verification

    @property
    def values(self) -> Values:
        values = self.fit.evaluations.values
        return values.copy() if self.function is None else of_runs(self.function, values)

    def with_tables(self, changed: Mapping[str, QuantileTable]) -> "ValidatedFit":
        """Return the same for other distributions of some inputs."""
        tables = self.described.tables | dict(changed)
        pairs = {
            pair: value
            for pair, value in self.described.pairs.items()
            if not any(tables[name].is_constant for name in pair)
        }
        return replace(self, described=Joint(tables, pairs).checked(), samples={})

    def thinned(self, thinning: int) -> "ValidatedFit":
        return self if thinning == self.thinning else replace(self, thinning=thinning)

    def deriving(
        self, function: Callable[[Values], Any], names: Sequence[str] = ()
    ) -> "ValidatedFit":
        """Return the same for a function of these outputs."""
        record = replace(self.record, output_names=tuple(names))
        return replace(self, record=record, function=lambda q: function(self.derived(q)))

    def flattened(self) -> "ValidatedFit":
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
        samples = {n: [own.reshape(-1, size) for own in parts] for n, parts in self.samples.items()}
        return replace(self, fit=flat, samples=samples)

    def predict(self, points: Floats) -> Values:
        """Evaluate the surrogate, with no check of the points."""
        return self.derived(self._underived(points))

    def _underived(self, points: Floats) -> Values:
        predicted = shaped_like(self.fit.ensemble(points), self.fit.evaluations.values)
        return self.enumeration.corrected(points, predicted) if self.enumeration else predicted

    def derived(self, predicted: Values) -> Values:
        if self.function is None:
            return predicted
        return of_predictions(self.function, predicted, self.fit.evaluations.values)

    def sample(self) -> list[Values]:
        """Return independent samples of the surrogate."""
        if self.sample_size not in self.samples:
            self.samples[self.sample_size] = self._sample(self._underived)
        return [self.derived(part) for part in self.samples[self.sample_size]]

    def _copy(self) -> "ValidatedFit":
        """Return one for a callback to hold, as a cycle of references would keep the samples."""
        return replace(self, samples={})

    @cached_property
    def enumeration(self) -> Enumeration | None:
        return (
            Enumeration.of(self.described, self.fit.evaluations)
            if self.record.is_repeatable
            else None
        )

    @cached_property
    def blind_predictions(self) -> tuple[Floats, Values, Values]:
        rows, values = np.flatnonzero(self.fit.evaluations.weights), self.values
        predicted = values[rows]
        if len(rows) and not self.enumeration:
            predicted = self.derived(self.fit.predicted[: len(rows)].copy())
        return self.fit.evaluations.points[rows], values[rows], predicted

    @cached_property
    def error(self) -> Floats:
        return self._relative([column.error for column in self.columns.evidence])

    @property
    def unseen(self) -> float:
        return 0.0 if self.enumeration else self.validation.unseen

    @cached_property
    def failure_share(self) -> Estimate:
        if self.enumeration:
            cells = self.enumeration.population()
            return Estimate(*np.clip(cells.probability(cells.values < 0), 0, 1))
        if self._sampled_odds is None or self.record.objections or self._excursions:
            return failure_share.counted(self.validation)
        return failure_share.predicted(self._sampled_odds, self._validation_as_drawn)

    @cached_property
    def objections(self) -> list[str]:
        """Why the validation runs say nothing of these inputs, so that there are no intervals."""
        found = [*self.record.objections, *self._excursions]
        if self.sentinel and self.sentinel.swamps_others:
            found.append(str(self.sentinel))
        if self._always_fails:
            found.append(
                "The model is expected to fail for all, or nearly all, of the new inputs. So "
                "there are no statistics."
            )
        return found

    @cached_property
    def mean(self) -> Estimate:
        found = self.columns
        columns = found.centre + found.unit * np.transpose([c.mean() for c in found.evidence])
        return Estimate(*(shaped_like(row, found.like)[()] for row in columns))

    def quantiles(self, levels: Floats) -> Estimate:
        """Return those of real outputs, in the shape of the `levels` and then of the outputs."""
        found = self.columns
        rows = [[column.quantile(level) for column in found.evidence] for level in levels.flat]
        parts = found.centre + found.unit * np.moveaxis(np.array(rows), -1, 0)
        return Estimate(*parts.reshape(3, *levels.shape, *found.shape))

    def standardised_moment(self, order: int) -> Estimate:
        """Return that of real outputs."""
        rows = np.transpose([own.standardised_moment(order) for own in self.columns.evidence])
        return Estimate(*(row.reshape(self.columns.shape)[()] for row in rows))

    @cached_property
    def sentinel(self) -> Sentinel | None:
        return find_sentinel(self.fit.evaluations.values)

    @cached_property
    def _excursions(self) -> list[str]:
        points = np.r_[self.fit.evaluations.points, self.fit.evaluations.failed]
        return what_if.excursions(self.fit.sampled, self.described, points)

    @cached_property
    def validation(self) -> ValidationRuns:
        drawn, points = self._validation_as_drawn, self.fit.evaluations.validation_points
        weights, mismatch = what_if.reweigh(self.fit.sampled, self.described, points, drawn.weights)
        return replace(drawn, weights=weights * (not self.objections), mismatch=mismatch)

    @cached_property
    def _validation_as_drawn(self) -> ValidationRuns:
        fit, weights = self.fit, self.fit.evaluations.validation_weights
        succeeded = np.arange(len(weights)) < np.count_nonzero(fit.evaluations.weights)
        share = len(weights) / (len(fit.evaluations.points) + len(fit.evaluations.failed))
        any_failure, times_drawn = fit.success is not None, np.maximum(weights, 1)
        labels = np.unique(fit.evaluations.validation_points, axis=0, return_inverse=True)[1]
        return ValidationRuns(
            succeeded, fit.expected_success, any_failure, weights, times_drawn, labels, share
        )

    @property
    def odds(self) -> Callable[[Floats], Floats] | None:
        """Gives more than 1/2 at the points where the model is expected to succeed."""
        if self.enumeration:
            return self.enumeration.odds
        success = self.fit.success
        return None if success is None else lambda points: success(points)[:, 0]

    @cached_property
    def _sampled_odds(self) -> Floats | None:
        """Those at random points of changed inputs, of which the validation runs are no sample."""
        if self.odds is None or not self.changed_inputs:
            return None
        return self.odds(self.described.points(sobol_points(len(self.described.names), 2**12, [1])))

    @property
    def _always_fails(self) -> bool:
        return self._sampled_odds is not None and bool(np.quantile(self._sampled_odds, 0.99) < 0.5)

    @cached_property
    def polynomial(self) -> tuple[Surrogate, Mask] | None:
        """The polynomial, and the real columns whose statistics are exactly its own."""
        ensemble = self.fit.ensemble
        altered = self.function or self.changed_inputs or self.described.pairs
        if (
            ensemble.polynomial is None
            or altered
            or self.enumeration
            or self.fit.success is not None
        ):
            return None
        alone = np.ones(len(ensemble.offset), dtype=bool)
        for columns in [t.columns for t in ensemble.terms] + [t.columns for t in ensemble.rational]:
            alone[columns] = False
        return without_history(ensemble.polynomial), alone

    @cached_property
    def columns(self) -> Columns:
        fit, exact = self.fit, None
        if self.polynomial is not None:
            polynomial, alone = self.polynomial
            exact = (
                np.where(alone, polynomial.mean() + fit.ensemble.offset, np.nan),
                polynomial.std(),
            )
        _, good, _ = self.blind_predictions
        predicted = self.derived(fit.predicted.copy()) if len(fit.predicted) else good
        weighted = partial(self._copy().weighted_sample, self.sample_size // 2)
        can_hide_errors = self.function and not self.enumeration and self.validation.count
        perturbed = self._perturbed_sample if can_hide_errors else None
        values = np.concatenate([good, predicted[len(good) :]])
        evidence = Enumerated if self.enumeration and not self.objections else Evidence
        found = gather(
            self.sample(),
            values,
            predicted,
            self.validation,
            self._other_runs,
            exact,
            weighted,
            perturbed,
            evidence,
        )
        return replace(found, unit=found.unit * np.nan) if self._always_fails else found

    @cached_property
    def _other_runs(self) -> OtherRuns:
        fit, nothing = self.fit, self.values[:0]
        points, values, predicted, should_fit = fit.misses

        def pair(values: Values, predicted: Values) -> Values:
            if self.enumeration or not len(values):
                return np.array([nothing, nothing])
            return np.array([self.derived(values), self.derived(predicted)])

        missed = pair(values, predicted)
        rows = slice(missed.shape[1])
        return OtherRuns(
            missed,
            probability_beyond(self.described, points)[rows] if len(points) else np.empty(0),
            should_fit[rows],
            pair(*fit.others_left_out),
            self.values if fit.ensemble.centres else nothing,
        )

    @cached_property
    def worst_miss(self) -> Floats:
        """The largest residual at a missed run, over the std; less where it need not be fitted."""
        return self._relative([column.misses.worst_miss for column in self.columns.evidence])

    @cached_property
    def width(self) -> int:
        """The most numbers that a prediction at one point takes."""
        return max(len(self.described.names), len(self.fit.ensemble.offset), self.values[0].size)

    @cached_property
    def sample_size(self) -> int:
        size = _PROCESS_SAMPLES if self.fit.ensemble.centres else _POLYNOMIAL_SAMPLES
        return sample_size(size, self.width, self.thinning)

    def _sample(self, surrogate: Callable[[Floats], Values]) -> list[Values]:
        with threadpool_limits(1):
            return sample(surrogate, self.described, self.odds, self.sample_size, self.record.seed)

    def _perturbed_sample(self, factor: float) -> list[Values]:
        rng = np.random.default_rng(0)
        return self._sample(lambda points: self.with_residuals(points, [factor], rng)[0])

    def with_residuals(
        self, points: Floats, factors: Sequence[float], rng: np.random.Generator
    ) -> list[Values]:
        """Predict, with each of these multiples of a random residual added before deriving."""
        runs = self.fit.evaluations
        values = runs.values[runs.weights > 0]
        residuals = values - self.fit.predicted[: len(values)]
        weights = self.validation.weights[: len(values)]
        drawn = rng.choice(residuals, len(points), p=weights / weights.sum())
        predicted = self._underived(points)
        return [self.derived(predicted + factor * drawn) for factor in factors]

    def weighted_sample(self, size: int) -> Weighted:
        """Return a full enumeration; or else about `size` points, many in the tails."""
        if self.enumeration:
            cells = self.enumeration.population()
            weights = cells.weights * (cells.values >= 0)
            return cells._replace(values=self.values[cells.values], weights=weights)
        with threadpool_limits(1):
            return tail_sample(self.predict, self.described, self.odds, size)

    @cached_property
    def std(self) -> Estimate:
        variances = np.transpose([column.variance() for column in self.columns.evidence])
        return Estimate(*map(self.columns.magnitude, np.sqrt(variances)))

    @cached_property
    def is_constant(self) -> Mask:
        round_off = self.columns.magnitude([column.round_off for column in self.columns.evidence])
        return is_constant(self.values) & (self.std.value <= 100 * round_off)

    @cached_property
    def error_bound(self) -> Floats:
        return self._relative([column.error_bound for column in self.columns.evidence])

    def _relative(self, errors: list[float]) -> Floats:
        absolute = self.columns.magnitude(errors)
        with np.errstate(divide="ignore", invalid="ignore"):
            exact = (self.is_constant & np.isfinite(absolute)) | (absolute == 0)
            return np.where(exact, 0, absolute / self.std.value)[()]

    @cached_property
    def sobol(self) -> SobolEstimates:
        found, ensemble = self.columns, self.fit.ensemble
        centre, std = np.ravel(self.mean.value), np.ravel(self.std.value)
        scale, predict = np.where(std > 0, std, 1), self._copy().predict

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
        cost = (
            len(ensemble.offset) + ensemble.centres + sum(len(t.columns) for t in ensemble.rational)
        )
        return sobol_estimates(
            PickFreeze(standardised, self.described, cost, self.thinning),
            polynomial,
            exact,
            np.where(self.is_constant, np.nan, error),
        )
