"""The argument `data`: runs that the user made before the study began."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lejagrid.arrays import Floats, Values, as_points, as_values, column_labels, finite_rows
from lejagrid.formats.columns import joined_parts
from lejagrid.formats.csv_file import Words, read_columns, read_header
from lejagrid.formats.layout import Layout, from_dict
from lejagrid.formats.text import split_unit
from lejagrid.inputs.marginal import Marginal, words_of
from lejagrid.sampling.problem import sentinel_reason
from lejagrid.sampling.runs import Role, Run

_COUNTER = re.compile(
    r"[%#]?\s*(run|eval|evaluation|case|sample|trial|design|row|index|idx|id|no|nr|number|#)"
    r"[ _.]*(id|no|nr|number|index|#)?\.?",
    re.IGNORECASE,
)
_FEWEST_COUNTED = 4  # rows, from which on a column of another name is taken for a counter


def as_data(
    data: Any,
    marginals: Mapping[str, Marginal],
    skips_failures: bool,
    failed_values: tuple[float, ...],
) -> tuple[tuple[Run, ...], Layout | None]:
    """Take None, (points, values), or the path of a table. Return the runs, and their layout."""
    layout = None
    if data is None:
        return (), layout
    if isinstance(data, str | os.PathLike):
        *data, layout = _read_runs(
            Path(data), inputs_in(Path(data), marginals), words_of(marginals)
        )
    if not isinstance(data, tuple | list) or len(data) != 2:
        raise TypeError("data must be (points, values), or the path of a CSV file or a workbook")
    try:
        points = _with_constants(data[0], marginals)
        if not len(points):
            raise ValueError("there are no runs in it")
        if isinstance(data[1], Mapping):
            values, layout = from_dict(data[1], len(points))
        else:
            values = as_values(data[1], len(points))
    except ValueError as error:
        raise ValueError(f"data: {error}") from None
    good = finite_rows(values)
    if not (good.all() or (skips_failures and good.any())):
        raise ValueError(
            f"data: the run at {points[~good][0].tolist()} has no finite value; remove it, or "
            "count it as failed with on_failure set to skip"
        )
    _check_ranges(points, marginals)
    runs = []
    for point, value, is_finite in zip(points, values, good, strict=True):
        reason = sentinel_reason(value, failed_values) if is_finite else "no finite value"
        runs.append(Run(point, Role.DATA, value=None if reason else value, reason=reason))
    return tuple(runs), layout


def inputs_in(path: Path, marginals: Mapping[str, Marginal]) -> list[str]:
    """Return the inputs that a table of data must have: all but the constants that it lacks."""
    varying = _varying(marginals) or list(marginals)
    others = {split_unit(name)[0].casefold() for name in read_header(path, varying)}
    return [name for name in marginals if name in varying or name.casefold() in others]


def _varying(marginals: Mapping[str, Marginal]) -> list[str]:
    return [name for name, marginal in marginals.items() if marginal.lower != marginal.upper]


def _with_constants(points: Any, marginals: Mapping[str, Marginal]) -> Floats:
    """Take points that may lack the columns of constant inputs."""
    names, varying = list(marginals), _varying(marginals)
    if (labels := column_labels(points)) is not None:
        present = {str(label) for label in labels}
        if present >= set(varying):
            names = [name for name in marginals if name in present] or names
    elif np.shape(points)[1:] == (len(varying),):
        names = varying
    given = as_points(points, names)
    whole = np.tile([float(marginal.lower) for marginal in marginals.values()], (len(given), 1))
    whole[:, [list(marginals).index(name) for name in names]] = given
    return whole


def _read_runs(
    path: Path, inputs: Sequence[str], words: Words
) -> tuple[dict[str, Floats], Values, Layout | None]:
    """Read points and (n, k) values, all other columns being outputs; a single one gives (n,)."""
    names = [name for name in read_header(path, inputs) if name]
    if "%eval_id" in map(str.lower, names):  # Dakota's table
        names = [name for name in names if name.lower() != "interface"]
    if not names:
        raise ValueError(f"{path} has no column beside the inputs")
    table = read_columns(path, inputs, names, words)
    points, values = np.hsplit(table.numbers, [len(inputs)])
    counters = [k for k, name in enumerate(names) if _counts_runs(name, values[:, k], points)]
    if 0 < len(counters) < len(names):
        for name in (names[k] for k in counters):
            warnings.warn(
                f"{path}: {name!r} only numbers the runs, so it is not read as an output",
                stacklevel=2,
            )
        names, values = np.delete(names, counters).tolist(), np.delete(values, counters, axis=1)
    values = joined_parts(names, values)
    labels = [split_unit(name)[0] for name in names]
    if np.iscomplexobj(values):
        labels = [label.removesuffix("_real") for label in labels[::2]]
    by_name = dict(zip(inputs, points.T, strict=True))
    return by_name, values[:, 0] if values.shape[1] == 1 else values, Layout.with_labels(labels)


def _counts_runs(name: str, column: Floats, points: Floats) -> bool:
    """It does if it is 1, 2, 3, ... with no input that is; by its name, it may have gaps."""
    if (column % 1 != 0).any():
        return False
    if _COUNTER.fullmatch(name):
        return len(set(column)) == len(column)
    follows_input = (np.diff(points, axis=0) == 1).all(axis=0).any()
    is_serial = column[:1].tolist() in ([0], [1]) and bool((np.diff(column) == 1).all())
    return len(column) >= _FEWEST_COUNTED and is_serial and not follows_input


def _check_ranges(points: Floats, marginals: Mapping[str, Marginal]) -> None:
    """Refuse runs that cannot be of these inputs, as when columns are swapped or units differ."""
    for (name, marginal), column in zip(marginals.items(), points.T, strict=True):
        if marginal.words and not np.isin(column, np.arange(len(marginal.words))).all():
            raise ValueError(f"data: {name} must be the index, from 0, of one of {marginal.words}")
        lower, upper = marginal.quantile(np.array([1e-6, 1 - 1e-6]))
        margin = 1e-6 * max(abs(lower), abs(upper)) if lower == upper else marginal.width
        if not ((column >= lower - margin) & (column <= upper + margin)).any():
            raise ValueError(
                f"data: every value of {name} ({column.min():g} to {column.max():g}) lies outside "
                f"its range ({lower:g} to {upper:g}); check the order and the units of the columns"
            )
        if lower == upper and np.abs(column - lower).max() > margin:
            raise ValueError(f"data: {name} varies, but the input is the constant {lower:g}")
