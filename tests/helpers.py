"""Problems and commands that several test files use."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from lejagrid.formats.csv_file import format_csv
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/reference"
SAMPLES = ROOT / "tests/samples"  # of every version of each format
UNIT = stats.uniform(-1, 2)
LEJAGRID = [sys.executable, "-m", "lejagrid"]


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def uniform(lower, upper):
    return stats.uniform(lower, upper - lower)


def assert_holds(estimate, truth, within):
    """The interval holds the truth, and reaches no further than `within` from it."""
    value, lower, upper = map(np.asarray, estimate)
    assert np.all((lower <= truth) & (truth <= upper)), (estimate, truth)
    assert np.all((lower <= value) & (value <= upper)), estimate
    assert np.all(np.maximum(truth - lower, upper - truth) <= within), (estimate, truth)


def assert_unbounded(estimate):
    assert (estimate.lower, estimate.upper) == (-np.inf, np.inf)


def total(y):
    return y.sum(axis=1)


def sallen_key_parts(**changes):
    nominal = dict.fromkeys(("R1", "R2", "R3", "R4"), 10e3)
    nominal |= {"C1": 3.76e-9, "C2": 1.89e-9, "C3": 9.08e-9, "C4": 262e-12} | changes
    tolerance = {"R": 0.01, "C": 0.05}
    return {
        n: uniform(x * (1 - tolerance[n[0]]), x * (1 + tolerance[n[0]])) for n, x in nominal.items()
    }


def sallen_key_gain(parts, hertz):
    """The closed form of the gain in dB of two Sallen-Key stages, as (n, frequencies)."""
    r1, r2, r3, r4, c1, c2, c3, c4 = parts.T[..., None]
    s = 2j * np.pi * hertz
    first = 1 + s * c2 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2
    second = 1 + s * c4 * (r3 + r4) + s**2 * r3 * r4 * c3 * c4
    return -20 * np.log10(np.abs(first * second))


def meromorphic(dimension):
    g = 1 / np.arange(1, dimension + 1) ** 2
    g /= 2 * g.sum()
    return lambda y: 1 / (1 + y @ g)


def ishigami(y):
    return np.sin(y[:, 0]) * (1 + 0.1 * y[:, 2] ** 4) + 7 * np.sin(y[:, 1]) ** 2


def kinked(y):
    return np.abs(y[:, 0] + y[:, 1] / 2 - 0.2) + y[:, 2] ** 2


def saved(result):
    result.save("r.npz")
    return Path("r.npz").read_bytes()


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


class Page(HTMLParser):
    """What a browser would take for tags, addresses and text."""

    def __init__(self, path="out/report.html"):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.html = Path(path).read_text()
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + " "


def cli(*arguments, status=0, **options):
    done = subprocess.run(
        [*LEJAGRID, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def blocks(page, language):
    """Return a manual page's snippets in one language."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def shell(script, folder="."):
    """Run a snippet with this environment's commands, and return all that it prints."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-4000:]
    return done.stdout


def write_study(model="", budget=20, path="study.yaml", extra="", outputs="[f]"):
    Path(path).write_text(
        "inputs:\n"
        "  a: {distribution: uniform, lower: 1, upper: 2}\n"
        "  b: {distribution: uniform, lower: 0, upper: 3}\n"
        f"outputs: {outputs}\nbudget: {budget}\n{extra}\n" + (f"model: {model}\n" if model else "")
    )
    return Path(path)


def read_written(outputs, content, name="printed.txt"):
    """Return each output's reading, from a solver that prints this, and writes it as `name`."""
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    command = (
        "cat {study_dir}/printed.txt" if name == "printed.txt" else f"cp {{study_dir}}/{name} ."
    )
    study = read_study(write_study(f"{{command: '{command}', cwd: run}}", outputs=outputs))
    return Attempts(study.simulator, study.sources, 0, Path.cwd()).read(np.array([1.5, 2.0]))[0]


def finished(study, model, folder="out"):
    """Complete a study by ask and tell, in this process, and return its summary."""
    with open_session(study, Path(folder)) as session:
        while len(points := session.wanted()):
            rows = np.c_[points, model(points)].tolist()
            Path("told.csv").write_text(format_csv([*study.inputs, *study.outputs], rows))
            session.tell(Path("told.csv"))
        return session.finish()


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text())


def lines(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
