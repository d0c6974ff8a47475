"""The specs of named outputs: their yields, where they fail, and what would help."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lejagrid.analysis import out_of_spec
from lejagrid.analysis.assessment import Assessment
from lejagrid.analysis.audit import Audit
from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.event import Event
from lejagrid.analysis.out_of_spec import Rate, complement
from lejagrid.answers.answers import Answers
from lejagrid.answers.margins import all_margins, margins
from lejagrid.arrays import Floats, Ints
from lejagrid.reliability.spec import Spec

_MOST_TIGHTENED = 10  # inputs, each of which costs a new sample


class Tightening(NamedTuple):
    input: str
    halved: Estimate  # the yield of all specs, if this input's tolerance were halved


@dataclass(frozen=True)
class Yields:
    """A curve meets its spec if it does so along all of its axis."""

    answers: Answers
    known: Rate | None = None  # of all specs, if the result has given that already

    @cached_property
    def names(self) -> list[str]:
        """Those of the outputs that have a spec."""
        return [output.name for output in self.answers.outputs if output.spec]

    @cached_property
    def rate(self) -> Rate:
        """The probability that any spec is broken."""
        return self.known or self._rate(self._limits, slice(None))

    @cached_property
    def out_of_each(self) -> dict[str, Estimate]:
        own, found = self.answers, {}
        if len(self.names) == 1 and not own.lacks_spec:
            return {self.names[0]: self.rate.estimate}
        columns = own.layout_of(self.names).columns
        for name, margin in margins(own.result.values, own.layout, own.outputs).items():
            limits = np.full_like(self._limits, np.inf) * [[-1], [1]]
            limits[:, columns[name]] = self._limits[:, columns[name]]
            audited = self.audit.limits_with(margin) if self.audit else slice(None)
            found[name] = self._rate(limits, audited).estimate
        return found

    @cached_property
    def audit(self) -> Audit | None:
        own = self.answers
        if own.result.assessment.record.audit is None or own.lacks_spec:
            return None
        spec = Spec(lower=0, of=lambda raw: all_margins(raw, own.layout, own.outputs))
        return out_of_spec.audit_of(own.result.assessment, spec)

    def likeliest_failure(self) -> Floats | None:
        if self.audit is not None:
            return next(iter(self.audit.likeliest), None)
        return Event(self._specified, *self._limits).likeliest_failure()

    def tightenings(self) -> list[Tightening]:
        """Return the yield with each leading input's tolerance halved, the best first."""
        names, influence = self.answers.result.names, np.zeros(len(self.answers.result.names))
        for view in map(self.answers.view, self.names):
            total = view.result.sobol().total_order.value[:, view.columns]
            influence += np.nan_to_num(total).mean(axis=1)
        specified = self.answers.select(self.names).assessment
        tables = specified.joint.tables
        leading = [names[k] for k in np.argsort(-influence, kind="stable")]
        found = []
        for name in [name for name in leading if not tables[name].discrete][:_MOST_TIGHTENED]:
            narrowed = specified.with_tables({name: tables[name].narrowed(0.5)})
            found.append(Tightening(name, Event(narrowed, *self._limits).probability()))
        return sorted(found, key=lambda tightening: -tightening.halved.value)

    def _rate(self, limits: Floats, audited: Ints | slice) -> Rate:
        def predicted() -> Estimate:
            return complement(Event(self._specified, *limits).probability())

        return out_of_spec.best_rate(self._specified, self.audit, predicted, audited)

    @cached_property
    def _specified(self) -> Assessment:
        """A yield takes the full sample, as it gains least from evenly spread points."""
        return replace(self.answers.select(self.names).assessment, thinning=1)

    @cached_property
    def _limits(self) -> Floats:
        """The (2, columns) lower and upper limits of the outputs that have a spec."""
        shapes = self.answers.shapes
        return np.hstack([o.spec.limits(shapes[o.name]) for o in self.answers.outputs if o.spec])
