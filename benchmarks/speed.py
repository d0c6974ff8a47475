"""Our time beside a peer's or a baseline's, for the same work in the same run."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path

import chaospy
import numpy as np
from scipy import stats

import lejagrid as lg
from lejagrid.arrays import Floats
from lejagrid.compiled import kernel
from lejagrid.grids import horner
from lejagrid.grids.lanes import LANES, load, multiply_add, splat, store
from lejagrid.models.magnet import Magnet
from lejagrid.models.magnet.poles import PoleRegion
from lejagrid.models.magnet.whole import solve_whole

import peers
from plain_magnet import PlainMagnet
from problems import meromorphic
from timing import cores, race, seconds, table

Row = tuple[str, str, float, float]  # the work, the other party, our time, theirs


@kernel
def _spin(rows: Floats, steps: int) -> None:
    """Nothing but independent multiply-adds in registers."""
    first, second, half = load(rows, 0), load(rows, 1), splat(0.5)
    for _ in range(steps):
        first = multiply_add(first, half, half)
        if LANES == 64:  # with 32 registers there is room for a second chain
            second = multiply_add(second, half, half)
    store(rows, 0, first)
    store(rows, 1, second)


def _evaluation() -> Iterator[Row]:
    problem = meromorphic(14)
    s, points = lg.adapt(problem.model, problem.inputs, 5000), problem.sample(300_000)
    grid, expansion = peers.tasmanian_copy(s), s.to_chaospy()
    built, terms = peers.smolyax_build(problem, 1 + 2 * np.log(np.arange(1.0, 15)), 5000)
    steps = 10_000_000

    def spin(_: object = None) -> None:
        _spin(horner.workspace(2), steps)

    # Each rival does less work, and its time is scaled to our terms times points.
    rivals: dict[str, tuple[Callable[[], object], int]] = {
        "Tasmanian": (lambda: grid.evaluateBatch(points[:10_000]), grid.getNumPoints() * 10_000),
        "smolyax": (lambda: built(points[:1000]), terms * 1000),
        "Chaospy": (lambda: expansion(*points[:10_000].T), 5000 * 10_000),
        "the processor's multiply-add peak": (spin, steps * LANES * (1 + (LANES == 64))),
    }
    work = "evaluate 5,000 terms in 14 inputs at 300,000 points"
    ours, *times = race(lambda: s(points), *(task for task, _ in rivals.values()), rounds=6)
    for (name, (_, size)), time in zip(rivals.items(), times, strict=True):
        yield work, name, ours, time * 5000 * len(points) / size
        work = "the same"

    def on_two_cores(task: Callable[[], object]) -> None:
        with cores(2):
            task()

    def spin_twice() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(spin, range(2)))

    for work, task in (("the same", lambda: s(points)), ("the bare multiply-add loop", spin_twice)):
        two, one = race(partial(on_two_cores, task), task, rounds=60)
        yield f"{work}, on two cores", "one core", two, one

    def sobol() -> None:
        lg.Surrogate(*s.parts, s.history).sobol()  # with nothing cached

    ours, theirs = race(sobol, lambda: s(points[:30_000]), rounds=20)
    yield "Sobol indices, 5,000 terms", "evaluating at 30,000 points", ours, theirs


def _building() -> Iterator[Row]:
    problem = meromorphic()
    sample = problem.sample()

    def build(strategy: str) -> None:
        lg.adapt(problem.model, problem.inputs, 10_000, strategy=strategy)(sample[:1])

    tasmanian = [partial(peers.tasmanian_adapt, problem, 10_000, m) for m in peers.TASMANIAN_MODES]
    tasks = lambda: problem.model(sample), partial(build, "auto"), partial(build, "paper")
    model, auto, paper, *times = race(*tasks, *tasmanian, rounds=3)
    for strategy, ours in (("auto", auto), ("paper", paper)):
        work = f"adaptive build, 10,000 evaluations in 50 inputs, `{strategy}`"
        yield work, "Tasmanian", ours - model, min(times) - model

    shapes = count(3, 0.001)  # a new one each time, so that no cached node is used
    ours, theirs = race(
        lambda: lg.Leja(stats.beta(next(shapes), 6)).quadrature(40),
        lambda: chaospy.generate_quadrature(39, chaospy.Beta(next(shapes), 6), rule="leja"),
        rounds=8,
    )
    yield "40 weighted Leja nodes with weights", "Chaospy", ours, theirs


def _magnet() -> Iterator[Row]:
    field = solve_whole(None, ampere_turns=2600, refinement=1)
    magnet, plain = Magnet(field=field), PlainMagnet(PoleRegion(field, degree=3, refinement=1))
    shapes = np.random.default_rng(0).uniform(0, 1, (50, 14))

    def baseline() -> list[float]:
        return [plain.gradient(shape) for shape in shapes]

    np.testing.assert_allclose(magnet.average_gradient(shapes), baseline(), rtol=1e-9)
    ours, theirs = race(lambda: magnet.average_gradient(shapes), baseline, rounds=6)
    yield "one magnet solve", "`scipy.sparse` and `splu`", ours / len(shapes), theirs / len(shapes)

    shapes = np.random.default_rng(1).uniform([-1] * 10 + [0] * 4, 1, (8, 14))
    tasks = (
        partial(solve, shapes) for solve in (magnet.nonlinear_gradient, magnet.remeshed_gradient)
    )
    ours, theirs = race(*tasks, rounds=3)
    yield "one nonlinear solve", "a new mesh for each", ours / len(shapes), theirs / len(shapes)


def _start_up() -> Iterator[Row]:
    script = "import lejagrid as lg, scipy.stats as s; lg.adapt(abs, [s.norm()] * 2, 30)([[0, 0]])"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or Python's compiler would be timed

        def run() -> None:
            subprocess.run([sys.executable, "-c", script], env=environment, check=True)

        first = seconds(run, 1)
        yield "a short script, kernels cached", "its first run", seconds(run), first

        study = Path(cache, "study.yaml")
        study.write_text("inputs: {R: {nominal: 10k, tolerence: 1%}}\noutputs: [f]\nbudget: 9\n")

        def python(*arguments: str | Path) -> bytes:
            command = [sys.executable, *arguments]
            return subprocess.run(command, env=environment, capture_output=True).stderr

        typo = partial(python, "-m", "lejagrid", "run", study, "--out", cache)
        assert b"tolerence" in typo()
        ours, theirs = race(typo, partial(python, "-c", "import scipy.stats"), rounds=8)
        yield "reporting a typo in a study file", "importing `scipy.stats`", ours, theirs


def report() -> str:
    def shown(time: float) -> str:
        return f"{time:.3g} s" if time >= 1 else f"{1000 * time:.3g} ms"

    rows = [
        (work, shown(ours), other, shown(theirs), f"{float(f'{theirs / ours:.3g}'):,g}")
        for part in (_evaluation, _building, _magnet, _start_up)
        for work, other, ours, theirs in part()
    ]
    return table(("work", "lejagrid", "compared with", "its time", "its time ÷ ours"), rows)
