"""`optimize` on real solvers, each against direct Monte Carlo at the chosen design."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

from lejagrid.models.magnet import Magnet
from lejagrid.report import rates
from lejagrid.study.definition import Study, read_study
from lejagrid.study.session import open_session

from conditions import direct_yields
from designs import SEEDS
from timing import table

_EXAMPLES = Path(__file__).parents[1] / "examples"
_OPAMP_PARTS, _MAGNET_PARTS, _TRIALS = 2**10, 2**11, 3


def _opamp_directly(study: Study) -> tuple[float, str]:
    with tempfile.TemporaryDirectory() as folder:
        return direct_yields(study, Path(folder), _OPAMP_PARTS)[-1], ""


def _magnet_directly(study: Study) -> tuple[float, str]:
    unit = stats.qmc.Sobol(len(study.inputs), rng=0).random(_MAGNET_PARTS) + 2.0**-31
    offsets = [own.quantile(u) for own, u in zip(study.inputs.values(), unit.T, strict=True)]
    gradient, inhomogeneity = np.abs(Magnet().nonlinear_outputs(np.transpose(offsets))).T
    (spec,) = (output.spec for output in study.declared.named if output.spec)
    return float(np.mean(spec.margins(inhomogeneity) >= 0)), f"{gradient.mean():.2f}"


def _rows(name: str, directly: Callable[[Study], tuple[float, str]]) -> list[list[str]]:
    study = read_study(_EXAMPLES / name / "optimize.yaml")
    share, mean = directly(study)
    rows = [[name, "as given", "", f"{share:.2%}", "", mean]]
    for seed in SEEDS[:_TRIALS]:
        with tempfile.TemporaryDirectory() as folder:
            with open_session(replace(study, seed=seed), Path(folder), optimize=True) as session:
                summary = session.run()
            share, mean = directly(read_study(Path(folder, "optimized.yaml")))
        stated = summary["design"]["after"].get("mean")
        stated_mean = f"{stated[0]:.2f}" if stated else ""
        stated_yield = str(rates.yield_of(summary))
        rows.append([name, f"seed {seed}", stated_yield, f"{share:.2%}", stated_mean, mean])
    return rows


def report() -> str:
    rows = _rows("opamp", _opamp_directly) + _rows("magnet", _magnet_directly)
    header = "stated yield", "direct", "stated gradient, T/m", "direct"
    return table(("model", "design", *header), rows)
