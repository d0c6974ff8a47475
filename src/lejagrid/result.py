"""What `quantify` returns: its statistics, with names, specs, a table and a report."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lejagrid.analysis import out_of_spec
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.out_of_spec import Rate
from lejagrid.analysis.statistics import Statistics
from lejagrid.answers import named
from lejagrid.answers.outputs import Outputs, by_name, complex_outputs
from lejagrid.answers.summary import Summary, summarise
from lejagrid.answers.yields import Yields
from lejagrid.arrays import Values
from lejagrid.errors import naming
from lejagrid.formats.atomic import write_atomically
from lejagrid.formats.layout import from_dict
from lejagrid.formats.text import suggestion
from lejagrid.reliability.spec import Specs, as_specs

if TYPE_CHECKING:
    import pandas as pd


class Result(Statistics):
    """The outcome of `quantify`: a surrogate, and statistics with 95% intervals.

    Each statistic is an `Estimate`, whose interval includes the surrogate's measured error. Below,
    d is the number of inputs, and "..." the shape of the model's values at one point. The entries
    of a model's dict stand side by side, as `output_names` lists them; `r["name"]` picks one.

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

    def __getitem__(self, name: str) -> "Result":
        """Return the result for one output. It is a derived one, as from `derive`.

        Parameters
        ----------
        name
            A key of the model's dict, or an output of a study file.
        """
        layout = named.layout_of(self.assessment)
        if name not in layout.sizes:
            raise KeyError(f"{name!r} is no output{suggestion(str(name), layout.sizes)}")
        split = self._splitter()
        return super().derive(lambda values: split(values)[name], [name])

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Everything that a reader of these numbers should know."""
        messages = list(self._general_warnings)
        if self.assessment.record.spec is not None:
            try:
                messages += out_of_spec.cautions(self.assessment, self._own_rate)
            except ValueError as error:  # which must not cost the result
                messages.append(_cannot_be_judged(error))
        return tuple(messages)

    def out_of_spec(self, spec: Specs | None = None) -> Estimate:
        """Return the probability that any limit is broken, however small. No model is run.

        If runs were aimed at the spec, the interval rests on their audit. Otherwise it rests on
        the surrogate and its checks, as that of `probability` does.

        Parameters
        ----------
        spec
            A `Spec`, or a dict of them by name. By default, that of `quantify`.
        """
        rate = self._own_rate if spec is None else named.rate(self.assessment, as_specs(spec))
        for message in out_of_spec.cautions(self.assessment, rate):
            warnings.warn(message, stacklevel=2)
        return rate.estimate

    def derive(self, function: Callable[[Any], Any], names: Sequence[str] = ()) -> "Result":
        """Return the result for a function of the outputs. No model is run.

        A kink in the function costs no accuracy, so derive a peak or a ripple from a smooth curve.
        The new result has no spec, and cannot be saved.

        Parameters
        ----------
        function
            Maps (n, ...) values to (n, ...) ones, or to a dict of them. If the model returns a
            dict, the function gets one.
        names
            Of the new outputs, if the function returns an array.
        """
        takes_dict = named.is_dict(self.assessment.record.layout)
        given = self._splitter() if takes_dict else lambda values: values
        with naming("the derived output"), np.errstate(all="ignore"):
            first = function(given(self.values))
            new = from_dict(first, len(self.points))[1] if isinstance(first, Mapping) else None

        def of_values(values: Values) -> Any:
            derived = function(given(values))
            return from_dict(derived, len(values), new)[0] if new else derived

        found = super().derive(of_values, new.labels if new else names).assessment
        return Result(replace(found, record=replace(found.record, layout=new)))

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas data frame with a row for each output, or for each point of a curve.

        The columns are `mean` and `std`, each with its interval as `mean_lower`, `mean_upper` and
        so on; the measured `error`; and `converged`. A curve has its `axis`, and an output with a
        spec its `yield`, which is that of the whole curve.

        Examples
        --------
        >>> import lejagrid as lg
        >>> from scipy import stats
        >>> r = lg.quantify(lambda y: {"a": y[:, 0], "b": 3 * y[:, 0]}, [stats.norm(1)], budget=30)
        >>> r.to_frame()["std"].round(6).to_dict()
        {'a': 1.0, 'b': 3.0}
        """
        from lejagrid.answers.frame import to_frame  # pandas is slow to import

        return to_frame(self._own_yields)

    def report(self, path: str | os.PathLike[str], spec: Specs | None = None) -> None:
        """Write the page that `lejagrid run` writes: one HTML file that needs no network.

        Parameters
        ----------
        path
            The file to write.
        spec
            A `Spec`, or a dict of them by name. By default, that of `quantify`.
        """
        from lejagrid.report import page  # and so is Matplotlib

        yields = self._own_yields if spec is None else self._yields(as_specs(spec))
        write_atomically(path, page.render(page.Setting(), summarise(yields), yields.answers))

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (replace(self.assessment),)  # without the caches, which hold functions

    def _repr_html_(self) -> str:
        from lejagrid.report import templates

        return templates.render("notebook.html.jinja", self._brief_summary)

    @cached_property
    def _brief_summary(self) -> Summary:
        return summarise(self._own_yields, brief=True, tighten=False)

    def _splitter(self) -> Callable[[Values], Outputs]:
        layout = named.layout_of(self.assessment)
        are_complex = complex_outputs(self.values.reshape(len(self.points), -1), layout)
        return lambda values: by_name(values.reshape(len(values), -1), layout, are_complex)

    @cached_property
    def _own_rate(self) -> Rate:
        own = self.assessment
        # A file holds no function, but it does hold what the audit found.
        if own.record.spec is None and (own.function or not out_of_spec.audit_of(own)):
            raise ValueError("this result has no spec; give one, such as lg.Spec(lower=0)")
        return named.rate(own, own.record.spec)

    @cached_property
    def _own_yields(self) -> Yields:
        specs = self.assessment.record.spec
        try:
            return Yields(named.answers(self.assessment, specs), self._own_rate if specs else None)
        except ValueError as error:
            answers = named.answers(self.assessment, None)
            answers.omissions.append(_cannot_be_judged(error))
            return Yields(answers)

    def _yields(self, specs: Specs | None) -> Yields:
        return Yields(named.answers(self.assessment, specs), named.rate(self.assessment, specs))


def _cannot_be_judged(error: ValueError) -> str:
    return f"The spec cannot be judged: {error}."
