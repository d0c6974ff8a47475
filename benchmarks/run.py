"""Run the benchmarks, or those named, and write their tables to benchmarks/results/."""

import os
import sys
import warnings
from pathlib import Path

if __name__ == "__main__":
    # Before any library starts its threads.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    os.environ["NUMBA_THREADING_LAYER"] = "workqueue"  # its OpenMP layer would reset Tasmanian's
    warnings.simplefilter("ignore")  # such as a test function's division by zero at its boundary
    from timing import cores

    with cores(1):
        import ablation

        import accuracy
        import crossed
        import growth
        import intervals
        import magnet
        import rare
        import rare_solver
        import resonant
        import resonant_solvers
        import rough
        import scale
        import smooth
        import speed
        import workers

        folder = Path(__file__).with_name("results")
        folder.mkdir(exist_ok=True)
        parts = {
            "speed": speed.report,
            "growth": growth.report,
            "magnet": magnet.report,
            "accuracy": lambda: accuracy.report(folder),
            "rough": lambda: rough.report(folder),
            "ablation": ablation.report,
            "intervals": intervals.report,
            "crossed": crossed.report,
            "rare": rare.ordinary,
            "rare_hard": rare.hard,
            "rare_peers": rare.peers,
            "rare_time": rare.times,
            "rare_solver": rare_solver.report,
            "resonant": resonant.errors,
            "resonant_yields": resonant.yields,
            "resonant_levels": resonant.levels,
            "resonant_time": resonant.times,
            "resonant_solvers": resonant_solvers.report,
            "smooth": smooth.report,
            "scale": scale.report,
            "workers": workers.report,
        }
        for name in sys.argv[1:] or parts:
            text = parts[name]()
            (folder / f"{name}.md").write_text(text, encoding="utf-8")
            print(f"## {name}\n\n{text}", flush=True)
