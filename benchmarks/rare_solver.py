"""A few parts in a million of a Sallen-Key filter in ngspice, against its closed form."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special, stats

from lejagrid.arrays import Floats
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from timing import table

STUDY = Path(__file__).parents[1] / "examples/filter/rare.yaml"
_NOMINAL = np.array([10e3] * 4 + [3.76e-9, 1.89e-9, 9.08e-9, 262e-12])
_RELATIVE_STD = np.array([0.01] * 4 + [0.05] * 4) / 3
_SPREADS = np.array([1.2] * 4 + [2.2] * 4)  # of the reference's sample, over the inputs' own
_HERTZ = 10 ** (3 + np.arange(115) / 100)  # the netlist's sweep, until well past the cut-off
_REPLICATES, _SEEDS = 16, 10


def closed_form(parts: Floats) -> dict[str, Floats]:
    """Return what the netlist measures, for (n, 8) values of R1 to R4 and C1 to C4."""
    r1, r2, r3, r4, c1, c2, c3, c4 = parts.T[..., None]
    s = 2j * np.pi * _HERTZ
    first = 1 + s * c2 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2
    second = 1 + s * c4 * (r3 + r4) + s**2 * r3 * r4 * c3 * c4
    gain = -20 * np.log10(np.abs(first * second))
    last = len(_HERTZ) - 1 - np.argmax(gain[:, ::-1] > -3, axis=1)
    above, below = (gain[np.arange(len(gain)), last + k] for k in (0, 1))
    cut_off = _HERTZ[last] + (above + 3) / (above - below) * np.diff(_HERTZ)[last]
    return {"fc": cut_off, "ripple": np.ptp(gain[:, _HERTZ <= 9e3], axis=1)}


def true_rates(draws: int) -> dict[str, tuple[float, float]]:
    """Return the rate of each spec and of "all", with its standard error, from a wider normal."""
    specs = {o.name: o.spec for o in read_study(STUDY).declared.named if o.spec}
    sums: dict[str, list[float]] = {name: [] for name in [*specs, "all"]}
    for replicate in range(_REPLICATES):
        unit = stats.qmc.Sobol(len(_NOMINAL), rng=replicate).random(draws // _REPLICATES)
        z = _SPREADS * special.ndtri(unit + 2.0**-31)
        weights = np.prod(stats.norm.pdf(z) / stats.norm.pdf(z, scale=_SPREADS), axis=1)
        outputs = closed_form(_NOMINAL * (1 + _RELATIVE_STD * z))
        broken = {
            name: (spec.margins(outputs[name]) < 0).any(axis=1) for name, spec in specs.items()
        }
        for name, is_broken in (broken | {"all": np.any([*broken.values()], axis=0)}).items():
            sums[name].append(np.mean(weights * is_broken))
    return {name: (float(np.mean(own)), stats.sem(own)) for name, own in sums.items()}


def _ppm(entry: dict[str, Any]) -> str:
    value, lower, upper = 1e6 * np.array([entry["out_of_spec"], *entry["intervals"]["out_of_spec"]])
    return f"{value:.3g} ({lower:.3g} to {upper:.3g})"


def report() -> str:
    truth = true_rates(2**21)
    rows = [["closed form", *(f"{1e6 * p:.3g} ± {2e6 * error:.1g}" for p, error in truth.values())]]
    cases = [("yield", seed) for seed in range(_SEEDS)] + [("statistics", 0)]
    for focus, seed in cases:
        study = replace(read_study(STUDY), seed=seed, focus=focus)
        with tempfile.TemporaryDirectory() as folder, open_session(study, Path(folder)) as session:
            summary = session.run()
        entries = [*summary["outputs"].values(), summary]
        rows.append([f"`focus: {focus}`, seed {seed}", *map(_ppm, entries)])
    return table(("out of spec, in ppm", *truth), rows)
