"""Random sequences of steps on one store, each compared with brute force.

A seed decides the model, and the steps: change the focus, a limit, the budget or the inputs, or
mend the model and retry. After each, the result is saved and loaded, and asked about its own spec,
another one and other inputs. A study file takes the same steps, and all three must agree.
The tests run a few seeds, and the benchmarks many.
"""

import json
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special, stats

import lejagrid as lg
from lejagrid.arrays import Floats
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from crossed import Comparison

_SEEDS = range(100, 140)  # lower ones were used in development
_STEPS, _BATCH = 4, 4
_REPLICATES, _WIDENING = 8, 2.0  # of the brute force, which samples a wider normal distribution
HIDDEN, _KINK = "any, while no run has met the kink", 3.2
_SHAPES = {
    "straight": "u",
    "bent": "u + np.exp(u / 2)",
    "late kink": f"u + 2 * np.maximum(u - {_KINK}, 0)",
    "decades": "np.exp(6 * u - 30)",
}
_MODEL = """
from pathlib import Path
import numpy as np

def shape(u):
    return {shape}

def mended(y):
    return {{"f": shape((y * {f}).sum(axis=1)), "g": (y * {g}).sum(axis=1) + np.sin(y[:, 0]) / 5}}

def model(y):
    with open("calls.txt", "a") as calls:
        calls.writelines(f"{{point}}\\n" for point in y.tolist())
    fails = (y[:, 0] > 1.5) & Path("broken").exists()
    return {{name: np.where(fails, np.nan, values) for name, values in mended(y).items()}}
"""


@dataclass(frozen=True)
class State:
    focus: str
    budget: int
    index: float  # f breaks its limit so many standard deviations out, and g a little further
    std: float  # of the last input
    is_broken: bool
    retries: bool = False


class Sequence:
    def __init__(self, seed: int) -> None:
        self.seed, rng = seed, np.random.default_rng(seed)
        self.dimension = int(rng.integers(2, 5))
        slopes = rng.uniform(0.3, 1, (2, self.dimension))
        slopes[1, 0] *= -1
        f, g = (slopes / np.linalg.norm(slopes, axis=1, keepdims=True)).tolist()
        self.source = _MODEL.format(shape=rng.choice(list(_SHAPES.values())), f=f, g=g)
        self._functions: dict[str, Any] = {}
        exec(self.source, self._functions)
        focus, index = str(rng.choice(["statistics", "yield"])), float(rng.choice([2, 3.5, 4.2]))
        self.states = [State(focus, 60 if focus == "yield" else 40, index, 1.0, rng.random() < 0.4)]
        while len(self.states) < _STEPS:
            self.states.append(_next(self.states[-1], rng))

    def inputs(self, std: float) -> dict[str, Any]:
        stds = [1.0] * (self.dimension - 1) + [std]
        return {
            f"x{k}": {"distribution": "normal", "mean": 0, "std": s} for k, s in enumerate(stds)
        }

    def limits(self, index: float) -> dict[str, float]:
        return {"f": float(self._functions["shape"](index)), "g": index + 0.4}

    def specs(self, index: float) -> dict[str, lg.Spec]:
        return {name: lg.Spec(upper=limit) for name, limit in self.limits(index).items()}

    def from_python(self, state: State) -> lg.Result:
        with lg.Store("store", accept_changes=True) as store:
            return lg.quantify(
                self._functions["model"],
                self.inputs(state.std),
                state.budget,
                seed=self.seed,
                batch=_BATCH,
                on_failure="skip",
                store=store,
                retry_failed=state.retries,
                spec=self.specs(state.index),
                focus=state.focus,
            )

    def from_study_file(self, state: State) -> dict[str, Any]:
        outputs = {name: {"spec": {"upper": x}} for name, x in self.limits(state.index).items()}
        study = {"inputs": self.inputs(state.std), "outputs": outputs, "on_failure": "skip"}
        options = {"budget": state.budget, "seed": self.seed, "batch": _BATCH, "focus": state.focus}
        Path("own.py").write_text(self.source)
        Path("study.yaml").write_text(
            json.dumps(study | options | {"model": {"python": "own.py:model"}})
        )
        definition, retries = read_study(Path("study.yaml")), state.retries
        with open_session(
            definition, Path("out"), accept_changes=True, retry_failed=retries
        ) as own:
            return own.run()

    def hides_kink(self, result: lg.Result) -> bool:
        """Tell whether the model has one that no run has met, so that nothing can know of it."""
        return "maximum" in self.source and result["f"].values.max() <= _KINK

    def true_rates(self, state: State, draws: int) -> Floats:
        """Return that of the runs that succeed, in each replicate."""
        rates = []
        for replicate in range(_REPLICATES):
            unit = stats.qmc.Sobol(self.dimension, rng=replicate).random(draws // _REPLICATES)
            z = _WIDENING * special.ndtri(unit + 2.0**-31)
            weights = np.prod(stats.norm.pdf(z) / stats.norm.pdf(z, scale=_WIDENING), axis=1)
            weights *= ~((z[:, 0] > 1.5) & state.is_broken)
            z[:, -1] *= state.std
            values = self._functions["mended"](z)
            broken = [values[name] > limit for name, limit in self.limits(state.index).items()]
            rates.append(np.average(np.any(broken, axis=0), weights=weights))
        return np.array(rates)


def _next(state: State, rng: np.random.Generator) -> State:
    state = replace(state, retries=False)
    other = "statistics" if state.focus == "yield" else "yield"
    options = [
        replace(state, focus=other, budget=state.budget + 60),
        replace(state, focus=other, budget=state.budget + 60),
        replace(state, index=state.index + float(rng.choice([-0.3, 0.3]))),
        replace(state, budget=state.budget + 30),
        replace(state, std=state.std * float(rng.choice([0.8, 1.2])), budget=60),
    ]
    options += [replace(state, is_broken=False, retries=True)] * 3 * bool(state.is_broken)
    return options[rng.integers(len(options))]


def compare(seed: int, draws: int = 2**18, with_study_file: bool = True) -> list[Comparison]:
    """Return each rate beside its true value; raise if the routes differ, or a run is repeated."""
    sequence, found = Sequence(seed), []
    with tempfile.TemporaryDirectory() as python, tempfile.TemporaryDirectory() as study:
        for state in sequence.states:
            with chdir(python):
                _set_broken(state)
                result = sequence.from_python(state)
                result.save("result.npz")
                others = [lg.load("result.npz")]
                _require_no_repeats()
            rates = list(_rates(sequence, state, result))
            if with_study_file:
                with chdir(study):
                    _set_broken(state)
                    summary = sequence.from_study_file(state)
                    others.append(lg.load("out/result.npz"))
                    _require_no_repeats()
                told = summary["out_of_spec"], *summary["intervals"]["out_of_spec"]
                _require(np.allclose(told, rates[0][2], rtol=1e-9, atol=0), "the summary differs")
            for other in others:
                again = [rate for *_, rate in _rates(sequence, state, other)]
                is_same = np.allclose(again, [rate for *_, rate in rates], rtol=1e-9, atol=0)
                _require(is_same, f"a loaded result of seed {seed} differs at {state}")
            is_hidden = sequence.hides_kink(result)
            for name, asked, rate in rates:
                truth, name = sequence.true_rates(asked, draws), HIDDEN if is_hidden else name
                found.append(Comparison(name, rate, truth.mean(), 3 * stats.sem(truth)))
    return found


def _rates(sequence: Sequence, state: State, r: lg.Result) -> Iterator[tuple[str, State, Any]]:
    yield f"its spec, with a focus on the {state.focus}", state, r.out_of_spec()
    tighter = replace(state, index=state.index - 0.2)
    yield "another spec", tighter, r.out_of_spec(sequence.specs(tighter.index))
    narrower = replace(state, std=0.9 * state.std)
    yield "a what-if", narrower, r.with_inputs(sequence.inputs(narrower.std)).out_of_spec()


def _set_broken(state: State) -> None:
    """A mended model may run its failed points again, so the calls are counted anew."""
    if state.is_broken:
        Path("broken").touch()
    elif state.retries:
        Path("broken").unlink()
        calls = Path("calls.txt").read_text().splitlines(keepends=True)
        Path("calls.txt").write_text("".join(own for own in calls if json.loads(own)[0] <= 1.5))


def _require_no_repeats() -> None:
    calls = Path("calls.txt").read_text().splitlines()
    _require(len(calls) == len(set(calls)), "a point was run twice")


def _require(condition: Any, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def factor_missed(comparison: Comparison) -> float:
    """Return by what factor the true rate lies outside the interval; 1 if it does not."""
    (_, lower, upper), truth = comparison.estimate, comparison.truth
    return max(lower / truth, truth / max(upper, 1e-300)) if comparison.miss else 1.0


def report() -> str:
    return tabulate([own for seed in _SEEDS for own in compare(seed, 2**20, seed % 4 == 0)])


def tabulate(comparisons: list[Comparison]) -> str:
    from timing import table

    seen = [own for own in comparisons if own.statistic != HIDDEN]
    names = sorted({own.statistic for own in seen}, reverse=True)
    groups = {name: [own for own in seen if own.statistic == name] for name in names}
    groups |= {
        "all of these": seen,
        HIDDEN: [own for own in comparisons if own.statistic == HIDDEN],
    }
    rows = []
    for name, group in groups.items():
        holds = np.mean([own.miss == 0 for own in group])
        errors = [abs(np.log10(max(own.estimate.value, 1e-300) / own.truth)) for own in group]
        worst = max(map(factor_missed, group))
        rows.append((name, len(group), f"{holds:.1%}", f"{worst:.2f}", f"{np.median(errors):.3f}"))
    return table(("the rate for", "answers", "holds", "worst factor missed", "error"), rows)
