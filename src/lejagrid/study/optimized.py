"""Write a chosen design as a study file, and as a netlist."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from lejagrid.design import Design
from lejagrid.formats.atomic import write_atomically
from lejagrid.formats.quantities import format_quantity, parse_quantity
from lejagrid.formats.yaml_file import format_yaml
from lejagrid.inputs.marginal import Marginal
from lejagrid.study.definition import Study

STUDY = "optimized.yaml"
_OF_THE_OLD_DESIGN = "optimize", "data", "folder"


def would_replace(folder: Path, study: Study) -> bool:
    return study.path.resolve() == (folder / STUDY).resolve()


def netlist_path(folder: Path, study: Study) -> Path | None:
    """Return where the copy goes, which is never one of the model's own files."""
    if study.netlist is None:
        return None
    source = study.netlist.netlist.path
    taken = {path.resolve() for path in (*study.files, *study.other_files)}
    path = folder / f"optimized{source.suffix}"
    return path.with_stem(f"{source.stem}-optimized") if path.resolve() in taken else path


def entries_of(study: Study, design: Design) -> dict[str, Any]:
    """Return the inputs as a study file has them."""
    entries = dict(study.entries)
    for name, changes in design.changes.items():
        entries[name] = entries[name] | {key: _text(value) for key, value in changes.items()}
    return entries


def write_design(folder: Path, study: Study, design: Design) -> None:
    entries = entries_of(study, design)
    # The commands may name any file, so the study keeps its folder, and no path needs to change.
    document = {"folder": Path(os.path.relpath(study.folder, folder.resolve())).as_posix()}
    document |= {k: v for k, v in study.written.items() if k not in _OF_THE_OLD_DESIGN}
    keys = study.netlist.keys if study.netlist else {}
    inputs = {keys.get(name, name): entry for name, entry in entries.items()}
    heading = f"# Chosen by lejagrid optimize for {design.aim}.\n"
    write_atomically(folder / STUDY, heading + format_yaml(document | {"inputs": inputs}))

    if study.netlist and (path := netlist_path(folder, study)):
        netlist = study.netlist.netlist
        varied = [name for name in netlist.targets if not study.inputs[name].is_condition]
        values = {name: _text(_centre(entries[name], study.inputs[name])) for name in varied}
        write_atomically(path, netlist.with_values(values))


def _text(value: Any) -> str:
    return format_quantity(value) if isinstance(value, float) else value


def _centre(entry: Any, marginal: Marginal) -> float:
    """Return the nominal value; of an input that has none, the median."""
    written = entry.get("nominal", entry.get("mean")) if isinstance(entry, dict) else entry
    if written is None:
        return float(f"{marginal.quantile(np.array([0.5]))[0]:.9g}")
    return parse_quantity(written)
