"""The time of a study with many outputs, and of a what-if, beside those of an earlier release."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import cores, race, table

_RELEASE = "7777b11"
_ROOT = Path(__file__).resolve().parents[1]
_STUDY = _ROOT / "benchmarks/opamp/study.yaml"


def _lejagrid(source: Path, out: Path, command: str, *arguments: str) -> None:
    # The other parts are confined to one thread, and this one is not.
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    subprocess.run(
        [sys.executable, "-m", "lejagrid", command, _STUDY, "--out", out, *arguments],
        env=environment | {"PYTHONPATH": str(source)},
        check=True,
        capture_output=True,
    )


def report() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder, cores(2):
        archive = subprocess.check_output(["git", "archive", _RELEASE, "src"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        versions = [
            partial(_lejagrid, _ROOT / "src", Path(folder, "now")),
            partial(_lejagrid, Path(folder, "src"), Path(folder, "then")),
        ]
        for command in (("run", "--jobs", "2", "--restart"), ("what-if", "RB.tolerance=5%")):
            now, then = race(*(partial(version, *command) for version in versions), rounds=3)
            rows.append((f"`{command[0]}`", f"{now:.1f} s", f"{then:.1f} s", f"{now / then:.2f}"))
    return table(("command", "now", _RELEASE, "ratio"), rows)
