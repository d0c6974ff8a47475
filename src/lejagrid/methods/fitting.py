"""From the table of runs to a `Result`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lejagrid.analysis.grid_estimate import describe_ended, ended_rules
from lejagrid.analysis.randomness import departure
from lejagrid.analysis.result_file import Record
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.verification import Verification
from lejagrid.formats.prose import enumerated
from lejagrid.outputs.outputs import ArgumentForm, Outputs
from lejagrid.outputs.spec import as_limits
from lejagrid.regression.fit import Fit, fit
from lejagrid.regression.selection import FEWEST_TO_VALIDATE
from lejagrid.result import Result
from lejagrid.sampling.corners import twins_among
from lejagrid.sampling.data_offset import FEWEST_TO_COMPARE, Offset, best_fit
from lejagrid.sampling.gather import gather, one_of_each_part, with_runs_aside
from lejagrid.sampling.mixture import Mixture
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.repeats import Repeats
from lejagrid.sampling.runs import Role, Run, Runs, values_of
from lejagrid.sampling.validation import validation_weights
from lejagrid.sampling.verification import runs_since, stratified_sample

_ASSUMED_RANDOM = (
    "The given runs are the only validation runs, so the errors and intervals assume that they "
    "were drawn at random from the inputs."
)
_NOT_RANDOM = (
    "The given runs are not a random sample of the inputs: {}. So the surrogate's error is "
    "unknown, and there are no intervals. Give a budget for some random runs."
)
_ONE_OF_EACH_PART = (
    "The data have {:,} parts in {:,} runs. Only one run of each part is used, since a part cannot "
    "validate a surrogate that has seen it. To use all the runs, give a budget for random ones."
)
_ASSUMED_EXACT = (
    "Some points were drawn more than once, but none was run twice. So the intervals assume that "
    "the model has no noise. Raise the budget to test that."
)
_ORDER_OF_DATA = (
    "The array of limits is applied to {}, in this order. That is the order of the data or of the "
    "store, and need not be that of the model's dict. Give the specs by name."
)
_NAMED_OFFSETS = 4


class Fitting:
    """Each method takes the mixture, whose grid is one of the candidates."""

    def __init__(self, problem: Problem, settings: Settings, runs: Runs) -> None:
        self._problem, self._settings, self._runs = problem, settings, runs

    def of_all(self, mixture: Mixture, rows: Sequence[Run], record: Record) -> Result:
        """Return the result of all runs. The campaign's `rows` bring the random ones."""
        runs, told = self._runs, [run for run in rows if run.source.is_paid]
        others = [run for run in runs.studied if run.is_paid and not run.is_aside]
        fitted, record, outputs = self._fit(mixture, told, others, record)
        fitted = with_runs_aside(fitted, [run for run in runs.done() if run.is_aside])
        has_learned = any(run.role is Role.LEARNING for run in told)
        record = replace(record, has_learned=has_learned and self._settings.focus == "yield")
        record = replace(record, verification=self._verification(rows, outputs, fitted))
        return Result(ValidatedFit(fitted, fitted.sampled, record), outputs)

    def of_first(self, mixture: Mixture, count: int, record: Record) -> Result:
        """Return that of the campaign's first runs alone."""
        fitted, record, outputs = self._fit(mixture, mixture.told[:count], [], record)
        return Result(ValidatedFit(fitted, fitted.sampled, record), outputs)

    def is_sharp(self, mixture: Mixture, count: int) -> bool:
        """Tell whether so many runs give an interval that is no wider than the rate itself."""
        trial = self.of_first(mixture, count, Record(0.0, "unfinished"))
        value, lower, upper = trial.rates.rate.estimate
        return bool(upper - lower <= value)

    def meets_tolerance(self, mixture: Mixture) -> bool:
        trial = self.of_first(mixture, len(mixture.told), Record(self._settings.tol, "unfinished"))
        if not trial.converged.all():
            return False
        return trial.derived is None or bool(trial.derived.converged.all())

    def _fit(
        self, mixture: Mixture, told: Sequence[Run], others: Sequence[Run], record: Record
    ) -> tuple[Fit, Record, Outputs]:
        problem, cautions = self._problem, list(record.cautions)
        repeats = Repeats.among(told, problem)
        can_validate = np.count_nonzero(validation_weights(told)) >= FEWEST_TO_VALIDATE
        data_validate = not (self._settings.budget or can_validate)
        data, rest = one_of_each_part(problem) if data_validate else (problem.data, [])
        others = [*others, *(run for run in rest if run.value is None)]
        runs = gather(problem, data, told, others, repeats.is_noisy, data_validate)
        outputs = problem.declared.outputs(self._runs.layout, runs.values, record.output_names)
        if data_validate and (reason := departure(problem.sampled, runs.drawn_points)):
            record = replace(record, objections=(_NOT_RANDOM.format(reason),))
        elif data_validate:
            cautions.append(_ASSUMED_RANDOM)
        if rest:
            cautions.append(_ONE_OF_EACH_PART.format(len(data), len(problem.data)))
        if not repeats.compared and len(repeats.first_visits(told)) < len(told):
            cautions.append(_ASSUMED_EXACT)
        if self._is_order_in_doubt(outputs):
            cautions.append(_ORDER_OF_DATA.format(outputs.layout.description))
        grid, error = mixture.grid.interpolant([*told, *others]), mixture.allocation.error
        if grid and (ended := ended_rules(grid, mixture.grid.rules, error, record.tol)):
            cautions.append(describe_ended(ended))

        curves = problem.declared.curves(self._runs.layout, runs.values[0])
        has_learned = any(run.role is Role.LEARNING for run in (*told, *others))
        fit_runs = partial(fit, problem.sampled, grid, curves=curves, has_learned=has_learned)
        can_compare = not data_validate and np.count_nonzero(runs.weights) >= FEWEST_TO_COMPARE
        if problem.data and can_compare:
            alone = fit_runs(gather(problem, (), told, others, repeats.is_noisy))
            fitted, offsets = best_fit(alone, partial(fit_runs, runs), problem.data, outputs)
            cautions += [_describe(offsets)] if offsets else []
        else:
            fitted = with_runs_aside(fit_runs(runs), rest)
        record = replace(
            record,
            twins=twins_among(told, fitted.evaluations),
            output_names=record.output_names or tuple(self._runs.output_names),
            cautions=tuple(cautions),
            is_repeatable=repeats.have_agreed,
            seed=self._settings.seed,
        )
        return fitted, record, outputs

    def _is_order_in_doubt(self, outputs: Outputs) -> bool:
        """An array of limits goes by position, and the data or the store fix the outputs' order."""
        spec, given = self._problem.declared.spec, self._runs.order_given
        if spec is None or as_limits(spec.lower, spec.upper).shape[1] == 1 or len(outputs.own) == 1:
            return False
        if given:
            return given != outputs.own
        return outputs.form is ArgumentForm.DICT and bool(self._problem.data)

    def _verification(
        self, rows: Sequence[Run], outputs: Outputs, fitted: Fit
    ) -> Verification | None:
        conditions, others = fitted.sampled.conditions, self._runs.of_earlier_campaigns()
        if conditions and fitted.success is not None:
            return None  # one run cannot tell whether the model would fail at another condition
        if not (found := stratified_sample(outputs, conditions, rows, others)):
            return None
        (sample, names), seed, later = found, self._settings.seed, runs_since(rows)
        verification = Verification.of(sample, names, outputs, fitted, seed)
        # Later runs may have found failures that the strata leave out.
        is_broken = names and later and outputs.breaks_limits(values_of(later), names).any()
        if is_broken and verification.expected > verification.rate().upper:
            return Verification.of(sample, [], outputs, fitted, seed)
        return verification


def _describe(offsets: Sequence[Offset]) -> str:
    listed = enumerated([str(offset) for offset in offsets], _NAMED_OFFSETS)
    return (
        "The data contradict the model, and are left out of the fit. They differ from it in "
        f"{listed}. If they are measurements, or of another mesh, that is the model's own error, "
        "which no interval includes."
    )
