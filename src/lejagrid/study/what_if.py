"""Answer a study again for other inputs, from its saved result and with no run."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import lejagrid
from lejagrid.formats.layout import Layout
from lejagrid.formats.text import suggestion
from lejagrid.formats.yaml_file import parse_yaml
from lejagrid.inputs.described import as_any_marginal, in_words_of
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.marginal import Marginal
from lejagrid.report.summary import Summary
from lejagrid.result import Result
from lejagrid.study.definition import Study, read_input
from lejagrid.study.summary import summarise_study

_THINNING = 16


def what_if(study: Study, folder: Path, changes: list[str], brief: bool = False) -> Summary:
    """Apply changes such as C4.tolerance=2%, on top of any that the study file has had.

    A `brief` summary has only what the terminal's table shows, and from a smaller sample.
    """
    if not (folder / "result.npz").exists():
        raise ValueError(f"{folder} has no result.npz; run the study first")
    result = lejagrid.load(folder / "result.npz")
    layout = _layout(json.loads((folder / "summary.json").read_text("utf-8")), study, folder)
    if result.names != tuple(study.inputs):
        raise ValueError(f"the result in {folder} is for the inputs {', '.join(result.names)}")
    if result.validated.described.pairs != study.correlation:
        raise ValueError("what-if cannot change the correlations; that takes new runs")

    entries = dict(study.entries)
    for change in changes:
        name, entry = _changed_entry(change, entries)
        entries[name] = entry
    home = study.path.resolve().parent
    old = result.validated.described.tables
    marginals = {name: _new_input(name, e, old[name].words, home) for name, e in entries.items()}
    changed = {name: t for name, t in Joint.of(marginals).tables.items() if not t.equals(old[name])}
    if not changed:
        raise ValueError("no input differs from the study that was run; try NAME.tolerance=2%")
    validated = result.validated.with_tables(changed).thinned(_THINNING if brief else 1)
    layout = replace(layout, types=result.outputs.layout.types)
    outputs = study.declared.outputs(layout, result.values)
    summary = summarise_study(study, Result(validated, outputs), brief=brief)
    return summary | {"changed": list(changed)}


def _new_input(name: str, entry: Any, words: tuple[str, ...], home: Path) -> Marginal:
    marginal = None if words else read_input(name, entry, home)
    if marginal is None or marginal.words:
        return as_any_marginal(in_words_of(words, entry, name))
    return marginal


def _layout(summary: Summary, study: Study, folder: Path) -> Layout:
    if not summary["outputs"].keys() >= set(study.outputs):
        raise ValueError(f"the result in {folder} is for other outputs")
    entries = {name: e for name, e in summary["outputs"].items() if name in study.outputs}
    sizes = {n: len(e["std"]) if isinstance(e["std"], list) else 1 for n, e in entries.items()}
    axes = {name: entry["axis"] for name, entry in entries.items() if "axis" in entry}
    return Layout(sizes, axes, {name: entries[name]["axis_name"] for name in axes})


def _changed_entry(change: str, entries: dict[str, Any]) -> tuple[str, Any]:
    target, equals, text = (part.strip() for part in change.partition("="))
    name, key = (target, "") if target in entries else target.rpartition(".")[::2]
    if not equals or not text:
        raise ValueError(f"expected NAME=VALUE or NAME.KEY=VALUE, not {change!r}")
    if name not in entries:
        raise ValueError(f"{name or target!r} is no input{suggestion(name or target, entries)}")
    if not key:
        return name, parse_yaml(text, change)
    if not isinstance(entries[name], dict):
        raise ValueError(f"{name} is a constant, and has no {key}")
    return name, entries[name] | {key: parse_yaml(text, change) if text[0] == "[" else text}
