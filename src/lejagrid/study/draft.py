"""Read a study file, and check all that needs neither a distribution nor a kernel.

Nothing here imports scipy.stats or Numba, so a typo is reported at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lejagrid.errors import naming
from lejagrid.formats.columns import Spelling
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.schema import Document, conform
from lejagrid.formats.yaml_file import read_yaml
from lejagrid.inputs.keys import BadKeyError, recipe_for
from lejagrid.inputs.pairs import checked_pairs
from lejagrid.limits import MAX_INPUTS, check_grid_size
from lejagrid.outputs.declarations import Declarations
from lejagrid.runner.executors.cluster import Cluster
from lejagrid.runner.simulators.input_files import InputFiles
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.source import Source
from lejagrid.study.model import build_simulator, placeholder_names, read_input_files
from lejagrid.study.netlist import NetlistInputs, match_inputs
from lejagrid.study.outputs import declare

VERSION = 1
_SCHEMA = Path(__file__).with_name("study.schema.yaml")


@dataclass(frozen=True)
class Draft:
    path: Path
    folder: Path  # in which the paths and the commands start
    written: Document  # as in the file
    document: Document
    sources: list[Source]
    declared: Declarations
    on_last_line: bool  # whether the outputs are a plain list
    correlation: dict[tuple[str, str], float]
    method: str
    netlist: NetlistInputs | None
    cluster: Cluster | None

    @cached_property
    def _input_files(self) -> InputFiles | None:
        """Kept, since a template may include a foundry's whole library."""
        model, inputs = self.document.get("model", {}), list(self.document["inputs"])
        netlist = self.netlist.netlist if self.netlist else None
        return read_input_files(self.folder, model, inputs, netlist)

    def model(self, spelling: Spelling) -> tuple[Simulator | None, tuple[Path, ...]]:
        """Return the simulator and the files that define it."""
        model, inputs = self.document.get("model", {}), list(self.document["inputs"])
        with naming("model"):
            given = self._input_files
            simulator = build_simulator(
                self.folder, model, inputs, spelling, self.sources, self.on_last_line, given
            )
            files = tuple(self.folder / name for name in model.get("files", ()))
            files += simulator.files if simulator else ()
            for file in files:
                file.stat()
        return simulator, files


def read_draft(path: Path) -> Draft:
    raw, is_list = read_yaml(path), False
    written = deepcopy(raw)
    if isinstance(raw, dict):
        if raw.get("version") not in (None, str(VERSION)):
            raise ValueError(
                f"{path}: version: this lejagrid reads study files of version {VERSION}"
            )
        is_list = isinstance(raw.get("outputs"), str | list)
        with naming(path):
            _widen_short_forms(raw)
    document = conform(raw, _SCHEMA, path)
    folder = (path.resolve().parent / document.get("folder", ".")).resolve()
    with naming(path):
        if not folder.is_dir():
            raise ValueError(f"folder: there is no folder {folder}")
        if netlist := _netlist(document, folder):
            document["inputs"] = netlist.entries
        entries = document["inputs"]
        if len(entries) > MAX_INPUTS:
            raise ValueError(f"inputs: there are more than the limit of {MAX_INPUTS:,}")
        check_grid_size(document["budget"], len(entries), "the budget")
        check_grid_size(document.get("validation", 0), len(entries), "validation")
        sources, declared = _outputs(document["outputs"], folder)
        _require_distinct([*entries, *(output.name for output in declared.named)])
        if document["focus"] == "yield" and not declared.has_spec:
            raise ValueError("focus: yield needs an output with a spec or a mask to aim at")
        for name, entry in entries.items():
            check_input(name, entry, folder)
        correlation = _correlation(document.get("correlation", []), list(entries))
        method = _method(document)
        draft = Draft(
            path,
            folder,
            written,
            document,
            sources,
            declared,
            is_list,
            correlation,
            method,
            netlist,
            _cluster(document),
        )
        draft.model(Spelling((), {}))
    return draft


def _cluster(document: Document) -> Cluster | None:
    if "cluster" not in document:
        return None
    if "dask" in document:
        raise ValueError("give either cluster or dask, not both")
    return Cluster.of(document["cluster"])


def check_input(name: str, entry: Any, folder: Path) -> None:
    with naming_input(name):
        if isinstance(entry, str):
            parse_quantity(entry)
        elif isinstance(entry, dict):
            recipe_for(entry, folder)
        else:
            hint = "; if each part must work at these values, write {conditions: [...]}"
            raise ValueError(
                "expected a number, or keys such as {nominal: 10k, tolerance: 1%}"
                + hint * isinstance(entry, list)
            )


@contextmanager
def naming_input(name: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        separator = "." if isinstance(error, BadKeyError) else ": "
        raise ValueError(f"inputs.{name}{separator}{error}") from None


def _netlist(document: Document, folder: Path) -> NetlistInputs | None:
    model = document.get("model", {})
    if "netlist" not in model:
        return None
    with naming("model"):
        placeholders = placeholder_names(folder, model)
    return match_inputs(folder / model["netlist"], folder, document["inputs"], placeholders)


def _widen_short_forms(raw: Document) -> None:
    """Turn a name or a list of outputs into a mapping, and one item of a list into the list."""
    outputs, model = raw.get("outputs"), raw.get("model")
    if isinstance(outputs, str | list):
        names = [outputs] if isinstance(outputs, str) else outputs
        if not all(isinstance(name, str) for name in names):
            raise ValueError("outputs: a list holds only names; to add keys, leave out the dashes")
        _require_distinct(names)
        outputs = dict.fromkeys(names)
    if isinstance(outputs, dict):
        raw["outputs"] = {name: {} if entry is None else entry for name, entry in outputs.items()}
    for key in ("template", "failure_messages", "harmless_messages"):
        if isinstance(model, dict) and isinstance(model.get(key), str):
            model[key] = [model[key]]
    if isinstance(cluster := raw.get("cluster"), dict) and isinstance(cluster.get("options"), str):
        cluster["options"] = [cluster["options"]]


def _require_distinct(names: list[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen or not name.strip():
            raise ValueError(
                f"every input and output needs a name of its own; {name!r} is empty or taken"
            )
        seen.add(name)


def _outputs(entries: Document, folder: Path) -> tuple[list[Source], Declarations]:
    sources, named = [], []
    for name, entry in entries.items():
        with naming(f"outputs.{name}"):
            source, declarations = declare(name, entry, folder)
        sources += [source] if source else []
        named += declarations
    if not sources:
        raise ValueError("outputs: all are derived, so there is none to derive them from")
    return sources, Declarations(tuple(named))


def _correlation(rows: list[list[str]], names: list[str]) -> dict[tuple[str, str], float]:
    pairs: dict[tuple[str, str], float] = {}
    for a, b, text in rows:
        with naming(f"the correlation of {a} and {b}"):
            value = parse_quantity(text)
            if pairs.setdefault((a, b), value) != value:
                raise ValueError("it is given twice, and differently")
    return checked_pairs(names, pairs)


def _method(document: Document) -> str:
    method = document.get("method", "grid" if document["strategy"] == "paper" else "quantify")
    if method == "auto":  # its older name
        method = "quantify"
    if method == "quantify" and document["strategy"] == "paper":
        raise ValueError("strategy: paper needs method: grid, not method: quantify")
    if not document["budget"] and "data" not in document:
        raise ValueError("budget: 0 needs earlier runs under data")
    defaults = {"seed": 0, "on_failure": "stop", "data": None, "correlation": None}
    defaults |= {"focus": "statistics"}
    beyond_grid = [key for key, default in defaults.items() if document.get(key) != default]
    if method == "grid" and beyond_grid:
        raise ValueError(f"{beyond_grid[0]}: this needs method: quantify, and not the grid alone")
    return method
