"""What a row of `optimize` was made for, and the rows of one design as a study of their own."""

import json
import zlib
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from lejagrid.arrays import Floats, Mask
from lejagrid.inputs.joint import Joint
from lejagrid.regression.ensemble import is_plausible
from lejagrid.sampling.runs import Run, Runs, points_of


class Stage(NamedTuple):
    """As text, it is a row's `stage`."""

    question: str  # a digest of the design space, the limits and the aim
    name: str  # "start", "search", "confirmation" or "validation"
    design: tuple[float, ...] = ()  # the best so far, or the chosen one
    predicted_yield: float | None = None  # these two are of the best so far
    predicted_objective: float | None = None
    budget: int = 0  # with which the design was chosen,
    spent: int = 0  # how much of that had been spent,
    focus: str = "statistics"  # and what the rest is for

    @classmethod
    def of(cls, run: Run) -> Self:
        try:
            stage = cls(**json.loads(run.stage))
            return stage._replace(design=tuple(map(float, stage.design)))
        except (ValueError, TypeError):
            raise ValueError(f"the store is damaged: row {run.id} has no valid stage") from None

    def __str__(self) -> str:
        return json.dumps(self._asdict())


class RunsAtDesign(Runs):
    """The rows of one stage, and all other runs that could have been parts of its design.

    Those join the fit, but validate nothing. It is a view: rows are added to the `whole`.
    """

    def __init__(self, whole: Runs, stage: Stage, joint: Joint) -> None:
        text = str(stage)
        others = [r for r in whole.rows if r.stage != text and r.is_paid and not r.is_aside]
        self._others = possible_parts(others, joint)
        own = [run for run in whole.rows if run.stage == text]
        super().__init__([*own, *self._others])
        self.layout, self.order_given = whole.layout, whole.order_given
        # Another revision has other random points, and a grid of its own.
        self.campaign, self.revision = whole.campaign, zlib.crc32(text.encode())
        self.is_scrambled_anew = True

    @property
    def studied(self) -> list[Run]:
        return self.rows

    def of_earlier_campaigns(self) -> list[Run]:
        return self._others


def possible_parts(runs: Sequence[Run], joint: Joint) -> list[Run]:
    points = points_of(runs, len(joint.names))
    return [run for run, keep in zip(runs, _is_possible(points, joint), strict=True) if keep]


def _is_possible(points: Floats, joint: Joint) -> Mask:
    lower, upper = np.transpose([(own.lower, own.upper) for own in joint.tables.values()])
    return ((points >= lower) & (points <= upper)).all(axis=1) & is_plausible(joint, points)
