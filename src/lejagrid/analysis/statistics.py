"""A surrogate, its measured error, and statistics with intervals."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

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


class Statistics:
    """The part of `Result` that knows the outputs only as an array, and nothing of a spec."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment  # for the package's own use
        self.verdict = Verdict(assessment)  # and so is this

    def __repr__(self) -> str:
        return f"<Result for {len(self.names)} inputs from {len(self.points)} evaluations>"

    def __call__(self, points: ArrayLike) -> Values:
        """Evaluate the surrogate at (n, d) points, giving (n, ...).

        Parameters
        ----------
        points
            An array; or a data frame, a dict or a record array, whose columns are found by name.
        """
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
        """A name for each value, as NAME or NAME[k], if the outputs have names; otherwise empty."""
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
        """The measured error: the surrogate's RMS error at the checks, over the std: (...)."""
        return self.assessment.error

    @property
    def converged(self) -> Mask:
        """Whether the upper end of the error's interval is below `tol`, or else 1%: (...)."""
        return self.verdict.converged

    @property
    def unseen(self) -> float:
        """The probability of the largest region that all checks may have missed, at 95%."""
        return self.assessment.unseen

    @property
    def failure_share(self) -> Estimate:
        """The probability that the model fails. All other statistics are of runs that succeed."""
        return self.assessment.failure_share

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._general_warnings

    @cached_property
    def _general_warnings(self) -> tuple[str, ...]:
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
        """Return quantiles of real outputs. One that no check can have tested gives a warning.

        Parameters
        ----------
        probability
            A number between 0 and 1, for the shape (...); or p of them, for (p, ...).
        """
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
        """Return the probability that lower ≤ q ≤ upper, for real outputs q.

        One that is too near 0 or 1 for any check to have tested it gives a warning.

        Parameters
        ----------
        lower
            A number, or an array of the outputs' shape; by default, no limit.
        upper
            Likewise.
        joint
            Give one probability that all outputs keep their limits, and not one for each.

        References
        ----------
        - Wilson, *Journal of the American Statistical Association* 22, 209–212, 1927: the interval
          from the checks alone, which serves where it is the narrowest.
        """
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

    def sobol(self) -> SobolEstimates:
        """Return the Sobol indices, each an `Estimate`.

        `first_order` and `total_order` are (d, ...), and `second_order` is (d, d, ...). Correlated
        inputs show the index of their group, and `groups` lists those.

        References
        ----------
        - Sobol, *Mathematics and Computers in Simulation* 55, 271–280, 2001.
        """
        return self.assessment.sobol

    def sample(self) -> Values:
        """Return the (N, ...) values behind the quantiles: the surrogate's, with its residuals."""
        found = self._outputs
        columns = np.transpose([column.predictive for column in found.columns])
        return shaped_like(found.centre + found.unit * columns, found.like)

    def derive(self, function: Callable[[Values], Any], names: Sequence[str] = ()) -> Self:
        derived = type(self)(self.assessment.deriving(function, names))
        derived.values  # noqa: B018 (a faulty function fails here, not at the first statistic)
        return derived

    def with_inputs(self, inputs: Mapping[str, Any]) -> Self:
        """Return the result if the named inputs had other distributions. No model is run.

        If they leave the region that was sampled, it warns, and has no intervals.

        Parameters
        ----------
        inputs
            The new distributions by name, in any form that `quantify` takes. A choice of words
            takes one of its words, or a choice among them.
        """
        if not isinstance(inputs, Mapping):
            raise TypeError(f"inputs must be a dict by name, not {type(inputs).__name__}")
        for name in inputs.keys() - self.names:
            raise ValueError(f"{name!r} is no input{suggestion(str(name), self.names)}")
        sampled = self.assessment.fit.blend.joint.tables
        marginals = {name: in_words_of(sampled[name].words, inputs[name], name) for name in inputs}
        tables = Joint.of(as_any_marginals(marginals)).tables if inputs else {}
        changed = self.assessment.with_tables(tables)
        _warn(changed.objections)
        return type(self)(changed)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned NumPy archive, free of pickles, that `load` reads.

        It holds no code. So it keeps an audit, but no spec that has a function.

        Parameters
        ----------
        path
            The file to write, by custom with the ending .npz.
        """
        if self.assessment.function is not None:
            raise ValueError(
                "a derived result rests on a Python function, and a file holds no code; "
                "save the original result, and derive again after loading it"
            )
        result_file.write(path, self.assessment.fit, self.assessment.joint, self.assessment.record)

    @property
    def _outputs(self) -> Outputs:
        return self.assessment.outputs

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
