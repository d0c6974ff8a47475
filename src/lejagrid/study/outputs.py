"""The outputs that a study file names: where each comes from, its unit and its spec."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.errors import naming
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.schema import Document
from lejagrid.runner.layout import Layout
from lejagrid.runner.simulators.function import PythonFunction
from lejagrid.runner.simulators.source import Source
from lejagrid.study.mask import Mask, build_mask

_SOURCE_KEYS = ("pattern", "file", "column", "axis", "row", "after", "table", "complex")


class Limits(NamedTuple):
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Output:
    name: str
    source: Source | None = None  # None if it is derived
    function: PythonFunction | Mask | None = None
    unit: str = ""
    spec: Limits | None = None
    mask: Mask | None = None


class Outputs(dict[str, Values]):
    """What a derived output's function gets: (n, ...) values by name, and each curve's axis."""

    def __init__(self, axes: Mapping[str, list[float]]) -> None:
        super().__init__()
        self.axes = {name: np.array(axis) for name, axis in axes.items()}


def complex_outputs(raw: Values, layout: Layout) -> set[str]:
    return {name for name, columns in layout.columns.items() if raw[:, columns].imag.any()}


def magnitudes(values: Values) -> Floats:
    return np.abs(values) if np.iscomplexobj(values) else values


def evaluate(
    raw: Values, layout: Layout, outputs: Sequence[Output], names: list[str], are_complex: set[str]
) -> Outputs:
    """Return the model's outputs, and the derived ones up to the last of `names`."""
    found = Outputs(layout.axes)
    for name, columns in layout.columns.items():
        values = raw[:, columns] if name in are_complex else raw[:, columns].real
        found[name] = values[:, 0] if layout.sizes[name] == 1 else values
    for output in outputs:
        if output.function and not found.keys() >= set(names):
            found[output.name] = derive(output, found, len(raw))
    return found


def derive(output: Output, outputs: Outputs, count: int) -> Any:
    """Return a derived output for `count` runs."""
    assert output.function is not None
    place = output.function.description
    given = Outputs({})  # a copy, since a function may well work in place
    given.update({name: values.copy() for name, values in outputs.items()})
    given.axes = outputs.axes
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(output.function.load()(given))
    except Exception as error:
        if isinstance(output.function, Mask):
            raise ValueError(f"{place}: {error}") from None
        raise ValueError(f"{place} raised {type(error).__name__}: {error}") from None
    if values.shape[:1] != (count,) or values.dtype.kind not in "biuf":
        raise ValueError(
            f"{place} gets {count} runs at once, and must return real numbers of the shape "
            f"({count},) or ({count}, ...), not {values.dtype} of {values.shape}"
        )
    return values.astype(float)


def build_output(name: str, entry: Document, folder: Path) -> Output:
    """Return the output for one entry of the mapping `outputs`."""
    spec, unit = _spec(entry["spec"]) if "spec" in entry else None, entry.get("unit", "")
    keys = {key: entry[key] for key in _SOURCE_KEYS if key in entry}
    if "derive" not in entry:
        with naming("mask"):
            mask = build_mask(name, unit, entry["mask"]) if "mask" in entry else None
        return Output(name, _source(name, keys), None, unit, spec, mask)
    if "mask" in entry:
        raise ValueError("a derived output has no axis, and so no mask")
    if keys:
        raise ValueError(f"a derived output is read from nowhere, so it has no {min(keys)}")
    return Output(name, None, PythonFunction(folder, entry["derive"]), unit, spec)


def margin_of(output: Output) -> Output:
    """Return the derived output that stands for a curve's mask, and must not be negative."""
    assert output.mask is not None
    unit = "dB" if output.mask.takes_decibels else output.unit
    return Output(f"{output.name}_margin", None, output.mask, unit, Limits(lower=0.0))


def _spec(limits: Document) -> Limits:
    spec = Limits(**{side: parse_quantity(limit) for side, limit in limits.items()})
    if spec == Limits():
        raise ValueError("spec: give lower, upper or both")
    if spec.lower is not None and spec.upper is not None and spec.lower >= spec.upper:
        raise ValueError(f"spec: lower ({spec.lower:g}) must be below upper ({spec.upper:g})")
    return spec


def _source(name: str, keys: dict[str, Any]) -> Source:
    if "pattern" in keys:
        try:
            groups = re.compile(keys["pattern"]).groups
        except re.error as error:
            raise ValueError(f"pattern: not a regular expression: {error}") from None
        if groups > 1 or "column" in keys:
            raise ValueError("pattern: it takes one group, around the number, and no column")
    if keys.get("row") == 0 or {"row", "axis"} <= keys.keys():
        raise ValueError("row: it picks one row or line, from 1, or from -1 at the end; no curve")
    if "table" in keys:
        if "column" not in keys or not re.fullmatch(r"all|-?[1-9]\d*", keys["table"]):
            raise ValueError("table: with a column, it is a number from 1, -1 for the last, or all")
        keys["table"] = keys["table"] if keys["table"] == "all" else int(keys["table"])
    if "after" in keys and not keys["after"].strip():
        raise ValueError("after: give words that stand above the output")
    if "file" in keys and (Path(keys["file"]).is_absolute() or ".." in Path(keys["file"]).parts):
        raise ValueError("file: it must lie in the run's own folder, or runs would share it")
    for key in {"column", "axis"} & keys.keys():
        if "column" in keys and keys[key].isdigit():
            keys[key] = int(keys[key])
            if not keys[key]:
                raise ValueError(f"{key}: columns are counted from 1")
    return Source(name, **keys)
