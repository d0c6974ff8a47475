"""How busy `lejagrid run --jobs 8` keeps its workers when run times vary tenfold."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timing import table

_JOBS, _BUDGET = 8, 400
# It sleeps, so that eight can run on any machine, for a time that a hash of its point decides.
_MODEL = """
import random, time
import numpy as np

def model(x):
    began, u = time.time(), random.Random(x.tobytes() + bytes([{draw}])).random()
    time.sleep({duration})
    print(began, time.time(), file=open("times", "a"))
    s = x @ (1 / np.arange(1, x.shape[1] + 1))
    return {formula}
"""
_DURATIONS = {  # in seconds, with the number of studies to average: a few slow runs decide much
    "0.15 to 1.5 s, uniform": ("0.15 + 1.35 * u", 1),
    "0.15 to 1.5 s, log-uniform": ("0.15 * 10**u", 1),
    "0.15 s, and one in ten 1.5 s": ("1.5 if u < 0.1 else 0.15", 6),
}
# Here the time that we take ourselves matters less, as with a real solver.
_LONGER = "0.6 s, and one in ten 6 s", "6 if u < 0.1 else 0.6", 6


class _Study(NamedTuple):
    formula: str = "1 / (4 + s)"
    inputs: int = 8
    method: str = "quantify"


_STUDIES = {
    "smooth model": _Study(),
    "kinked model": _Study("np.abs(s - 1)"),
    "smooth, two inputs": _Study(inputs=2),
    "`method: grid`": _Study(method="grid"),
}


def _share_used(study: _Study, duration: str, draw: int) -> float:
    """Return the workers' busy share, from the first run's start to the last one's end."""
    inputs = "".join(f"  x{k}: {{nominal: 0.5, tolerance: 0.5}}\n" for k in range(study.inputs))
    text = f"inputs:\n{inputs}outputs: f\nmodel: {{python: 'm.py:model'}}\n"
    with tempfile.TemporaryDirectory() as folder:
        model = _MODEL.format(duration=duration, formula=study.formula, draw=draw)
        Path(folder, "m.py").write_text(model)
        Path(folder, "study.yaml").write_text(f"{text}budget: {_BUDGET}\nmethod: {study.method}\n")
        command = ["-m", "lejagrid", "run", "study.yaml", "--out", "out", "--jobs", str(_JOBS)]
        subprocess.run([sys.executable, *command], cwd=folder, check=True, capture_output=True)
        times = np.loadtxt(Path(folder, "times"))
    return float(np.diff(times).sum() / (_JOBS * np.ptp(times)))


def _cell(study: _Study, duration: str, draws: int) -> str:
    shares = [_share_used(study, duration, draw) for draw in range(draws)]
    return f"{np.mean(shares):.0%}" + f" ({min(shares):.0%} to {max(shares):.0%})" * (draws > 1)


def report() -> str:
    rows = [
        (spread, *(_cell(study, *times) for study in _STUDIES.values()))
        for spread, times in _DURATIONS.items()
    ]
    spread, duration, draws = _LONGER
    first_two = list(_STUDIES.values())[:2]
    rows.append((spread, *(_cell(study, duration, draws) for study in first_two), "", ""))
    return table(("run times", *_STUDIES), rows)
