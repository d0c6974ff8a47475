"""What the method "quantify" needs to know of the outputs, beside their values."""

from collections.abc import Callable
from typing import NamedTuple

from lejagrid.analysis.estimate import Estimate
from lejagrid.analysis.statistics import Statistics
from lejagrid.formats.layout import Layout
from lejagrid.reliability.spec import Specs
from lejagrid.result import Result


class Reading(NamedTuple):
    """A study file and a call from Python each give one of these."""

    layout: Callable[[], Layout | None]  # known only once there has been a run
    derived: Callable[[Result], Statistics | None]  # these must meet the tolerance too
    out_of_spec: Callable[[Result], Estimate]
    spec: Specs | None = None  # for the result to keep
