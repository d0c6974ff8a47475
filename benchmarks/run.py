"""Run the benchmarks that are named, or else all whose tables are not of today's code.

Each table goes into docs/benchmarks.md as soon as it is measured, so a run that is interrupted
goes on where it stopped. docs/performance.md follows the tables.
"""

import os
import pkgutil
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, nullcontext
from functools import partial
from pathlib import Path

import lejagrid

import publish

# These measure time, so each has the machine to itself.
TIMED = {
    "speed": "speed:report",
    "growth": "growth:report",
    "scale": "scale:report",
    "answers": "answers:report",
    "workers": "workers:report",
    "conditions_growth": "conditions:growth",
    "designs_growth": "designs:growth",
    "rare_time": "rare:times",
    "resonant_time": "resonant:times",
}
# These run side by side, the longest first.
UNTIMED = {
    "rough": "rough:report",
    "intervals": "intervals:report",
    "resonant": "resonant:errors",
    "resonant_yields": "resonant:yields",
    "smooth": "smooth:report",
    "accuracy": "accuracy:report",
    "rare_hard": "rare:hard",
    "rare": "rare:ordinary",
    "crossed": "crossed:report",
    "sequences": "sequences:report",
    "conditions": "conditions:coverage",
    "conditions_rare": "conditions:rare",
    "conditions_solver": "conditions:solvers",
    "conditions_crossed": "crossed:with_conditions",
    "designs_tuning": "designs:tuning",
    "designs": "designs:held_out",
    "designs_solvers": "design_solvers:report",
    "designs_peers": "design_peers:report",
    "batches": "batches:report",
    "ablation": "ablation:report",
    "resonant_solvers": "resonant_solvers:report",
    "rare_solver": "rare_solver:report",
    "resonant_levels": "resonant:levels",
    "rare_peers": "rare:peers",
    "magnet": "magnet:report",
}
PARTS = TIMED | UNTIMED
_HERE = Path(__file__).resolve().parent
_IMAGES = publish.ROOT / "docs/images"
_PUBLISHING = threading.Lock()


def measure(name: str, folder: str) -> None:
    """Run one part in this process, and write its table."""
    from timing import cores

    with chdir(folder), cores(1) if name in TIMED else nullcontext():
        text = pkgutil.resolve_name(PARTS[name])()
        Path(f"{name}.md").write_text(text, encoding="utf-8")


def _run_apart(digest: str, name: str) -> bool:
    """Run a part in a new process, so that its failure costs no other part."""
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    threads["NUMBA_THREADING_LAYER"] = "workqueue"  # its OpenMP layer would reset Tasmanian's
    if name in UNTIMED:
        threads["NUMBA_NUM_THREADS"] = "1"
    # Warnings would tell of such things as a test function's division by zero at its boundary.
    command = [sys.executable, "-W", "ignore", "-c", "import run, sys; run.measure(*sys.argv[1:])"]
    began = time.monotonic()
    environment = os.environ | threads | {"PYTHONPATH": str(_HERE)}
    with tempfile.TemporaryDirectory() as folder:
        ended = subprocess.run([*command, name, folder], env=environment, stderr=subprocess.PIPE)
        if passed := ended.returncode == 0:
            table = Path(folder, f"{name}.md").read_text(encoding="utf-8")
            for picture in Path(folder).glob("*.png"):
                shutil.copy(picture, _IMAGES)
            update({name: publish.Block(table, digest)})
        else:  # a part that passes prints only the progress of its studies
            print(ended.stderr.decode(errors="replace"), file=sys.stderr)
    minutes = (time.monotonic() - began) / 60
    print(f"{name}: {'done' if passed else 'FAILED'} after {minutes:.0f} min", flush=True)
    return passed


def update(tables: dict[str, publish.Block]) -> None:
    """Put these into the page of tables, and bring all that follows from it up to date."""
    from overview import claims  # its imports would count towards each part's memory

    with _PUBLISHING:
        publish.write(publish.TABLES, tables)
        state = publish.state(publish.TABLES, publish.code_digest(), lejagrid.__version__)
        publish.write(publish.TABLES, {publish.STATE: state})
        parts = {name: own.text for name, own in publish.read(publish.TABLES).items()}
        sentences = claims(parts, _IMAGES / "claims.png")
        publish.write(publish.OVERVIEW, {"claims": publish.Block(sentences)})


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no part {', '.join(sorted(unknown))}. The parts: {', '.join(PARTS)}")
    digest = publish.code_digest()
    wanted = names or publish.outdated(publish.TABLES, digest)
    run = partial(_run_apart, digest)
    passed = [run(name) for name in TIMED if name in wanted]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed += pool.map(run, [name for name in UNTIMED if name in wanted])
    if not all(passed):
        sys.exit("Some parts failed; see above.")


if __name__ == "__main__":
    main(sys.argv[1:])
