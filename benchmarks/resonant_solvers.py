"""Resonant curves from real solvers: 100 runs through `quantify`, against many direct ones."""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import lejagrid as lg
from lejagrid.outputs.mask import CurveMask
from lejagrid.outputs.values import NamedValues
from lejagrid.study.check import scratch_model
from lejagrid.study.definition import read_study

from crossed import counting_width
from resonant import measured_error, true_error
from resonant_problems import Problem, sample
from timing import table

_RUNS, _DIRECT_RUNS, _SEEDS = 100, 1000, 3


def band_pass() -> Problem:
    """The example's LC filter in ngspice, with its mask."""
    study = read_study(Path(__file__).parents[1] / "examples/band_pass/study.yaml")
    axis, mask = np.linspace(8.7e6, 12.7e6, 201), study.declared.named[1].function

    def model(points: Any) -> Any:
        with scratch_model(study) as solver:
            return np.array([solver.read(point)[0]["S21"].values for point in points])

    def margin(values: Any) -> Any:
        assert isinstance(mask, CurveMask)
        return mask.margin(NamedValues({"S21": values}, {"S21": axis}))

    inputs = [stats.uniform(x.lower, x.upper - x.lower) for x in study.inputs.values()]
    return Problem(inputs, axis, model, margin)


def yagi() -> Problem:
    """S11 of a five-element Yagi for 145 MHz in nec2c, at 28 ohms.

    Inputs: the five lengths, the four distances from the reflector, and the elements' radius.
    """
    f = np.linspace(138e6, 158e6, 101)

    def reflection(point: Any) -> Any:
        lengths, places, radius = point[:5], [0, *point[5:9]], point[9]
        wires = [
            f"GW {k} 11 {x:.6f} {-length / 2:.6f} 0 {x:.6f} {length / 2:.6f} 0 {radius:.6f}"
            for k, (x, length) in enumerate(zip(places, lengths, strict=True), start=1)
        ]
        cards = ["CM", "CE", *wires, "GE 0", "EX 0 2 6 0 1 0", "FR 0 101 0 0 138 0.2", "XQ", "EN\n"]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "a.nec").write_text("\n".join(cards))
            subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=folder, check=True)
            text = Path(folder, "a.out").read_text()
        rows = re.findall(r"ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(.*)", text)
        z = np.array([complex(*map(float, row.split()[6:8])) for row in rows])
        return (z - 28) / (z + 28)

    def margin(values: Any) -> Any:
        return -12 - 20 * np.log10(np.abs(values[:, np.abs(f - 145e6) < 1.01e6]).max(axis=1))

    inputs = [stats.norm(length, 0.004) for length in (1.02, 0.972, 0.928, 0.924, 0.905)]
    inputs += [stats.norm(place, 0.005) for place in (0.3, 0.56, 1.1, 1.6)]
    inputs.append(stats.uniform(0.0028, 0.0004))
    return Problem(inputs, f, lambda points: np.array(list(map(reflection, points))), margin)


def report() -> str:
    rows = []
    for name, problem in (("band-pass, ngspice", band_pass()), ("Yagi, nec2c", yagi())):
        points = sample(problem, _DIRECT_RUNS, seed=1)
        values = problem.model(points)
        passes = problem.passes(values)
        direct = f"{passes.mean():.1%} ± {50 * counting_width(passes.sum(), _DIRECT_RUNS):.1f}"
        for seed in range(_SEEDS):
            ours, plain = (
                lg.quantify(problem.model, problem.inputs, _RUNS, seed=seed, axis=axis)
                for axis in (problem.axis, None)
            )
            found, other = (r.derive(problem.margin).probability(lower=0) for r in (ours, plain))
            rows.append(
                (
                    name,
                    f"{true_error(ours, points, values):.2g} ({measured_error(ours):.2g})",
                    f"{true_error(plain, points, values):.2g}",
                    *(f"{100 * e.lower:.1f} to {e.upper:.1%}" for e in (found, other)),
                    direct,
                    np.count_nonzero(problem.passes(ours(points)) != passes),
                )
            )
    header = "model", "error (measured)", "without `axis`", "yield", "without `axis`"
    return table((*header, "direct", "misjudged"), rows)
