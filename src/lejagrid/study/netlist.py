"""Match a study's inputs with the elements and parameters of its netlist."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from lejagrid.errors import naming
from lejagrid.formats.schema import Document
from lejagrid.formats.spice.circuit import Instance, Value, whole_circuit
from lejagrid.formats.spice.deck import read_deck
from lejagrid.formats.spice.expressions import DialectError
from lejagrid.formats.spice.names import find_values, is_wildcard, why_missing, without_kind
from lejagrid.formats.spice.nominal import Nominals
from lejagrid.inputs.keys import DESIGN_KEYS
from lejagrid.runner.simulators.netlist import Netlist


class NetlistInputs(NamedTuple):
    netlist: Netlist
    entries: Document  # one for each input, with its nominal value
    nominals: dict[str, float]
    keys: dict[str, str]  # with which a study file names each input without a wildcard


class _Match(NamedTuple):
    key: str  # as the study file has it
    values: list[Value]


def match_inputs(
    path: Path, folder: Path, entries: Document, placeholders: Collection[str]
) -> NetlistInputs:
    """An input that the netlist lacks must be among the `placeholders` of the rest of the model."""
    with naming("model.netlist"):
        deck = read_deck(path, folder)
        circuit = whole_circuit(deck.cards)
    matches = _matches(circuit, entries, placeholders)
    values = {name: match.values for name, match in matches.items() if match.values}
    reader = Nominals(deck.cards, [value for own in values.values() for value in own])
    expanded, nominals = {name: entries[match.key] for name, match in matches.items()}, {}
    for name, own in values.items():
        with naming(f"inputs.{matches[name].key}"):
            try:
                nominals[name] = reader.of(own)
                expanded[name] = with_nominal(expanded[name], nominals[name])
            except DialectError:
                if _missing_centre(expanded[name]):
                    raise
    keys = {name: _key(name, match.key) for name, match in matches.items()}
    return NetlistInputs(Netlist(deck, circuit, values, folder), expanded, nominals, keys)


def _key(name: str, written: str) -> str:
    kind = without_kind(written)[0]
    return f"{kind}:{name}" if kind else name


def with_nominal(entry: Any, nominal: float) -> Any:
    """Return the entry with the netlist's value as its centre, if it gives only a spread."""
    key = _missing_centre(entry)
    return entry | {key: f"{nominal:.15g}"} if key else entry


def _missing_centre(entry: Any) -> str | None:
    if not isinstance(entry, dict) or (entry.get("nominal"), entry.get("mean")) != (None, None):
        return None
    if "tolerance" in entry or (entry and entry.keys() <= DESIGN_KEYS):
        return "nominal"
    return "mean" if "std" in entry else None


def _matches(
    circuit: Instance, entries: Document, placeholders: Collection[str]
) -> dict[str, _Match]:
    """Return each input by its name. A name that is written out outranks a wildcard."""
    found: dict[Value | str, _Match] = {}
    for key in entries:
        with naming(f"inputs.{key}"):
            groups = find_values(circuit, key, descends=key not in placeholders)
            if not groups and key not in placeholders:
                raise ValueError(why_missing(circuit, key))
            for values in groups or [[]]:
                target = values[0] if values else key
                rival = found.setdefault(target, _Match(key, values)).key
                if rival != key and is_wildcard(rival) == is_wildcard(key):
                    raise ValueError(f"{values[0].name} is also matched by {rival}")
                if not is_wildcard(key):
                    found[target] = _Match(key, values)
    matches: dict[str, _Match] = {}
    for match in found.values():
        is_expanded = match.values and is_wildcard(match.key)
        name = match.values[-1].name if is_expanded else without_kind(match.key)[1]
        if matches.setdefault(name, match) is not match:
            raise ValueError(f"inputs: two would be called {name}; vary only one of them")
    return matches
