"""Solve the saturating magnet through a store, so that no shape is ever solved twice."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lejagrid.arrays import Floats
from lejagrid.design.problem import Problem, Settings
from lejagrid.design.runs import Role
from lejagrid.inputs.distributions import as_marginals
from lejagrid.methods.storage import open_runs
from lejagrid.models.magnet import OUTPUTS, PARAMETERS, Magnet
from lejagrid.replication.magnet import inputs
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.simulators.pool import LocalPool

Solve = Callable[[Floats], pd.DataFrame]


@contextmanager
def stored(stem: Path, magnet: dict[str, Any], cores: int = 1) -> Iterator[Solve]:
    """Lend a function from shapes to a table of them and both outputs.

    `magnet` has the settings "model" and "offsets", and a digest of the "solver". They name the
    store, so a changed magnet gets a new one, and going back finds the old one.
    """
    digest = hashlib.sha256(json.dumps(magnet, sort_keys=True).encode()).hexdigest()
    path = stem.with_name(f"{stem.name}_{digest[:12]}.sqlite")
    path.parent.mkdir(parents=True, exist_ok=True)
    model = partial(_solve, tuple(magnet["model"].items()))
    problem = Problem(as_marginals(inputs(magnet["offsets"])))

    def solve(shapes: Floats) -> pd.DataFrame:
        outputs = evaluator.values_at(shapes, Role.OTHER)
        return pd.DataFrame(np.c_[shapes, outputs], columns=[*PARAMETERS, *OUTPUTS])

    with (
        open_runs(path, None, problem, Settings("fixed", budget=1)) as runs,
        LocalPool(cores) if cores > 1 else nullcontext() as pool,
        Evaluator(model, problem, runs, pool) as evaluator,
    ):
        yield solve


def _solve(settings: tuple[tuple[str, Any], ...], shapes: Floats) -> Floats:
    return _magnet(settings).nonlinear_outputs(shapes)


@cache
def _magnet(settings: tuple[tuple[str, Any], ...]) -> Magnet:
    return Magnet(**dict(settings))
