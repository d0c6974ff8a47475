"""A study file to start from, for a netlist."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from lejagrid.formats.spice.circuit import Instance, Kind, whole_circuit
from lejagrid.formats.spice.deck import read_deck
from lejagrid.formats.spice.measurements import Measurement, find_measurements
from lejagrid.formats.spice.nominal import Nominals
from lejagrid.study.model import NGSPICE

_TOLERANCES = {"r": "1%", "c": "5%", "l": "5%"}
_OTHER_TOLERANCE = "5%"
_MOST_SUGGESTED = 60  # a foundry's library has thousands of parameters
_RUNS_PER_INPUT, _LEAST_BUDGET = 20, 100


def write_starter(netlist: Path, target: Path) -> list[str]:
    """Write the file, and return what must still be done before it can run."""
    if target.exists():
        raise ValueError(f"{target} exists; choose another file with --out")
    folder = target.resolve().parent
    deck = read_deck(netlist.resolve(), folder)
    circuit, measurements = whole_circuit(deck.cards), find_measurements(deck.cards)
    taken = {measurement.name for measurement in measurements}
    parts, others = _inputs(circuit, Nominals(deck.cards), taken)
    lines = [
        "# The tolerances are guesses: put in those of your parts. Each nominal value is the",
        "# netlist's own. For a yield, give outputs a spec, as in {spec: {lower: 1, upper: 2}}.",
        "# Give a temperature or a supply no tolerance, but {conditions: [-40, 27, 125]}.",
        "inputs:",
        *(f"  {line}" for line in parts),
        *(f"  # {line}" for line in others[:_MOST_SUGGESTED]),
        *[f"  # ... and {len(others) - _MOST_SUGGESTED:,} more"] * (len(others) > _MOST_SUGGESTED),
        "outputs:",
        *map(_output, measurements),
        "model:",
        f"  command: {NGSPICE}",
        f"  netlist: {_quoted(os.path.relpath(netlist.resolve(), folder))}",
        f"budget: {max(_RUNS_PER_INPUT * len(parts), _LEAST_BUDGET)}",
    ]
    target.write_text("\n".join(lines) + "\n", "utf-8")
    no_inputs = "The netlist has no R, C or L to vary. Choose the inputs among the comments."
    no_outputs = "The netlist measures and prints nothing. Add .meas lines, and name them."
    return [no_inputs] * (not parts) + [no_outputs] * (not measurements)


def _inputs(circuit: Instance, nominals: Nominals, taken: set[str]) -> tuple[list[str], list[str]]:
    """Return the lines for the passive parts, and for all else that could vary."""
    parts: list[str] = []
    others: list[str] = []
    for name, values in circuit.values.items():
        kinds = dict.fromkeys(value.kind for value in values)
        for kind in kinds:
            own = [value for value in values if value.kind is kind]
            key = _quoted(f"{kind}:" * (len(kinds) > 1) + own[-1].name)
            try:
                nominal = nominals.of(own)
            except ValueError as error:
                others += [str(error)] * (kind is Kind.ELEMENT and name[0] in _TOLERANCES)
                continue
            is_part = kind is Kind.ELEMENT and name[0] in _TOLERANCES and name not in taken
            tolerance = _TOLERANCES[name[0]] if is_part else _OTHER_TOLERANCE
            line = f"{key}: {{tolerance: {tolerance}}} # {nominal:.6g}, {own[-1]}"
            if nominal:
                (parts if is_part else others).append(line)
    return parts, [*_in_subcircuits(circuit), *others]


def _in_subcircuits(circuit: Instance) -> Iterator[str]:
    """These are only suggested, since a subcircuit may be a model and not a set of parts."""
    for callee in circuit.callees:
        letters = {card.keyword[0] for card in callee.definition.elements}
        for letter in (letter for letter in _TOLERANCES if letter in letters):
            key = _quoted(f"element:{callee.prefix}{letter.upper()}*")
            yield f"{key}: {{tolerance: {_TOLERANCES[letter]}}}"


def _output(measurement: Measurement) -> str:
    name, card, axis = measurement
    keys = f"column: {json.dumps(name)}, axis: {axis}" if axis else ""
    return f"  {_quoted(name)}: {{{keys}}} # {card.where}"


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"[\w./][\w./:()*-]*", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)
