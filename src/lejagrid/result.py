"""What `quantify` returns: statistics with intervals, by name, with a table and a report."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from lejagrid.analysis import result_file
from lejagrid.analysis.advice import percent
from lejagrid.analysis.conditions.datasheet import Datasheet, datasheet
from lejagrid.analysis.derived import computable
from lejagrid.analysis.estimate import Estimate, SobolEstimates, complement
from lejagrid.analysis.out_of_spec import OutOfSpec
from lejagrid.analysis.rate_cautions import drawn_choices, untested
from lejagrid.analysis.validated_fit import ValidatedFit
from lejagrid.analysis.verdict import Verdict
from lejagrid.arrays import Floats, Mask, Values, as_points, shaped_like
from lejagrid.errors import naming
from lejagrid.formats.atomic import write_atomically
from lejagrid.formats.layout import from_dict
from lejagrid.formats.prose import count_of
from lejagrid.formats.text import suggestion
from lejagrid.inputs.described import in_words_of
from lejagrid.inputs.joint import Joint, as_any_marginals
from lejagrid.outputs.cautions import doubtful_limits
from lejagrid.outputs.declarations import Declarations, with_other_specs
from lejagrid.outputs.outputs import Outputs
from lejagrid.outputs.spec import Specs, as_limits

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The outcome of `quantify`: a surrogate, and statistics with 95% intervals.

    Each statistic is an `Estimate`, whose interval includes the surrogate's measured error. Below,
    d is the number of inputs, and "..." the shape of the model's values at one point. The entries
    of a model's dict stand side by side, as `output_names` lists them; `r["name"]` picks one.

    With operating conditions, a probability is that of a part at all of them. The other statistics
    pool them equally, and `at` gives one.

    In a notebook a result shows its yield, its verdict and a table of its outputs.

    Examples
    --------
    >>> import lejagrid as lg
    >>> from scipy import stats
    >>> r = lg.quantify(lambda y: y[:, 0] + 2 * y[:, 1], [stats.norm(1)] * 2, budget=40)
    >>> r.converged, r.mean().value.round(9), r.sobol().first_order.value.round(9)
    (np.True_, np.float64(3.0), array([0.2, 0.8]))
    >>> r.derive(abs).probability(upper=3).value.round(1)
    np.float64(0.5)
    """

    __iter__ = None  # or Python would try the numbers 0, 1, ... as names

    def __init__(self, validated: ValidatedFit, outputs: Outputs) -> None:
        self.validated, self._outputs = validated, outputs
        self.verdict = Verdict(validated)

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
        tables = self.validated.fit.sampled.tables
        for (name, table), column in zip(tables.items(), array.T, strict=True):
            if table.words and not np.isin(column, np.arange(len(table.words))).all():
                raise ValueError(f"{name} must be the index, from 0, of one of {table.words}")
            if outside := table.count_outside(column):
                warnings.warn(
                    f"{count_of(outside, 'point lies', 'points lie')} outside the support "
                    f"[{table.lower:g}, {table.upper:g}] of input {name!r}; the surrogate "
                    "extrapolates there",
                    stacklevel=2,
                )
        with threadpool_limits(1):
            return self.validated.predict(array)

    def __getitem__(self, name: str) -> "Result":
        """Return the result for one output. It keeps its limits, and cannot be saved.

        Parameters
        ----------
        name
            A key of the model's dict or of the specs, or an output of a study file.
        """
        outputs, shape = self.outputs, self.outputs.only(name).shape

        def own(values: Values) -> Values:
            return outputs.named(values, [name])[name].reshape(len(values), *shape)

        return Result(self.validated.deriving(own, [name]), outputs.only(name))

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the d inputs."""
        return self.validated.described.names

    @property
    def output_names(self) -> tuple[str, ...]:
        """A name for each value, as NAME or NAME[k], if the outputs have names; otherwise empty."""
        return self.validated.record.output_names

    @property
    def stop(self) -> str:
        """Why the run ended: "budget", "tolerance" or "unfinished"."""
        return self.validated.record.stop

    @property
    def points(self) -> Floats:
        """Every point at which the model gave a value: (n, d)."""
        return self.validated.fit.evaluations.points.copy()

    @property
    def values(self) -> Values:
        """The model's values at `points`: (n, ...)."""
        return self.validated.values

    @property
    def failed(self) -> Floats:
        """The points at which the model failed: (f, d)."""
        return self.validated.fit.evaluations.failed.copy()

    @property
    def checks(self) -> tuple[Floats, Values, Values]:
        """The m validation runs: their points, their values, and the blind predictions there."""
        return self.validated.blind_predictions

    @property
    def error(self) -> Floats:
        """The measured error: the surrogate's RMS validation error, over the std: (...)."""
        return self.validated.error

    @property
    def converged(self) -> Mask:
        """Whether the upper end of the error's interval is below `tol`, or else 1%: (...)."""
        return self.verdict.converged

    @property
    def unseen(self) -> float:
        """The probability of the largest region that all validation runs may have missed."""
        return self.validated.unseen

    @property
    def failure_share(self) -> Estimate:
        """The probability that the model fails. All other statistics are of runs that succeed."""
        return self.validated.failure_share

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Everything that a reader of these numbers should know."""
        messages = [*self.validated.record.cautions, *self.validated.objections]
        if len(self.failed):
            share = ""
            if np.isfinite(self.failure_share.value):
                value, lower, upper = map(percent, self.failure_share)
                share = f"; it fails on about {value} of the inputs ({lower} to {upper})"
                if not self.failure_share.value:  # only runs that are not random have failed
                    share = f"; it fails on up to {upper} of the inputs"
            messages.append(
                f"The model failed at {count_of(len(self.failed), 'point')}{share}. The statistics "
                "are those of the runs that succeed."
            )
        choices = drawn_choices(self.validated.described) if self._outputs.has_spec else []
        return (*messages, *self.verdict.advice, *self.spec_warnings, *choices)

    def mean(self) -> Estimate:
        """Return the mean. That of a complex output has an interval for each part."""
        return Estimate(*(part.copy()[()] for part in self.validated.mean))

    def std(self) -> Estimate:
        """Return the standard deviation, the root of E|q − E q|²."""
        return Estimate(*(part.copy()[()] for part in self.validated.std))

    def variance(self) -> Estimate:
        """Return E|q − E q|²."""
        return Estimate(*(part**2 for part in self.std()))

    def skewness(self) -> Estimate:
        """Return E[(q − μ)³]/σ³."""
        return self._real_fit().standardised_moment(3)

    def kurtosis(self) -> Estimate:
        """Return E[(q − μ)⁴]/σ⁴, which is 3 for a normal distribution."""
        return self._real_fit().standardised_moment(4)

    def quantile(self, probability: ArrayLike) -> Estimate:
        """Return quantiles of real outputs. One that no run can have tested gives a warning.

        Parameters
        ----------
        probability
            A number between 0 and 1, for the shape (...); or p of them, for (p, ...).
        """
        levels = np.asarray(probability, dtype=float)
        if not ((levels > 0) & (levels < 1)).all():
            raise ValueError(f"a quantile's probability must lie between 0 and 1, not {levels}")
        estimate = self._real_fit().quantiles(levels)
        _warn(untested(self.validated, levels))
        return estimate

    def probability(
        self, lower: ArrayLike | None = None, upper: ArrayLike | None = None, *, joint: bool = False
    ) -> Estimate:
        """Return the probability that lower ≤ q ≤ upper; a complex q counts by its magnitude.

        With operating conditions, it is the share of the parts that do so at all of them.
        One that is too near 0 or 1 for any random run to have tested it gives a warning.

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
          from the validation runs alone, which serves where it is the narrowest.
        """
        outputs = self._outputs.with_limits(as_limits(lower, upper, self._outputs.shape))
        found = OutOfSpec(self.validated, outputs)
        rates = [found.rate] if joint else found.of_each_value()
        parts = np.transpose([complement(rate.estimate) for rate in rates])
        predicted = [rate.estimate.value for rate in rates if rate.verification is None]
        _warn(doubtful_limits(outputs, self.values) + untested(self.validated, np.array(predicted)))
        return Estimate(*parts.reshape(3, *(() if joint else outputs.shape)))

    def out_of_spec(self, spec: Specs | None = None) -> Estimate:
        """Return the probability that any limit is broken, however small. No model is run.

        With operating conditions, it is the share of the parts that break one at any of them.
        If verification runs were drawn for these limits, the interval rests on them. Otherwise it
        rests on the surrogate and its validation runs.

        Parameters
        ----------
        spec
            A `Spec`, or a dict of them by name. By default, that of `quantify`.
        """
        result = self._with_specs(spec)
        if not result.outputs.has_spec:
            raise ValueError("this result has no spec; give one, such as lg.Spec(lower=0)")
        estimate = result.rates.rate.estimate
        # With a spec of its own, this result has warned of its choices already.
        choices = [] if self._outputs.has_spec else drawn_choices(self.validated.described)
        _warn(result.spec_warnings + choices)
        return estimate

    def sobol(self) -> SobolEstimates:
        """Return the Sobol indices, each an `Estimate`.

        `first_order` and `total_order` are (d, ...), and `second_order` is (d, d, ...). Correlated
        inputs show the index of their group, and `groups` lists those. The share of the variance
        that looks like noise goes to no input.

        References
        ----------
        - Sobol, *Mathematics and Computers in Simulation* 55, 271–280, 2001.
        """
        noise, indices = self.verdict.noise_share, self.validated.sobol
        return indices.of_share(1 - noise) if noise.any() else indices

    def sample(self) -> Values:
        """Return the (N, ...) values behind the quantiles: the surrogate's, with its residuals."""
        found = self.validated.columns
        columns = np.transpose([column.predictive for column in found.evidence])
        return shaped_like(found.centre + found.unit * columns, found.like)

    def derive(self, function: Callable[[Any], Any], names: Sequence[str] = ()) -> "Result":
        """Return the result for a function of the outputs. No model is run.

        A kink in the function costs no accuracy, so derive a peak or a ripple from a smooth curve.
        The new result has no spec, and cannot be saved.

        Parameters
        ----------
        function
            Maps (n, ...) values to (n, ...) ones, or to a dict of them. If the outputs have
            names, the function can read them by those.
        names
            Of the new outputs, if the function returns an array.
        """
        argument = self._outputs.argument
        with naming("the derived output"), np.errstate(all="ignore"):
            first = function(argument(self.values))
            layout = from_dict(first, len(self.points))[1] if isinstance(first, Mapping) else None

        def of_values(values: Values) -> Any:
            derived = function(argument(values))
            return from_dict(derived, len(values), layout)[0] if layout else derived

        found = self.validated.deriving(of_values, layout.labels if layout else names)
        return Result(found, Declarations().outputs(layout, found.values, names))

    def with_inputs(self, inputs: Mapping[str, Any]) -> "Result":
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
            raise ValueError(f"{name!r} is not an input{suggestion(str(name), self.names)}")
        changed = self._with_inputs(inputs)
        _warn(changed.validated.objections)
        return changed

    def at(self, /, **conditions: float | str) -> "Result":
        """Return the result at one value of each of these operating conditions. No model is run.

        Parts must still keep their limits at all values of any condition that is not named.

        Parameters
        ----------
        conditions
            A number or a word for each, by its name.

        Examples
        --------
        >>> import lejagrid as lg
        >>> inputs = {"R": {"nominal": 100, "tolerance": "5%"}, "volts": {"conditions": [9, 12]}}
        >>> r = lg.quantify(lambda y: y[:, 0] * y[:, 1], inputs, budget=40)
        >>> r.mean().value.round(6), r.at(volts=12).mean().value.round(6)
        (np.float64(1050.0), np.float64(1200.0))
        """
        tables = self.validated.fit.sampled.conditions.tables
        tables = tables | self.validated.described.conditions.tables
        listed = f"the conditions are {', '.join(tables)}" if tables else "no input has conditions"
        for name, value in conditions.items():
            if name not in tables:
                raise ValueError(
                    f"{name!r} is not a condition{suggestion(name, tables) or f'; {listed}'}"
                )
            if not isinstance(value, str | Real):
                raise TypeError(f"{name} must be one number or word, not {value!r:.60}")
        if not conditions:
            raise ValueError(f"name a condition and its value; {listed}")
        changed = self._with_inputs(conditions)
        _warn(changed.validated.objections)
        return changed

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned NumPy archive, free of pickles, that `load` reads.

        It holds no code. So it keeps all limits but those on a function of the outputs.

        Parameters
        ----------
        path
            The file to write, by custom with the ending .npz.
        """
        if self.validated.function is not None:
            raise ValueError(
                "a derived result rests on a Python function, and a file holds no code; "
                "save the original result, and derive again after loading it"
            )
        found = self.validated
        result_file.write(path, found.fit, found.described, found.record, self._outputs)

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas data frame with a row for each output, or for each point of a curve.

        The columns are `mean` and `std`, each with its interval as `mean_lower`, `mean_upper` and
        so on; the measured `error`; and `converged`. A curve has its `axis`, and an output with a
        spec its `yield`, which is that of the whole curve. With operating conditions, such an
        output also has its `lower_limit`, `upper_limit`, `minimum`, `typical`, `maximum` and
        `worst_condition`.

        Examples
        --------
        >>> import lejagrid as lg
        >>> from scipy import stats
        >>> r = lg.quantify(lambda y: {"a": y[:, 0], "b": 3 * y[:, 0]}, [stats.norm(1)], budget=30)
        >>> r.to_frame()["std"].round(6).to_dict()
        {'a': 1.0, 'b': 3.0}
        """
        from lejagrid.report.frame import to_frame  # pandas is slow to import

        return to_frame(self)

    def report(
        self, path: str | os.PathLike[str], spec: Specs | None = None, *, title: str = ""
    ) -> None:
        """Write the page that `lejagrid run` writes: one HTML file that needs no network.

        Parameters
        ----------
        path
            The file to write.
        spec
            A `Spec`, or a dict of them by name. By default, that of `quantify`.
        title
            The page's heading.
        """
        from lejagrid.report import page  # and so is Matplotlib
        from lejagrid.report.summary import summarise

        result = self._with_specs(spec)
        if spec is not None:
            result.rates.rate  # noqa: B018 (refuses a spec that does not suit)
        write_atomically(path, page.render(page.Setting(title), summarise(result), result))

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (replace(self.validated, samples={}), self._outputs)  # without the caches

    def _repr_html_(self) -> str:
        return self._html

    # The rest is for the package's own use.

    @cached_property
    def outputs(self) -> Outputs:
        """The outputs and their limits, less any that cannot be derived from the surrogate."""
        if not self._outputs.derived:
            return self._outputs
        return computable(self._outputs, self.validated.sample()[0], self.values)

    @cached_property
    def rates(self) -> OutOfSpec:
        # A rate takes the full sample, as it gains least from evenly spread points.
        return OutOfSpec(self.validated.thinned(1), self.outputs)

    @cached_property
    def datasheet(self) -> Datasheet | None:
        """That of all limited outputs, side by side; if there are operating conditions."""
        if not (self.validated.described.conditions and self.outputs.limited):
            return None
        names, rates = self.outputs.limited, self.rates.of_each_output
        most = np.repeat([rates[n].upper for n in names], [self.outputs[n].size for n in names])
        sheet = datasheet(self.select(names).validated)
        return sheet.agreeing_with(self.outputs.limits(names), most)

    def view(self, name: str, real: bool = False) -> "View":
        """Return where an output is. If `real`, it is in the form to which limits apply."""
        outputs = self.outputs
        if name in outputs.derived:
            assert self.derived is not None
            return View(self.derived, outputs.columns(outputs.derived)[name])
        is_real = outputs[name].in_decibels or (real and np.iscomplexobj(self.values))
        return View(self._real if is_real else self._flat, outputs.layout.columns[name])

    @cached_property
    def derived(self) -> "Result | None":
        """The result for all derived outputs, side by side."""
        return self.select(self.outputs.derived) if self.outputs.derived else None

    def select(self, names: Sequence[str]) -> "Result":
        """Return that for these outputs, side by side, in the form to which limits apply."""
        labels = self.outputs.labels(names)
        found = self.validated.deriving(partial(self.outputs.real, names=names), labels)
        return Result(found, Declarations().outputs(None, found.values))

    @cached_property
    def _real(self) -> "Result":
        return self.select(self.outputs.own)

    @cached_property
    def _flat(self) -> "Result":
        found = self.validated.flattened()
        return self if found is self.validated else Result(found, self._outputs.flattened())

    @cached_property
    def _html(self) -> str:
        from lejagrid.report import templates
        from lejagrid.report.summary import summarise

        return templates.render("notebook.html.jinja", summarise(self, brief=True, tighten=False))

    def _with_inputs(self, inputs: Mapping[str, Any]) -> "Result":
        sampled = self.validated.fit.sampled.tables
        marginals = {name: in_words_of(sampled[name].words, inputs[name], name) for name in inputs}
        tables = Joint.of(as_any_marginals(marginals)).tables if inputs else {}
        return Result(self.validated.with_tables(tables), self._outputs)

    def _with_specs(self, specs: Specs | None) -> "Result":
        if specs is None:
            return self
        return Result(self.validated, with_other_specs(self.outputs, specs, self.values))

    @cached_property
    def spec_warnings(self) -> list[str]:
        messages = doubtful_limits(self.outputs, self.values)
        for fault in self.outputs.faults:
            if fault.has_spec and not fault.is_unsaved:
                messages.append(f"The spec cannot be judged: {fault.reason}")
            elif not fault.is_unsaved:
                messages.append(f"The output {fault.name} is missing: {fault.reason}")
        if self.outputs.has_spec and all(fault.is_unsaved for fault in self.outputs.faulty_specs):
            messages += self.rates.cautions()
        return messages

    def _real_fit(self) -> ValidatedFit:
        if np.iscomplexobj(self.validated.columns.like):
            raise ValueError(
                "complex values have no order; first call derive(np.abs) or derive(np.real)"
            )
        return self.validated


class View(NamedTuple):
    """One named output among the columns of a result."""

    result: Result
    columns: slice

    @property
    def own(self) -> int | slice:
        """The index that gives a number for a single column, and a vector for several."""
        return self.columns.start if self.columns.stop == self.columns.start + 1 else self.columns


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
