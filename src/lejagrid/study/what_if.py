"""Answer a study again for other inputs, from its saved result and with no run."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import lejagrid
from lejagrid.arrays import Values
from lejagrid.formats.layout import Layout
from lejagrid.formats.spice.names import fits, is_wildcard
from lejagrid.formats.text import suggestion
from lejagrid.formats.yaml_file import parse_yaml
from lejagrid.inputs.described import as_any_marginal, in_words_of
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.marginal import Marginal
from lejagrid.report.summary import Summary
from lejagrid.result import Result
from lejagrid.runner.identity import StoreMismatchError, find_changes
from lejagrid.runner.observations import Observations
from lejagrid.runner.store import LAYOUT, OBSERVATIONS, read_facts
from lejagrid.study.definition import Study, read_input
from lejagrid.study.netlist import with_nominal
from lejagrid.study.results import STORE
from lejagrid.study.storage import Storage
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
    _check_store(study, folder / STORE, result.values)

    entries = dict(study.entries)
    for change in changes:
        entries |= _changed_entries(change, entries)
    entries |= {name: with_nominal(entries[name], x) for name, x in study.nominals.items()}
    old = result.validated.described.tables
    marginals = {n: _new_input(n, e, old[n].words, study.folder) for n, e in entries.items()}
    changed = {name: t for name, t in Joint.of(marginals).tables.items() if not t.equals(old[name])}
    if not changed:
        raise ValueError("no input differs from the study that was run; try NAME.tolerance=2%")
    validated = result.validated.with_tables(changed).thinned(_THINNING if brief else 1)
    units = {output.name: output.unit for output in result.outputs}
    stated = {s.name: units.get(s.name, "") for s in study.sources if not s.unit}
    layout = replace(layout, types=result.outputs.layout.types, units=stated)
    outputs = study.declared.outputs(layout, result.values)
    summary = summarise_study(study, Result(validated, outputs), brief=brief)
    return summary | {"changed": list(changed)}


def _check_store(study: Study, path: Path, values: Values) -> None:
    """Refuse what a run would, other inputs apart. A folder may have been passed on without it."""
    if not path.is_file():
        return
    facts = read_facts(path)
    if changes := find_changes(facts, study.identity(), {}):
        raise ValueError(f"{StoreMismatchError(path, changes)}\nRun the study again first.")
    if facts.get(LAYOUT):
        observed = Observations.parse(facts.get(OBSERVATIONS))
        Storage(study, Layout.parse(facts[LAYOUT]), observed).check(values.reshape(len(values), -1))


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


def _changed_entries(change: str, entries: dict[str, Any]) -> dict[str, Any]:
    target, equals, text = (part.strip() for part in change.partition("="))
    if not equals or not text:
        raise ValueError(f"expected NAME=VALUE or NAME.KEY=VALUE, not {change!r}")
    if names := _matching(target, entries):
        return dict.fromkeys(names, parse_yaml(text, change))
    pattern, _, key = target.rpartition(".")
    if not (names := _matching(pattern, entries)):
        name = pattern or target
        raise ValueError(f"{name!r} is not an input{suggestion(name, entries)}")
    for name in (name for name in names if not isinstance(entries[name], dict)):
        raise ValueError(f"{name} is a constant, and has no {key}")
    value = parse_yaml(text, change) if text[0] in "[{" else text
    return {name: entries[name] | {key: value} for name in names}


def _matching(pattern: str, entries: dict[str, Any]) -> list[str]:
    if pattern in entries or not is_wildcard(pattern):
        return [pattern] * (pattern in entries)
    return [name for name in entries if fits(name, pattern)]
