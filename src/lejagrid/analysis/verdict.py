"""Whether each output has converged, and if not, why."""

from functools import cache, cached_property, partial

import numpy as np

from lejagrid.analysis.advice import (
    FEWEST_TO_CONVERGE,
    Symptoms,
    can_diagnose,
    give_complex,
    heavy_tails,
    is_noise,
    misses_runs,
    percent,
    spent_on_yield,
    unconverged,
)
from lejagrid.analysis.cautions import NotConverged
from lejagrid.analysis.grid_estimate import DEFAULT_TARGET
from lejagrid.analysis.resonances import has_phase, is_resonant
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.arrays import Floats, Ints, Mask
from lejagrid.formats.columns import component_names
from lejagrid.regression.trend import convergence_rates

_NOTEWORTHY_NOISE = 0.01  # of the variance


class Verdict:
    """The one judgement that a result, a summary and the test of a tolerance all use."""

    def __init__(self, validated: ValidatedFit) -> None:
        self._found, record = validated, validated.record
        self._target = record.tol or DEFAULT_TARGET
        # A grid's own estimate says nothing about other inputs.
        self._grid_doubt = None if validated.changed_inputs else record.grid_doubt

    @cached_property
    def converged(self) -> Mask:
        found = self._found
        if found.objections or found.enumeration:
            return np.full(np.shape(found.error), not found.objections)[()]
        if self._grid_doubt is not None:
            return ~self._misses_runs & (not self._grid_doubt)
        enough = found.validation.count >= FEWEST_TO_CONVERGE and not found.is_constant.all()
        return (found.error_bound <= self._target) & ~self._misses_runs & enough

    @cached_property
    def _misses_runs(self) -> Mask:
        return np.asarray(self._found.worst_miss > self._target)[()]

    @cached_property
    def advice(self) -> list[str]:
        """The warnings that name the outputs which have not converged, or have no bound."""
        found, messages = self._found, []
        if found.objections or found.enumeration:
            return []
        if found.sentinel and not self.converged.all():
            messages.append(str(found.sentinel))
        unbounded = self.converged & np.isfinite(found.error) & np.isinf(found.std.upper)
        if unbounded.any():
            messages.append(heavy_tails([self._names[k] for k in np.flatnonzero(unbounded)]))
        if len(missed := np.flatnonzero(self._misses_runs)):
            worst = np.ravel(found.worst_miss)[missed].max()
            messages.append(misses_runs([self._names[k] for k in missed], worst))
        return messages + self._causes() + self._missing_phases()

    def _missing_phases(self) -> list[str]:
        fit, converged = self._found.fit, np.ravel(self.converged)
        if self._found.function is not None or converged.all():
            return []
        if any(has_phase(fit, curve) for curve in fit.curves):
            return []
        for curve in fit.curves:
            if not converged[curve.outputs].all() and is_resonant(fit, curve):
                return [give_complex(self._names[curve.first].removesuffix("[0]"))]
        return []

    @cached_property
    def _names(self) -> list[str]:
        names = self._found.record.output_names or ["output"]
        return component_names(names, np.size(self.converged))

    def _causes(self) -> list[str]:
        found, validation = self._found, self._found.validation.count
        if (doubt := self._grid_doubt) is not None:
            return [NotConverged(f"The study has not converged: {doubt}.")] if doubt else []
        if found.is_constant.all() and validation >= FEWEST_TO_CONVERGE:
            return [
                "The study has not converged, as the model gave the same result at every point. "
                f"It may still differ for up to {percent(found.unseen)} of the inputs. Check that "
                "the inputs reach the model."
            ]
        if found.record.has_learned:
            return [spent_on_yield(validation)] * (not self.converged.all())
        open_outputs = np.flatnonzero(~np.ravel(self.converged | self._misses_runs))
        symptoms = self._symptoms(open_outputs)
        return unconverged(symptoms, self._target, validation, self._points_per_input)

    @cached_property
    def noise_share(self) -> Floats:
        """The share of each output's variance that looks like noise; 0 if it is under 1%."""
        found = self._found
        shares, error = np.zeros(np.size(found.error)), np.ravel(found.error)
        suspects = np.flatnonzero(np.isfinite(error) & (error**2 > _NOTEWORTHY_NOISE))
        if len(suspects) and can_diagnose(found.validation.count, self._points_per_input):
            for k, output in zip(suspects, self._symptoms(suspects), strict=True):
                shares[k] = min(output.noise, output.error, 1) ** 2 * is_noise(output)
        return shares.reshape(np.shape(found.error))

    @property
    def _points_per_input(self) -> float:
        varying = sum(not table.is_constant for table in self._found.described.tables.values())
        return len(self._found.fit.evaluations.points) / max(varying, 1)

    def _symptoms(self, outputs: Ints) -> list[Symptoms]:
        found, fit = self._found, self._found.fit
        points, values, predicted = found.blind_predictions
        error, bound, std = map(np.ravel, (found.error, found.error_bound, found.std.value))
        residuals = (values - predicted).reshape(len(values), len(std))
        # Of a derived output, only the residuals are known.
        noise, interpolation = np.zeros_like(std), np.full_like(std, np.inf)
        if found.function is None:
            noise, interpolation = np.ravel(fit.noise), np.ravel(fit.interpolation_error)
        scale = np.maximum(std, np.finfo(float).tiny)
        with np.errstate(over="ignore"):
            noise, interpolation = noise / scale, interpolation / scale

        @cache
        def rates() -> Floats:
            columns = values.reshape(residuals.shape)[:, outputs]
            return convergence_rates(fit.sampled, points, columns)

        def rate(output: int) -> float:
            return rates()[np.searchsorted(outputs, output)]

        return [
            Symptoms(
                self._names[k],
                std[k],
                error[k],
                bound[k],
                interpolation[k],
                noise[k],
                residuals[:, k],
                partial(rate, int(k)),
            )
            for k in outputs
        ]
