"""A study file, with its distributions and its simulator built."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lejagrid.errors import naming
from lejagrid.formats.columns import Spelling
from lejagrid.formats.csv_file import Words
from lejagrid.formats.quantities import parse_quantity
from lejagrid.inputs.adjustable import is_adjustable
from lejagrid.inputs.described import as_any_marginal
from lejagrid.inputs.discrete import Discrete
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.marginal import Marginal, words_of
from lejagrid.inputs.paired import unused_pairing
from lejagrid.outputs.declarations import Declarations
from lejagrid.rules.selection import mixed_rules
from lejagrid.runner.executors.cluster import Cluster
from lejagrid.runner.facts import CONTENT
from lejagrid.runner.simulators.command import Command
from lejagrid.runner.simulators.function import PythonFunction
from lejagrid.runner.simulators.simulator import Simulator, digest
from lejagrid.runner.simulators.source import Source
from lejagrid.sampling.problem import Settings
from lejagrid.study.draft import Draft, check_input, naming_input, read_draft
from lejagrid.study.limits import doubled_prefixes
from lejagrid.study.netlist import NetlistInputs
from lejagrid.study.number_formats import check_formats

_MOST_VALIDATION = 200  # points, by default


@dataclass(frozen=True)
class Study:
    path: Path
    title: str
    folder: Path  # in which its paths and its commands start
    written: dict[str, Any]  # the whole file
    entries: dict[str, Any]  # the inputs as they are written
    netlist: NetlistInputs | None
    inputs: dict[str, Marginal]
    spelling: Spelling
    correlation: dict[tuple[str, str], float]
    sources: list[Source]  # where the model's own outputs are read
    declared: Declarations  # those, and the derived ones
    simulator: Simulator | None  # None for ask and tell
    files: tuple[Path, ...]  # those whose content defines the model
    cautions: tuple[str, ...]  # what looks wrong in the file
    data: Path | None
    retries: int
    keeps_folders: bool
    budget: int
    tol: float
    method: str
    focus: str
    seed: int
    on_failure: str
    failed_values: tuple[float, ...]
    rule: str
    strategy: str
    batch: int | None
    dask: str | None
    cluster: Cluster | None
    validation: int  # random points for the workflow's cross-validation
    aim: dict[str, str] | None  # the keys under optimize

    @property
    def nominals(self) -> dict[str, float]:
        """The values of the inputs that a netlist has."""
        return self.netlist.nominals if self.netlist else {}

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the model's own outputs."""
        return tuple(source.name for source in self.sources)

    @property
    def conditions(self) -> tuple[int, ...]:
        """The columns of the operating conditions."""
        return tuple(k for k, own in enumerate(self.inputs.values()) if own.is_condition)

    @property
    def runs_elsewhere(self) -> bool:
        """Whether other machines make the runs."""
        return bool(self.dask or self.cluster)

    @property
    def words(self) -> Words:
        return self.spelling.words

    @property
    def other_files(self) -> list[Path]:
        """Those that the results depend on, beside the `files`."""
        entries = [entry for entry in self.entries.values() if isinstance(entry, dict)]
        files = [self.folder / entry["file"] for entry in entries if "file" in entry]
        files += self.simulator.included if self.simulator else ()
        for output in self.declared.named:
            if isinstance(output.function, PythonFunction):
                files += output.function.files
        return [*files, self.data] if self.data else files

    def settings(self, batch: int) -> Settings:
        options = self.seed, batch, self.on_failure, self.rule, self.strategy
        return Settings(self.method, self.budget, self.tol, *options, focus=self.focus)

    def identity(self) -> dict[str, str]:
        """Return what, beside the inputs, a store's evaluations depend on."""
        facts = {"the outputs": ", ".join(self.outputs), "the model": "ask and tell"}
        if self.simulator is not None:
            facts |= {"the model": self.simulator.description, **self.simulator.facts}
        places = {source.name: source.keys for source in self.sources if source.keys}
        facts["where the outputs are read"] = json.dumps(places)
        return facts | {
            CONTENT + os.path.relpath(path, self.folder): digest(path) for path in self.files
        }


def read_study(path: Path) -> Study:
    return complete(read_draft(path))


def read_input(name: str, entry: Any, folder: Path) -> Marginal:
    """Return one entry of `inputs`, or raise ValueError naming it."""
    check_input(name, entry, folder)
    with naming_input(name):
        return as_any_marginal(entry, folder)


def complete(draft: Draft) -> Study:
    document, folder = draft.document, draft.folder
    entries, budget = document["inputs"], document["budget"]
    with naming(draft.path):
        inputs = {name: read_input(name, entry, folder) for name, entry in entries.items()}
        # This refuses a rule that does not suit.
        mixed_rules(inputs, document["rule"], logarithms=draft.method != "grid")
        if draft.correlation or any(own.is_condition for own in inputs.values()):
            Joint.of(inputs, draft.correlation)  # refuses impossible ones, and too many
        for name, own in inputs.items() if draft.method == "grid" else ():
            if isinstance(own.density, Discrete) or own.is_condition:
                raise ValueError(
                    f"inputs.{name}: this needs method: quantify, and not the grid alone"
                )
        whole = frozenset(name for name in inputs if _is_whole(inputs[name], entries[name]))
        with naming("failed_values"):
            failed_values = tuple(map(parse_quantity, document.get("failed_values", ())))
        simulator, files = draft.model(spelling := Spelling(whole, words_of(inputs)))
        if isinstance(simulator, Command):
            check_formats(simulator.placeholders, inputs, spelling)
        if draft.netlist and (worded := spelling.words.keys() & draft.netlist.netlist.targets):
            raise ValueError(
                f"inputs.{min(worded)}: a value in the netlist takes numbers, not words such as "
                f"{spelling.words[min(worded)][0]!r}; leave out units, and put commas between them"
            )
        cautions = [
            *unused_pairing(entries, draft.correlation, folder),
            *doubled_prefixes(document["outputs"]),
        ]
    return Study(
        path=draft.path,
        title=" ".join(document.get("title", "").split()),
        folder=folder,
        written=draft.written,
        entries=entries,
        netlist=draft.netlist,
        inputs=inputs,
        spelling=spelling,
        cautions=(*(simulator.cautions if simulator else ()), *cautions),
        correlation=draft.correlation,
        sources=draft.sources,
        declared=draft.declared,
        simulator=simulator,
        files=files,
        data=folder / document["data"] if "data" in document else None,
        retries=document.get("model", {}).get("retries", 0),
        keeps_folders=document.get("model", {}).get("keep_folders", False),
        budget=budget,
        tol=document["tol"],
        method=draft.method,
        focus=document["focus"],
        seed=document["seed"],
        on_failure=document["on_failure"],
        failed_values=failed_values,
        rule=document["rule"],
        strategy=document["strategy"],
        batch=document.get("batch"),
        dask=document.get("dask"),
        cluster=draft.cluster,
        validation=document.get("validation", min(max(budget // 5, 2), _MOST_VALIDATION)),
        aim=document.get("optimize"),
    )


def _is_whole(marginal: Marginal, entry: Any) -> bool:
    if isinstance(entry, str):  # a constant written as 2.0 stays that, lest a solver divide by 2
        return bool(re.fullmatch(r"\s*[-+]?\d+\s*", entry))
    if is_adjustable(entry):  # any value of a range may follow
        series = entry.get("series")
        is_listed = isinstance(series, list) and all(_is_whole(marginal, own) for own in series)
        if not is_listed:
            return False
    density = marginal.density
    return isinstance(density, Discrete) and bool((density.atoms % 1 == 0).all())
