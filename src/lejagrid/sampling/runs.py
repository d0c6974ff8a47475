"""The table of runs: each point that was asked for, why, and what came of it."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from lejagrid.arrays import Floats, Values, as_values, finite_rows
from lejagrid.formats.layout import Layout, from_dict
from lejagrid.grids.index_set import Term


class Role(StrEnum):
    """Why a point was asked for. The values are those in the store."""

    GRID = "grid"
    QUASI_RANDOM = "scattered"  # drawn from the inputs, and so a validation run
    PROBE = "probe"  # where the interpolant is extreme; a validation run of little weight
    CORNER = "corner"  # a random part at a corner of the conditions; likewise
    LEARNING = "aimed"  # chosen by active learning, near a spec's limits
    VERIFICATION = "audit"  # drawn at random from a stratum near them
    SEARCH = "search"  # a part of some design, which `optimize` has tried
    DATA = "data"  # given by the user, and never stored
    HELD_OUT = "validation"  # these two are outside the budget, and join no fit
    WORST_CASE = "worst_case"
    OTHER = "other"  # joins the fit, but nothing is known of how it was drawn


@dataclass(slots=True, eq=False)
class Run:
    """One row. It is asked for until it has a `value`, or else the `reason` why it failed."""

    point: Floats
    role: Role
    sequence: str = ""  # names the grid, the random sequence or the strata that it is from,
    place: Term | int | None = None  # and this is its multi-index, number or stratum there
    campaign: int = 0  # see Runs.campaign
    step: int = 0  # the id of the first of the rows that were proposed together,
    seen: int = 0  # and how many outcomes the sampler knew then
    original: "Run | None" = None  # a run at the same point, whose outcome it shares
    value: Values | None = None
    reason: str | None = None
    id: int = -1
    stage: str = ""  # of `optimize`, whose runs are of other designs than the inputs describe

    @property
    def source(self) -> "Run":
        """The row for which the model is run: this one, unless it is a copy."""
        return self.original or self

    @property
    def is_paid(self) -> bool:
        """Tell whether the model was run for this very row."""
        return self.value is not None or self.reason is not None

    @property
    def draw(self) -> int:
        """Tells two parts apart whose inputs are the same; 0 for one that was chosen by those."""
        if self.role in (Role.GRID, Role.WORST_CASE):
            return 0
        return self.step if self.role is Role.CORNER else self.id  # twins are one step

    @property
    def is_aside(self) -> bool:
        return self.role in (Role.HELD_OUT, Role.WORST_CASE)


class Runs:
    """The table in memory; a row's id is its position. `StoredRuns` also keeps it on disk."""

    is_stored = disk_is_full = False
    lost = 0  # runs that were ended from outside, and made again
    layout: Layout | None = None  # where each named output is in a run's values
    order_given: Sequence[str] = ()  # of the names in the latest dict of the model
    revision = 1  # of the inputs; it rises with each accepted change of their distributions
    campaign = 1  # it rises with those, the seed and the correlations, and starts the budget anew
    is_scrambled_anew = False  # whether the random points must differ from another revision's

    def __init__(self, rows: Iterable[Run] = ()) -> None:
        self.rows = list(rows)
        self.shape = shape_of(self.rows)  # of the model's value at one point, once it is known

    def add(self, runs: Sequence[Run]) -> None:
        """Append rows that were proposed together."""
        step = len(self.rows)
        for number, run in enumerate(runs, step):
            run.id, run.step, run.campaign = number, step, self.campaign
        self.rows += runs
        self._keep(runs)

    def as_values(self, outcome: Any, count: int) -> Values:
        """Return what a model gave for `count` points. The first dict names the outputs."""
        if not isinstance(outcome, Mapping):
            return as_values(outcome, count, self.shape)
        values, layout = from_dict(outcome, count, self.layout)
        if self.shape is not None and math.prod(self.shape) == values[0].size:
            values = values.reshape(count, *self.shape)
        values = as_values(values, count, self.shape)
        if self.layout is None and self.shape is not None and len(layout.sizes) > 1:
            warnings.warn(
                f"the earlier runs' values have no names, and are taken to be "
                f"{layout.description}, in this order",
                stacklevel=2,
            )
        if finite_rows(values).any():
            self.note_layout(layout)
            self.order_given = list(outcome)
        return values

    @property
    def output_names(self) -> list[str]:
        return self.layout.labels if self.layout else []

    def note_layout(self, layout: Layout) -> None:
        self.layout = layout

    def settle(self, run: Run, value: Values) -> None:
        run.value, run.reason, self.shape = value, None, value.shape
        self._keep([run])

    def fail(self, run: Run, reason: str) -> None:
        run.reason = reason
        self._keep([run])

    def note_loss(self) -> None:
        self.lost += 1

    def retry_failures(self) -> None:
        """Ask for the failed runs again."""
        for run in self.failed():
            run.reason = None

    def done(self) -> list[Run]:
        return [run for run in self.rows if run.value is not None]

    def failed(self) -> list[Run]:
        return [run for run in self.rows if run.reason is not None]

    @property
    def studied(self) -> list[Run]:
        """The rows that may tell of the inputs as they are given: all but those of `optimize`."""
        return [run for run in self.rows if not run.stage]

    def of_earlier_campaigns(self) -> list[Run]:
        return [run for run in self.studied if run.campaign != self.campaign and not run.is_aside]

    def reserve_space(self) -> None:
        """Make sure that runs which begin now can be kept."""

    def is_finished(self, budget: int, tol: float, unchecked: bool = False) -> bool:
        """Tell whether a grid had finished; or if `unchecked`, without any validation run."""
        return False

    def _keep(self, runs: Sequence[Run]) -> None:
        """Called with each row that is new or has changed."""


def shape_of(runs: Iterable[Run]) -> tuple[int, ...] | None:
    return next((run.value.shape for run in runs if run.value is not None), None)


def points_of(runs: Sequence[Run], dimension: int) -> Floats:
    return np.array([run.point for run in runs]).reshape(len(runs), dimension)


def values_of(runs: Iterable[Run]) -> Values:
    return np.array([run.source.value for run in runs])


def succeeded(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.source.value is not None]


def point_key(point: Floats) -> bytes:
    return (point + 0.0).tobytes()  # −0.0 becomes 0.0
