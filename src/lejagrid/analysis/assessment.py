"""How good a fit is for given inputs and outputs, and the evidence for its statistics."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from lejagrid.analysis import what_if
from lejagrid.analysis.advice import CHECKS_TO_CONVERGE, Symptoms, percent, unconverged
from lejagrid.analysis.estimate import Estimate, SobolEstimates
from lejagrid.analysis.intervals import Checks
from lejagrid.analysis.outputs import Outputs, gather, sample, sample_size
from lejagrid.analysis.result_file import Record
from lejagrid.analysis.sensitivity import PickFreeze, sobol_estimates
from lejagrid.analysis.sobol import is_constant
from lejagrid.analysis.surrogate import Surrogate, without_history
from lejagrid.analysis.verdict import DEFAULT_TARGET
from lejagrid.arrays import Floats, Mask, Values, as_values, shaped_like
from lejagrid.formats.columns import component_names
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.regression.fit import Fit
from lejagrid.regression.trend import convergence_rates

_POLYNOMIAL_SAMPLES, _PROCESS_SAMPLES = 2**17, 2**15  # a process is slower to evaluate


@dataclass(frozen=True, eq=False)
class Assessment:
    """What a `Result` computes its answers from. Each part is computed when it is first needed."""

    fit: Fit
    joint: Joint  # the inputs now, which need not be those of the fit
    record: Record
    function: Callable[[Values], Any] | None = None  # from the model's outputs to derived ones

    @property
    def values(self) -> Values:
        return self.derived(self.fit.evaluations.values.copy())

    def with_tables(self, changed: Mapping[str, QuantileTable]) -> "Assessment":
        """Return the same for other distributions of some inputs."""
        tables = self.joint.tables | dict(changed)
        pairs = {
            pair: value
            for pair, value in self.joint.pairs.items()
            if not any(tables[name].is_constant for name in pair)
        }
        return replace(self, joint=Joint(tables, pairs))

    def predict(self, points: Floats) -> Values:
        """Evaluate the surrogate, with no check of the points."""
        return self.derived(shaped_like(self.fit.blend(points), self.fit.evaluations.values))

    def derived(self, values: Values) -> Values:
        if self.function is None:
            return values
        try:
            derived = as_values(self.function(values), len(values))
        except ValueError as error:
            raise ValueError(f"the derived output: {error}") from error
        if not np.isfinite(derived).all():
            raise ValueError("the derived output is not finite at some values of the outputs")
        return derived

    @cached_property
    def blind_predictions(self) -> tuple[Floats, Values, Values]:
        rows, values = np.flatnonzero(self.fit.evaluations.weights), self.values
        predicted = (
            self.derived(self.fit.predicted[: len(rows)].copy()) if len(rows) else values[:0]
        )
        return self.fit.evaluations.points[rows], values[rows], predicted

    @cached_property
    def error(self) -> Floats:
        return self._relative([column.error for column in self.outputs.columns])

    @cached_property
    def converged(self) -> Mask:
        if self._grid_doubt is not None:
            return np.full(np.shape(self.error), not self._grid_doubt)[()]
        enough = self.checks.count >= CHECKS_TO_CONVERGE and not self.excursions
        return (self.error_bound <= self.target) & (enough and not self.is_constant.all())

    @property
    def unseen(self) -> float:
        return 1 - 0.05 ** (1 / self.checks.count) if self.checks.count else 1.0

    @cached_property
    def failure_share(self) -> Estimate:
        checks = self.checks
        n = checks.weights.sum() ** 2 / np.sum(checks.weights**2) if len(checks.weights) else 0
        if not n:
            return Estimate(np.float64(np.nan), np.float64(0), np.float64(1))
        k = n * np.average(~checks.succeeded, weights=checks.weights)
        lower = special.betaincinv(k, n - k + 1, 0.025) if k else 0
        upper = special.betaincinv(k + 1, n - k, 0.975) if k < n else 1
        return Estimate(k / n, np.float64(lower), np.float64(upper))

    @cached_property
    def advice(self) -> list[str]:
        """The warnings that name the outputs which have not converged."""
        if self.excursions:
            return []
        if (doubt := self._grid_doubt) is not None:
            return [f"The study has not converged: {doubt}."] if doubt else []
        if self.is_constant.all() and self.checks.count >= CHECKS_TO_CONVERGE:
            return [
                "not converged: the model gave the same result at every point. It may still "
                f"differ in a region of up to {percent(self.unseen)} probability."
            ]
        varying = sum(not table.is_constant for table in self.joint.tables.values())
        per_input = len(self.fit.evaluations.points) / max(varying, 1)
        return unconverged(self._symptoms(), self.target, self.checks.count, per_input)

    @cached_property
    def mean(self) -> Estimate:
        found = self.outputs
        columns = found.centre + found.unit * np.transpose([c.mean() for c in found.columns])
        return Estimate(*(shaped_like(row, found.like)[()] for row in columns))

    @property
    def target(self) -> float:
        return self.record.tol or DEFAULT_TARGET

    @cached_property
    def excursions(self) -> list[str]:
        return what_if.excursions(self.fit.blend.joint, self.joint)

    @cached_property
    def checks(self) -> Checks:
        fit, points = self.fit, self.fit.evaluations.check_points
        succeeded = np.arange(len(points)) < np.count_nonzero(fit.evaluations.weights)
        weights, mismatch = what_if.reweigh(fit.blend.joint, self.joint, points)
        weights *= fit.evaluations.check_weights
        return Checks(succeeded, fit.expected_success, fit.success is not None, weights, mismatch)

    @cached_property
    def polynomial(self) -> tuple[Surrogate, Mask] | None:
        """The polynomial, and the real columns whose statistics are exactly its own."""
        blend = self.fit.blend
        altered = self.function or self.joint is not blend.joint or self.joint.pairs
        if blend.polynomial is None or altered or self.fit.success is not None:
            return None
        alone = np.ones(len(blend.offset), dtype=bool)
        for term in blend.terms:
            alone[term.columns] = False
        return without_history(blend.polynomial), alone

    @cached_property
    def outputs(self) -> Outputs:
        fit, exact = self.fit, None
        if self.polynomial is not None:
            polynomial, alone = self.polynomial
            exact = np.where(alone, polynomial.mean() + fit.blend.offset, np.nan), polynomial.std()
        _, good, _ = self.blind_predictions
        predicted = self.derived(fit.predicted.copy()) if len(fit.predicted) else good
        width = max(len(self.joint.names), len(fit.blend.offset), self.values[0].size)
        size = _PROCESS_SAMPLES if fit.blend.centres else _POLYNOMIAL_SAMPLES
        with threadpool_limits(1):
            parts = sample(self.predict, self.joint, fit.success, sample_size(size, width))
        values = np.concatenate([good, predicted[len(good) :]])
        return gather(parts, values, predicted, self.checks, exact)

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

    @property
    def _grid_doubt(self) -> str | None:
        """The grid's own estimate says nothing about other inputs."""
        return self.record.grid_doubt if self.joint is self.fit.blend.joint else None

    def _relative(self, errors: list[float]) -> Floats:
        absolute = self.outputs.magnitude(errors)
        with np.errstate(divide="ignore", invalid="ignore"):
            exact = (self.is_constant & np.isfinite(absolute)) | (absolute == 0)
            return np.where(exact, 0, absolute / self.std.value)[()]

    def _symptoms(self) -> list[Symptoms]:
        points, values, predicted = self.blind_predictions
        error, bound, std = map(np.ravel, (self.error, self.error_bound, self.std.value))
        residuals = (values - predicted).reshape(len(values), len(std))
        # Of a derived output, only the residuals are known.
        noise, interpolation = np.zeros_like(std), np.full_like(std, np.inf)
        if self.function is None:
            noise, interpolation = (
                np.ravel(self.fit.noise),
                np.ravel(self.fit.interpolation_error),
            )
        names = component_names(self.record.output_names or ["output"], len(std))
        scale = np.maximum(std, np.finfo(float).tiny)
        with np.errstate(over="ignore"):
            noise, interpolation = noise / scale, interpolation / scale
        open_outputs = np.flatnonzero(~np.ravel(self.converged))

        @cache
        def rates() -> Floats:
            columns = values.reshape(residuals.shape)[:, open_outputs]
            return convergence_rates(self.fit.blend.joint, points, columns)

        def rate(output: int) -> float:
            return rates()[np.searchsorted(open_outputs, output)]

        return [
            Symptoms(
                names[k],
                std[k],
                error[k],
                bound[k],
                interpolation[k],
                noise[k],
                residuals[:, k],
                partial(rate, int(k)),
            )
            for k in open_outputs
        ]

    @cached_property
    def sobol(self) -> SobolEstimates:
        found, blend = self.outputs, self.fit.blend
        centre, std = np.ravel(self.mean.value), np.ravel(self.std.value)
        scale = np.where(std > 0, std, 1)

        def standardised(points: Floats) -> Values:
            return (self.predict(points).reshape(len(points), -1) - centre) / scale

        exact, polynomial = np.zeros(len(std), dtype=bool), None
        if self.polynomial is not None:
            real, alone = self.polynomial
            exact[:] = alone.reshape(len(std), -1).all(axis=1)
            polynomial = without_history(real.with_values(shaped_like(real.values, found.like)))
        # Where the model fails, the surrogate is a guess.
        guessed = self.failure_share.upper if self.checks.any_failure else 0
        error = np.hypot(self.error_bound, np.sqrt(guessed))
        cost = len(blend.offset) + blend.centres
        return sobol_estimates(
            PickFreeze(standardised, self.joint, cost),
            polynomial,
            exact,
            np.where(self.is_constant, np.nan, error),
        )
