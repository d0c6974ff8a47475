"""The outputs that a study file names: where each comes from, its unit and its spec."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from lejagrid.errors import naming
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.schema import Document
from lejagrid.formats.solver.pairs import CARTESIAN, POLAR_FORMS
from lejagrid.outputs.declarations import Declaration
from lejagrid.outputs.spec import Spec
from lejagrid.runner.resampling import Resampling
from lejagrid.runner.simulators.function import PythonFunction
from lejagrid.runner.simulators.source import KEYS, Source
from lejagrid.study.mask import build_mask

_TRUTHS = {"true": True, "false": False}


def declare(name: str, entry: Document, folder: Path) -> tuple[Source | None, list[Declaration]]:
    """Return where one entry of `outputs` is read, and it with any margin of its mask."""
    spec, unit = _spec(entry["spec"]) if "spec" in entry else None, entry.get("unit", "")
    keys = {key: entry[key] for key in (*KEYS, "resample") if key in entry}
    if "derive" in entry:
        if "mask" in entry:
            raise ValueError("a derived output has no axis, so it cannot have a mask")
        if keys:
            raise ValueError(f"a derived output is computed, not read, so it takes no {min(keys)}")
        return None, [Declaration(name, PythonFunction(folder, entry["derive"]), unit, spec)]
    source = _source(name, keys | {"unit": unit})
    axis_name = source.axis if isinstance(source.axis, str) else ""
    declarations = [Declaration(name, None, unit, spec, axis_name)]
    if "mask" in entry:
        with naming("mask"):
            mask = build_mask(name, unit, entry["mask"])
        unit = "dB" if mask.takes_decibels else unit
        declarations.append(Declaration(f"{name}_margin", mask, unit, Spec(lower=0.0)))
    return source, declarations


def _spec(limits: Document) -> Spec:
    if not limits:
        raise ValueError("spec: give lower, upper or both")
    numbers = {side: parse_quantity(limit) for side, limit in limits.items()}
    lower, upper = numbers.get("lower", -np.inf), numbers.get("upper", np.inf)
    if lower >= upper:
        raise ValueError(f"spec: lower ({lower:g}) must be below upper ({upper:g})")
    return Spec(numbers.get("lower"), numbers.get("upper"))


def _source(name: str, keys: dict[str, Any]) -> Source:
    if "pattern" in keys:
        try:
            groups = re.compile(keys["pattern"]).groups
        except re.error as error:
            raise ValueError(f"pattern: not a regular expression: {error}") from None
        if groups > 1 or "column" in keys:
            raise ValueError("pattern: give it one group, around the number, and leave out column")
    if keys.get("row") == 0 or {"row", "axis"} <= keys.keys():
        raise ValueError("row: count from 1, or from -1 at the end; a curve takes no row")
    if "table" in keys:
        if "column" not in keys or not re.fullmatch(r"all|-?[1-9]\d*", keys["table"]):
            raise ValueError(
                "table: give a number from 1, -1 for the last, or all; and give a column"
            )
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
    if "complex" in keys:
        keys["complex"] = _complex_form(keys["complex"].strip().lower())
    if "impedance" in keys:
        with naming("impedance"):
            keys["impedance"] = parse_quantity(keys["impedance"])
            if keys["impedance"] <= 0 or not re.match(r"[sS]\W?\d", str(keys.get("column"))):
                raise ValueError("give a positive number, and a Touchstone column such as S21")
    if "resample" not in keys:
        return Source(name, **keys)
    with naming("resample"):
        resampling = _resampling(keys.pop("resample"))
        if not (source := Source(name, **keys, **resampling)).may_have_axis:
            raise ValueError("only a curve can be resampled, so give the output an axis")
    return source


def _complex_form(text: str) -> bool | str:
    forms = (*POLAR_FORMS, CARTESIAN)
    if text not in (*_TRUTHS, *forms):
        raise ValueError(f"complex: expected a boolean or {', '.join(forms)}; found {text!r:.60}")
    return _TRUTHS.get(text, text)


def _resampling(entry: Document) -> dict[str, Any]:
    start, stop = (parse_quantity(entry[key]) if key in entry else None for key in ("from", "to"))
    if start is not None and stop is not None and start >= stop:
        raise ValueError(f"from ({start:g}) must be below to ({stop:g})")
    if "spacing" in entry and "points" not in entry:
        raise ValueError("spacing needs the number of points")
    resampling = Resampling(start, stop, entry.get("points"), entry.get("spacing", "linear"))
    if "tolerance" not in entry:
        return {"resampling": resampling}
    text = entry["tolerance"].strip()
    share = parse_quantity(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    return {"resampling": resampling, "tolerated_loss": share}
