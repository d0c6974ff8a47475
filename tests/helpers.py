"""Problems and commands that several test files use."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy import stats

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/reference"
UNIT = stats.uniform(-1, 2)
LEJAGRID = [sys.executable, "-m", "lejagrid"]


def meromorphic(dimension):
    g = 1 / np.arange(1, dimension + 1) ** 2
    g /= 2 * g.sum()
    return lambda y: 1 / (1 + y @ g)


def ishigami(y):
    return np.sin(y[:, 0]) * (1 + 0.1 * y[:, 2] ** 4) + 7 * np.sin(y[:, 1]) ** 2


def rms_error(surrogate, model):
    points = np.random.default_rng(0).uniform(-1, 1, (10_000, len(surrogate.names)))
    return np.sqrt(np.mean(np.abs(surrogate(points) - model(points)) ** 2))


class Counted:
    """A model that remembers where it was called."""

    def __init__(self, model):
        self.model, self.points = model, []

    def __call__(self, points):
        self.points += map(tuple, points.tolist())
        return self.model(points)


def cli(*arguments, status=0, **options):
    done = subprocess.run(
        [*LEJAGRID, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def write_study(model="", budget=20, path="study.yaml", extra="", outputs="[f]"):
    Path(path).write_text(
        "inputs:\n"
        "  a: {distribution: uniform, lower: 1, upper: 2}\n"
        "  b: {distribution: uniform, lower: 0, upper: 3}\n"
        f"outputs: {outputs}\nbudget: {budget}\n{extra}\n" + (f"model: {model}\n" if model else "")
    )
    return Path(path)


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text())


def lines(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
