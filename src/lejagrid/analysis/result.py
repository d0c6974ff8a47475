"""What `quantify` returns: a surrogate, its measured error, and statistics with intervals."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from lejagrid.analysis import out_of_spec, result_file
from lejagrid.analysis.advice import percent
from lejagrid.analysis.assessment import Assessment
from lejagrid.analysis.estimate import Estimate, SobolEstimates
from lejagrid.analysis.event import Event
from lejagrid.analysis.intervals import Evidence
from lejagrid.analysis.outputs import Outputs
from lejagrid.analysis.verdict import Verdict
from lejagrid.arrays import Floats, Mask, Values, as_points, shaped_like
from lejagrid.formats.text import suggestion
from lejagrid.inputs.described import in_words_of
from lejagrid.inputs.joint import Joint, as_any_marginals
from lejagrid.reliability.spec import Spec, as_spec


class Result:
    """The outcome of `quantify`. Below, "..." is the shape of the model's output at one point.

    Each statistic is an `Estimate`, whose 95% interval includes the surrogate's error.

    >>> import lejagrid as lg
    >>> from scipy import stats
    >>> r = lg.quantify(lambda y: y[:, 0] + 2 * y[:, 1], [stats.norm(1)] * 2, budget=40)
    >>> r.converged, r.mean().value.round(9), r.sobol().first_order.value.round(9)
    (np.True_, np.float64(3.0), array([0.2, 0.8]))
    >>> r.derive(np.abs).probability(upper=3).value.round(1)
    np.float64(0.5)
    """

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment  # for the package's own use
        self.verdict = Verdict(assessment)  # and so is this

    def __repr__(self) -> str:
        return f"<Result for {len(self.names)} inputs from {len(self.points)} evaluations>"

    def __call__(self, points: ArrayLike) -> Values:
        """Evaluate the surrogate at (n, d) points, giving (n, ...)."""
        array = as_points(points, self.names)
        tables = self.assessment.fit.blend.joint.tables
        for (name, table), column in zip(tables.items(), array.T, strict=True):
            if table.words and not np.isin(column, np.arange(len(table.words))).all():
                raise ValueError(f"{name} must be the index, from 0, of one of {table.words}")
            if outside := table.count_outside(column):
                warnings.warn(
                    f"{outside} point(s) lie outside the support [{table.lower:g}, "
                    f"{table.upper:g}] of input {name!r}; the surrogate extrapolates there",
                    stacklevel=2,
                )
        with threadpool_limits(1):
            return self.assessment.predict(array)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the d inputs."""
        return self.assessment.joint.names

    @property
    def output_names(self) -> tuple[str, ...]:
        """Those of a study file; otherwise empty."""
        return self.assessment.record.output_names

    @property
    def stop(self) -> str:
        """Why the run ended: "budget", "tolerance" or "unfinished"."""
        return self.assessment.record.stop

    @property
    def points(self) -> Floats:
        """Every point at which the model gave a value: (n, d)."""
        return self.assessment.fit.evaluations.points.copy()

    @property
    def values(self) -> Values:
        """The model's values at `points`: (n, ...)."""
        return self.assessment.values

    @property
    def failed(self) -> Floats:
        """The points at which the model failed: (f, d)."""
        return self.assessment.fit.evaluations.failed.copy()

    @property
    def checks(self) -> tuple[Floats, Values, Values]:
        """The m points that checked the surrogate, their values, and its blind predictions."""
        return self.assessment.blind_predictions

    @property
    def error(self) -> Floats:
        """The surrogate's RMS error over the standard deviation, measured at the checks: (...)."""
        return self.assessment.error

    @property
    def converged(self) -> Mask:
        """Whether the error is below `tol`, or 1% without one, beyond reasonable doubt: (...)."""
        return self.verdict.converged

    @property
    def unseen(self) -> float:
        """The probability of the largest region that all checks may have missed, at 95%."""
        return self.assessment.unseen

    @property
    def failure_share(self) -> Estimate:
        """The probability that the model fails."""
        return self.assessment.failure_share

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Everything that a reader of these numbers should know."""
        messages = [*self.assessment.record.cautions, *self.assessment.objections]
        if len(self.failed):
            share = ""
            if np.isfinite(self.failure_share.value):
                value, lower, upper = map(percent, self.failure_share)
                share = f"; it fails on about {value} of the inputs ({lower} to {upper})"
            messages.append(
                f"The model failed at {len(self.failed)} point(s){share}. The statistics are "
                "those of the runs that succeed."
            )
        if self.assessment.record.spec is not None:
            try:
                messages += self._own_rate[1]
            except ValueError as error:  # which must not cost the result
                messages.append(f"The spec cannot be judged: {error}.")
        return (*messages, *self.verdict.advice)

    def mean(self) -> Estimate:
        """Return the mean. That of a complex output has an interval for each part."""
        return Estimate(*(part.copy()[()] for part in self.assessment.mean))

    def std(self) -> Estimate:
        """Return the standard deviation, the root of E|q − E q|²."""
        return Estimate(*(part.copy()[()] for part in self.assessment.std))

    def variance(self) -> Estimate:
        """Return E|q − E q|²."""
        return Estimate(*(part**2 for part in self.std()))

    def skewness(self) -> Estimate:
        """Return E[(q − μ)³]/σ³."""
        return self._of_real_outputs(lambda _, column: column.standardised_moment(3))

    def kurtosis(self) -> Estimate:
        """Return E[(q − μ)⁴]/σ⁴, which is 3 for a normal distribution."""
        return self._of_real_outputs(lambda _, column: column.standardised_moment(4))

    def quantile(self, probability: ArrayLike) -> Estimate:
        """Return the quantile at a probability, as (...), or at several, as (p, ...)."""
        levels = np.asarray(probability, dtype=float)
        if not ((levels > 0) & (levels < 1)).all():
            raise ValueError(f"a quantile's probability must lie between 0 and 1, not {levels}")
        self._require_real()
        estimate = self.assessment.quantiles(levels)
        _warn(out_of_spec.untested(self.assessment, levels))
        return estimate

    def probability(
        self, lower: ArrayLike | None = None, upper: ArrayLike | None = None, *, joint: bool = False
    ) -> Estimate:
        """Return the probability that lower ≤ q ≤ upper: for each output, or for all at once."""
        if lower is None and upper is None:
            raise ValueError("give a lower limit, an upper limit or both")
        low, high = self._limit("lower", lower, -np.inf), self._limit("upper", upper, np.inf)
        if (low > high).any():
            raise ValueError(f"lower ({lower!r}) must not be above upper ({upper!r})")
        own = self.assessment
        if joint:
            estimate = Event(own, low, high).probability()
        else:
            estimate = self._of_real_outputs(lambda k, _: Event(own, low, high, k).probability())
        _warn(out_of_spec.untested(own, estimate.value))
        return estimate

    def out_of_spec(self, spec: Spec | None = None) -> Estimate:
        """Return the probability that any limit is broken, however small. No model is run.

        The spec is that of `quantify`, unless another is given. If runs were aimed at it, the
        interval rests on their audit; otherwise on the surrogate, as that of `probability` does.
        """
        rate, cautions = self._own_rate if spec is None else self._rate(spec)
        _warn(cautions)
        return rate

    def sobol(self) -> SobolEstimates:
        """Return the `first_order` and `total_order` indices, (d, ...), and the `second_order`."""
        return self.assessment.sobol

    def sample(self) -> Values:
        """Return the (N, ...) values behind the quantiles: the surrogate's, with its residuals."""
        found = self._outputs
        columns = np.transpose([column.predictive for column in found.columns])
        return shaped_like(found.centre + found.unit * columns, found.like)

    def derive(self, function: Callable[[Values], Any], names: Sequence[str] = ()) -> "Result":
        """Return the result for function(values), from (n, ...) to (n, ...). No model is run.

        A kink in `function` costs no accuracy, so derive a peak or a ripple from a smooth curve.
        """
        derived = Result(self.assessment.deriving(function, names))
        derived.values  # noqa: B018 (a faulty function fails here, not at the first statistic)
        return derived

    def with_inputs(self, inputs: Mapping[str, Any]) -> "Result":
        """Return the result if the named inputs had other distributions. No model is run."""
        if not isinstance(inputs, Mapping):
            raise TypeError(f"inputs must be a dict by name, not {type(inputs).__name__}")
        for name in inputs.keys() - self.names:
            raise ValueError(f"{name!r} is no input{suggestion(str(name), self.names)}")
        sampled = self.assessment.fit.blend.joint.tables
        marginals = {name: in_words_of(sampled[name].words, inputs[name], name) for name in inputs}
        tables = Joint.of(as_any_marginals(marginals)).tables if inputs else {}
        changed = self.assessment.with_tables(tables)
        _warn(changed.objections)
        return Result(changed)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned NumPy archive, free of pickles, that `load` reads."""
        if self.assessment.function is not None:
            raise ValueError(
                "a derived result rests on a Python function, and a file holds no code; "
                "save the original result, and derive again after loading it"
            )
        result_file.write(path, self.assessment.fit, self.assessment.joint, self.assessment.record)

    @property
    def _outputs(self) -> Outputs:
        return self.assessment.outputs

    @cached_property
    def _own_rate(self) -> tuple[Estimate, list[str]]:
        own = self.assessment
        # A file holds no function, but it does hold what the audit found.
        if own.record.spec is None and (own.function or not out_of_spec.audit_of(own)):
            raise ValueError("this result has no spec; give one, such as lg.Spec(lower=0)")
        return self._rate(own.record.spec)

    def _rate(self, spec: Spec | None) -> tuple[Estimate, list[str]]:
        own, spec = self.assessment, as_spec(spec)
        audit = out_of_spec.audit_of(own, spec)
        predicted = partial(out_of_spec.predicted_rate, own, spec) if spec else None
        rate = out_of_spec.best_rate(own, audit, predicted)
        return rate, out_of_spec.cautions(own, rate, audit)

    def _require_real(self) -> None:
        if np.iscomplexobj(self._outputs.like):
            raise ValueError(
                "complex values have no order; ask this of derive(np.abs) or derive(np.real)"
            )

    def _of_real_outputs(self, statistic: Callable[[int, Evidence], Any]) -> Estimate:
        self._require_real()
        rows = np.transpose([statistic(*column) for column in enumerate(self._outputs.columns)])
        return Estimate(*(row.reshape(self._outputs.shape)[()] for row in rows))

    def _limit(self, name: str, limit: ArrayLike | None, missing: float) -> Floats:
        self._require_real()
        array, shape = np.asarray(missing if limit is None else limit, float), self._outputs.shape
        if np.isnan(array).any() or array.shape not in (shape[k:] for k in range(len(shape) + 1)):
            raise ValueError(f"{name} must be a number, or an array of the shape {shape}")
        return np.broadcast_to(array, shape).ravel()


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
