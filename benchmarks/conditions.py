"""The yield at all operating conditions: whether its interval holds, and what it costs."""

import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

import lejagrid as lg
from lejagrid.analysis.estimate import complement
from lejagrid.arrays import Floats
from lejagrid.methods.quantification import QuantifyMethod
from lejagrid.study.definition import Study, read_input, read_study
from lejagrid.study.session import open_session

from condition_problems import HELD_OUT, RARE, SMOOTH, TUNING, Problem
from timing import peak_bytes, table

_OPAMP = Path(__file__).parents[1] / "examples/opamp/conditions.yaml"
_BUDGET, _SEEDS, _FEWER_SEEDS, _FIRST_SEED = 150, 30, 10, 100  # lower seeds were used in tuning
_RARE_SEEDS = 5
_DIRECT_PARTS = 2**13
_HEADER = "true rate", "holds", "median answer", "worst miss"


def _row(answers: list[lg.Estimate], truth: float) -> list[str]:
    """A miss is in half-widths of the interval."""
    value, lower, upper = 100 * np.transpose(answers)
    outside = np.maximum(lower - 100 * truth, 100 * truth - upper).clip(0)
    medians = "{:.3g}% ({:.3g} to {:.3g})".format(*np.median([value, lower, upper], axis=1))
    worst = np.max(2 * outside / (upper - lower))
    return [f"{100 * truth:.3g}%", f"{sum(outside == 0)} of {len(value)}", medians, f"{worst:.2g}"]


def _answers(problem: Problem, seeds: int, budget: int, focus: str) -> list[lg.Estimate]:
    run = partial(lg.quantify, problem.model, problem.inputs, budget, spec=problem.specs)
    return [run(seed=_FIRST_SEED + k, focus=focus).out_of_spec() for k in range(seeds)]


def coverage() -> str:
    rows = []
    for group, problems in ("smooth", SMOOTH), ("held out", HELD_OUT), ("tuning", TUNING):
        for name, problem in problems.items():
            seeds = _FEWER_SEEDS if group == "tuning" else _SEEDS
            found = _row(_answers(problem, seeds, _BUDGET, "statistics"), problem.truth)
            holds = ["", ""]
            if group != "tuning":
                others = (_answers(problem, _FEWER_SEEDS, n, "statistics") for n in (60, 300))
                holds = [_row(own, problem.truth)[1] for own in others]
            rows.append([name, group, *found, *holds])
    return table(("problem", "kind", *_HEADER, "holds at 60", "at 300"), rows)


def rare() -> str:
    rows = [
        [name, focus, *_row(_answers(problem, _RARE_SEEDS, _BUDGET, focus), problem.truth)]
        for name, problem in RARE.items()
        for focus in ("statistics", "yield")
    ]
    return table(("problem", "focus", *_HEADER), rows)


def direct_yields(study: Study, folder: Path, count: int = _DIRECT_PARTS) -> list[float]:
    """Run each of many parts at all conditions. One ngspice loops over them, on its own netlist."""
    names = [name for name, own in study.inputs.items() if not own.is_condition]
    unit = stats.qmc.Sobol(len(names), rng=0).random(count) + 2.0**-31
    parts = np.transpose(
        [study.inputs[name].quantile(u) for name, u in zip(names, unit.T, strict=True)]
    )
    circuit, control = _OPAMP.with_name("opamp.cir").read_text().split(".control\n")
    circuit = circuit.replace(".include ", f".include {_OPAMP.parent}/")
    analyses, found = control.split("quit")[0], []
    for block in np.split(parts, count // 32):
        script = ""
        for part, celsius, supply in product(block.tolist(), (-40, 27, 125), (3.0, 3.6)):
            values = dict(zip(names, part, strict=True)) | {"celsius": celsius, "supply": supply}
            elements = {name: values.pop(name) for name in ("RB", "RZ", "CC", "CL")}
            script += "".join(f"alterparam {name}={x!r}\n" for name, x in values.items())
            script += "reset\n" + "".join(f"alter {name}={x!r}\n" for name, x in elements.items())
            script += analyses + "destroy all\n"
        (folder / "direct.cir").write_text(f"{circuit}.control\n{script}quit\n.endc\n.end\n")
        text = subprocess.check_output(
            ["ngspice", "-b", folder / "direct.cir"], text=True, stderr=subprocess.DEVNULL
        )
        found.append(
            [re.findall(rf"^{name} += +(\S+)", text, re.MULTILINE) for name in study.outputs]
        )
    outputs = np.concatenate(np.array(found, dtype=float), axis=1).reshape(-1, count, 6)
    specs = [output.spec for output in study.declared.named if output.spec]
    good = [(spec.margins(own) >= 0).all(axis=1) for spec, own in zip(specs, outputs, strict=True)]
    return np.mean([*good, np.all(good, axis=0)], axis=1).tolist()


def _yields(study: Study) -> list[lg.Estimate]:
    """Return each spec's, and that of all."""
    with tempfile.TemporaryDirectory() as folder, open_session(study, Path(folder)) as session:
        with session.evaluator(lambda: None) as evaluator:
            session.method.run(evaluator)
        assert isinstance(session.method, QuantifyMethod)
        rates = session.method.result(study.outputs).rates
    return [complement(own) for own in (*rates.of_each_output.values(), rates.rate.estimate)]


def opamp() -> str:
    study = read_study(_OPAMP)
    with tempfile.TemporaryDirectory() as folder:
        truth = 100 * np.array(direct_yields(study, Path(folder)))
    seeds = range(_FIRST_SEED, _FIRST_SEED + 2 * _FEWER_SEEDS)
    value, lower, upper = 100 * np.array(
        [_yields(replace(study, seed=k)) for k in seeds]
    ).transpose(2, 0, 1)
    choices = {
        name: read_input(name, {"distribution": "choice", "values": entry["conditions"]}, Path())
        for name, entry in study.entries.items()
        if "conditions" in entry
    }
    drawn = [100 * own.value for own in _yields(replace(study, inputs=study.inputs | choices))]
    rows = {
        f"{_DIRECT_PARTS:,} parts, each at all conditions": truth,
        f"{study.budget} runs: the median of {len(seeds)} seeds": np.median(value, axis=0),
        "the largest difference": np.abs(value - truth).max(axis=0),
        "the median half-width": np.median(upper - lower, axis=0) / 2,
        "the largest half-width": np.max(upper - lower, axis=0) / 2,
        "intervals that hold": 100 * np.mean((lower <= truth) & (truth <= upper), axis=0),
        "with `choice` in place of `conditions`": drawn,
    }
    cells = [[name, *(f"{x:.1f}" for x in row)] for name, row in rows.items()]
    return table(("yield, in percent", *study.outputs, "all"), cells)


def mismatch() -> str:
    """ngspice draws an offset and a drift for each part. The output is linear in both."""
    rows, celsius = [], np.array([-40, 27, 125])
    for offset, drift in (0.2, 0), (1, 0), (1, 0.003), (0.3, 0.01):
        a, b, c = np.random.default_rng(0).normal(size=(3, 10**6, 1))
        volts = 0.5 * a + celsius / 500 + offset * b + drift * c * (celsius - 27)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "n.cir").write_text(
                f"offset\n.param a=0 celsius=27\nV1 x 0 {{a + celsius / 500}}\n"
                f"V2 y x {{{offset} * agauss(0, 1, 1)}}\n"
                f"V3 out y {{{drift} * agauss(0, 1, 1) * (celsius - 27)}}\nR1 out 0 1k\n"
                ".control\nop\nlet vo = v(out)\nprint vo\nquit\n.endc\n.end\n"
            )
            Path(folder, "study.yaml").write_text(
                "inputs:\n  a: {distribution: normal, std: 0.5}\n"
                f"  celsius: {{conditions: {celsius.tolist()}}}\n"
                "outputs: {vo: {spec: {upper: 1.2}}}\nmodel: {netlist: n.cir}\nbudget: 200\n"
            )
            study = read_study(Path(folder, "study.yaml"))
            seeds = range(_FIRST_SEED, _FIRST_SEED + _FEWER_SEEDS)
            answers = [complement(_yields(replace(study, seed=k))[-1]) for k in seeds]
        rows.append([offset, drift, *_row(answers, float(np.mean(volts.max(axis=1) > 1.2)))])
    return table(("offset, in V", "drift, in V/K", *_HEADER), rows)


def solvers() -> str:
    return opamp() + "\n" + mismatch()


def _kinked(y: Floats) -> Floats:
    """Each condition fails other parts, so none can be left out."""
    return np.abs(y[:, 0] * np.cos(y[:, 3]) + y[:, 1] * np.sin(y[:, 3])) + y[:, 2] / 5


def _smooth(y: Floats) -> Floats:
    return np.exp(y[:, 0] / 5 + y[:, 3] / 9) + y[:, 1] * y[:, 2] / 9


def _study_with_report(model: Callable[[Floats], Floats], conditions: int) -> None:
    inputs = dict.fromkeys("abc", stats.norm())
    inputs["t"] = {"conditions": np.linspace(0, 3, conditions)}
    with tempfile.TemporaryDirectory() as folder:
        r = lg.quantify(model, inputs, _BUDGET, spec=lg.Spec(upper=2))
        r.report(Path(folder, "report.html"))


def growth() -> str:
    """The time and memory of a study of 150 runs, with its report."""
    rows = []
    for model in _smooth, _kinked:
        study = partial(_study_with_report, model)
        study(2)  # loads the kernels
        times, sizes = [], []
        for count in 6, 60, 600:
            start = time.perf_counter()
            study(count)
            times.append(time.perf_counter() - start)
            sizes.append(peak_bytes(partial(study, count)) / 2**20)
        for unit, own in ("s", times), ("MiB", sizes):
            cells = [f"{x:.3g} {unit} ({x / own[0]:.1f}×)" for x in own]
            rows.append([model.__name__.strip("_"), "time" if unit == "s" else "memory", *cells])
    return table(("model", "", "6 conditions", "60", "600"), rows)
