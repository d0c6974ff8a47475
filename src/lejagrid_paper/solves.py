"""Solve the saturating magnet through a store, so that no shape is ever solved twice."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lejagrid.arrays import Floats
from lejagrid.inputs.distributions import as_marginals
from lejagrid.methods.storage import open_runs
from lejagrid.models.magnet import OUTPUTS, PARAMETERS, Magnet
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.executors.local import LocalPool
from lejagrid.runner.store import Store
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Role
from lejagrid_paper.magnet import inputs
from lejagrid_paper.stores import store_of

Solve = Callable[[Floats], pd.DataFrame]


@contextmanager
def stored(
    stem: Path, settings: dict[str, Any], offsets: dict[str, Any], cores: int = 1
) -> Iterator[Solve]:
    """Lend a function from shapes to a table of them and both outputs."""
    model = partial(_solve, tuple(settings.items()))
    problem = Problem(as_marginals(inputs(offsets)))

    def solve(shapes: Floats) -> pd.DataFrame:
        outputs = evaluator.values_at(shapes, Role.OTHER)
        return pd.DataFrame(np.c_[shapes, outputs], columns=[*PARAMETERS, *OUTPUTS])

    with (
        # A solve holds whatever range its shape was drawn from.
        Store(store_of(model, stem), accept_changes=True) as store,
        open_runs(store, None, problem, Settings("fixed", budget=1)) as runs,
        LocalPool(cores) if cores > 1 else nullcontext() as pool,
        Evaluator(model, problem, runs, pool) as evaluator,
    ):
        yield solve


def _solve(settings: tuple[tuple[str, Any], ...], shapes: Floats) -> Floats:
    return _magnet(settings).nonlinear_outputs(shapes)


@cache
def _magnet(settings: tuple[tuple[str, Any], ...]) -> Magnet:
    return Magnet(**dict(settings))
