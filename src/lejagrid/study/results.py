"""Write what a study has found into its folder."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from lejagrid.analysis.surrogate import Surrogate
from lejagrid.design import Design
from lejagrid.formats.atomic import write_atomically
from lejagrid.formats.columns import format_evaluations, in_words
from lejagrid.formats.csv_file import format_csv
from lejagrid.formats.quantities import format_quantity, parse_quantity
from lejagrid.inputs.keys import DESIGN_KEYS
from lejagrid.report.before_after import with_design
from lejagrid.report.summary import Summary
from lejagrid.result import Result
from lejagrid.runner.failures import by_cause, without_log
from lejagrid.runner.run_folders import kept_folder
from lejagrid.runner.stored_runs import StoredRuns
from lejagrid.sampling.nearby import Nearby
from lejagrid.sampling.runs import Run, point_key, points_of, values_of
from lejagrid.study import optimized
from lejagrid.study.assumptions import HowRead
from lejagrid.study.definition import Study
from lejagrid.study.summary import summarise_study

STORE = "store.sqlite"
FILES = (
    "result.npz",
    "surrogate.npz",
    "evaluations.csv",
    "failures.csv",
    "folders.csv",
    "summary.json",
    "report.html",
)


def write_evaluations(folder: Path, study: Study, runs: StoredRuns) -> None:
    """Write every stored run, sorted so that the order of arrival leaves no trace."""
    d, done = len(study.inputs), runs.done()
    if done:
        points, values = points_of(done, d), values_of(done)
        order = np.lexsort(points.T[::-1])
        labels = runs.layout.labels if runs.layout else study.outputs
        text = format_evaluations(
            list(study.inputs), labels, points[order], values[order], study.words
        )
        write_atomically(folder / "evaluations.csv", text)
    if failed := sorted(
        (run.point.tolist(), without_log(str(run.reason))) for run in runs.failed()
    ):
        rows = [[*in_words(list(study.inputs), point, study.words), why] for point, why in failed]
        write_atomically(folder / "failures.csv", format_csv([*study.inputs, "reason"], rows))
    else:
        (folder / "failures.csv").unlink(missing_ok=True)
    if study.keeps_folders:
        _write_folders(folder, study, done)


def _write_folders(folder: Path, study: Study, done: list[Run]) -> None:
    """List the kept folders with their points."""
    names, paths = list(study.inputs), (kept_folder(Path("logs"), run.id) for run in done)
    rows = [
        [*in_words(names, run.point.tolist(), study.words), path.as_posix()]
        for run, path in zip(done, paths, strict=True)
        if (folder / path).exists()
    ]
    write_atomically(folder / "folders.csv", format_csv([*names, "folder"], rows))


def write_surrogate(folder: Path, study: Study, grid: Surrogate, labels: tuple[str, ...]) -> None:
    grid.output_names = study.outputs if len(study.outputs) == 1 else labels
    grid.save(folder / "surrogate.npz")


def write_results(
    folder: Path,
    study: Study,
    result: Result,
    grid: Surrogate | None,
    batch: int,
    runs: StoredRuns,
    reading: HowRead,
    design: Design | None = None,
) -> Summary:
    from lejagrid.report import page  # Matplotlib is slow to import

    result.save(folder / "result.npz")
    if grid is None:
        (folder / "surrogate.npz").unlink(missing_ok=True)
    else:
        write_surrogate(folder, study, grid, result.output_names)
    made = Nearby(study.inputs, [*runs.done(), *runs.failed()])
    summary = summarise_study(
        study, result, grid, batch, made, tighten=design is None, lost=runs.lost
    )
    for name, sentences in reading.assumptions.items():
        summary["outputs"][name]["assumptions"] = sentences
    summary = with_design(summary, design) if design else summary
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2, allow_nan=False) + "\n")

    fitted = set(map(point_key, result.failed))
    failed = [
        run for run in runs.failed() if point_key(run.point) in fitted or not (run.stage or design)
    ]
    reasons = sorted(without_log(str(run.reason)) for run in failed)
    entries = optimized.entries_of(study, design) if design else study.entries
    setting = page.Setting(
        title=study.title,
        file=f"{study.path.resolve().parent.name}/{study.path.name}",
        model=study.simulator.description if study.simulator else "",
        method=f"method {study.method}, rule {study.rule}, batch size {batch}",
        inputs={name: _described(entry) for name, entry in entries.items()},
        places=reading.places,
        causes=[(len(members), reasons[members[0]]) for members in by_cause(reasons)],
    )
    before = design.before if design else None
    write_atomically(folder / "report.html", page.render(setting, summary, result, before))
    return summary


def _described(entry: str | dict[str, Any]) -> str:
    if isinstance(entry, str):
        return f"constant, {entry}"
    keys = {
        key: value for key, value in entry.items() if value is not None and key not in DESIGN_KEYS
    }
    if "conditions" in keys:
        return "conditions" if isinstance(keys["conditions"], list) else "a range of conditions"
    if keys.keys() == {"nominal"}:
        return f"constant, {keys['nominal']}"
    words = [keys.pop("distribution", "uniform")]
    if {"nominal", "tolerance"} <= keys.keys():
        nominal = format_quantity(parse_quantity(keys.pop("nominal")))
        words.append(f"{nominal} ± {keys.pop('tolerance').lstrip('±+/-')}")
    keys |= {key: " ".join(value) for key, value in keys.items() if isinstance(value, list)}
    return ", ".join(words + [f"{key} {value}" for key, value in keys.items()])
