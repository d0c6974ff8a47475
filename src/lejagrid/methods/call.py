"""The arguments with which Python describes a problem and its outputs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.statistics import Statistics
from lejagrid.answers import named
from lejagrid.answers.answers import curves_of
from lejagrid.arrays import Floats, Values, as_failed_values
from lejagrid.design.problem import Problem
from lejagrid.design.runs import Runs
from lejagrid.formats.layout import Layout
from lejagrid.inputs.distributions import Inputs
from lejagrid.inputs.joint import as_any_marginals
from lejagrid.inputs.pairs import Correlations, checked_pairs
from lejagrid.methods.data import as_data
from lejagrid.methods.reading import Reading
from lejagrid.regression.rational.curve import Curve, is_sweep
from lejagrid.reliability.spec import Spec, Specs, as_specs
from lejagrid.result import Result


class Call:
    """What `axis` and `spec` refer to shows only at the first run, which may give a dict."""

    def __init__(self, axis: ArrayLike | None, spec: Specs | None) -> None:
        self._axis, self._spec, self._runs = _as_axis(axis), as_specs(spec), Runs()

    def problem(
        self,
        inputs: Inputs,
        correlation: Correlations | None,
        data: Any,
        on_failure: str,
        failed_values: Any,
    ) -> Problem:
        marginals, stand_ins = as_any_marginals(inputs), as_failed_values(failed_values)
        pairs = checked_pairs(list(marginals), correlation)
        given, layout = as_data(data, marginals, on_failure == "skip", stand_ins)
        spec = None if self._spec is None else Spec(lower=0, of=self._margins)
        problem = Problem(marginals, pairs, given, stand_ins, self._curves, spec, layout)
        problem.joint  # noqa: B018 (refuses impossible correlations before anything is stored)
        return problem

    def reading(self, runs: Runs) -> Reading:
        """Take the outputs' names from these runs from now on."""
        self._runs = runs
        return Reading(self._layout, self._derived, self._out_of_spec, self._spec)

    def _layout(self) -> Layout | None:
        layout, axis = self._runs.layout, self._axis
        if layout is None or axis is None:
            return layout
        curves = [name for name, size in layout.sizes.items() if size == len(axis)]
        return replace(layout, axes=dict.fromkeys(curves, axis.tolist()))

    def _curves(self, value: Values) -> Sequence[Curve]:
        layout, axis = self._layout(), self._axis
        if axis is None:
            return []
        if layout is not None and layout.is_dict:
            if not layout.axes:
                raise ValueError(
                    f"axis has {len(axis)} values, and no output has as many: {layout.description}"
                )
            return list(curves_of(layout).values())
        if np.shape(value)[-1:] != axis.shape:
            raise ValueError(
                f"axis has {len(axis)} values, so a point's values must have the shape "
                f"(..., {len(axis)}), not {np.shape(value)}"
            )
        return [Curve(first, axis) for first in range(0, value.size, len(axis))]

    def _margins(self, values: Values) -> Floats:
        assert self._spec is not None
        return named.margins(values, self._layout(), self._spec)

    def _out_of_spec(self, result: Result) -> Estimate:
        return named.rate(result.assessment, self._spec).estimate

    def _derived(self, result: Result) -> Statistics | None:
        if isinstance(self._spec, Mapping):
            with suppress(ValueError):  # the result names what is wrong with the spec
                return named.answers(result.assessment, self._spec).derived
        return None


def _as_axis(axis: ArrayLike | None) -> Floats | None:
    if axis is None:
        return None
    array = np.array(axis)
    if array.dtype.kind not in "iuf" or array.ndim != 1 or not is_sweep(array):
        raise ValueError(
            "axis must list the real values at which a curve is given, such as its frequencies, "
            f"rising or falling; it is {axis!r:.80}"
        )
    return array.astype(float)
