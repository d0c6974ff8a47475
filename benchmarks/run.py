"""Run the benchmarks, or those named, and write their tables to benchmarks/results/COMMIT/.

A whole run goes on where an earlier one at the same commit stopped, and at its end puts the
tables into docs/performance.md.
"""

import os
import pkgutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, nullcontext
from functools import partial
from pathlib import Path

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


def measure(name: str, folder: str) -> None:
    """Run one part in this process, and write its table."""
    from timing import cores

    with chdir(folder), cores(1) if name in TIMED else nullcontext():
        text = pkgutil.resolve_name(PARTS[name])()
        Path(f"{name}.md").write_text(text, encoding="utf-8")


def _run_apart(folder: Path, name: str) -> bool:
    """Run a part in a new process, so that its failure costs no other part."""
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    threads["NUMBA_THREADING_LAYER"] = "workqueue"  # its OpenMP layer would reset Tasmanian's
    if name in UNTIMED:
        threads["NUMBA_NUM_THREADS"] = "1"
    # Warnings would tell of such things as a test function's division by zero at its boundary.
    command = [sys.executable, "-W", "ignore", "-c", "import run, sys; run.measure(*sys.argv[1:])"]
    began = time.monotonic()
    environment = os.environ | threads | {"PYTHONPATH": str(_HERE)}
    passed = subprocess.run([*command, name, folder], env=environment).returncode == 0
    minutes = (time.monotonic() - began) / 60
    print(f"{name}: {'done' if passed else 'FAILED'} after {minutes:.0f} min", flush=True)
    return passed


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no part {', '.join(sorted(unknown))}. The parts: {', '.join(PARTS)}")
    describe = ["git", "describe", "--always", "--dirty", "--exclude", "*"]
    commit = subprocess.check_output(describe, cwd=_HERE, text=True).strip()
    folder = _HERE / "results" / commit
    folder.mkdir(parents=True, exist_ok=True)
    # With uncommitted changes, an earlier table may be of other code.
    kept = set() if commit.endswith("-dirty") else {path.stem for path in folder.glob("*.md")}
    wanted = names or [name for name in PARTS if name not in kept]

    run = partial(_run_apart, folder)
    passed = [run(name) for name in wanted if name in TIMED]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed += pool.map(run, [name for name in wanted if name in UNTIMED])
    print(f"The tables are in {folder}")
    if not all(passed):
        sys.exit("Some parts failed; see above.")
    if not names:
        publish.publish(folder)


if __name__ == "__main__":
    main(sys.argv[1:])
