"""Read runs of a study from a table: a column for each input, and one or more for each output."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.formats.columns import find_columns, joined_parts
from lejagrid.formats.csv_file import Table, read_columns, read_header
from lejagrid.formats.layout import Layout
from lejagrid.formats.number_type import NumberType
from lejagrid.formats.prose import count_of
from lejagrid.formats.quantities import differ_by_prefix
from lejagrid.outputs.declarations import Declaration
from lejagrid.runner.stored_runs import StoredRuns
from lejagrid.sampling.runs import shape_of
from lejagrid.study.definition import Study


class FileOfRuns(NamedTuple):
    table: Table
    points: Floats  # (n, d)
    values: Values  # (n, k)
    layout: Layout


def read_runs(path: Path, study: Study, inputs: Sequence[str] = ()) -> FileOfRuns:
    """Read the columns of these `inputs`; by default, of all."""
    inputs = inputs or list(study.inputs)
    header = read_header(path, inputs)
    columns = find_columns(study.outputs, header)
    names = [name for own in columns.values() for name in own]
    table = read_columns(path, inputs, names, study.words)
    stated = dict(zip(names, table.stated_units[len(inputs) :], strict=True))
    for output in (
        output for output in study.declared.named if output.unit and not output.function
    ):
        for unit in dict.fromkeys(stated[name] for name in columns[output.name]):
            _check_unit(path, output, unit)
    points, numbers = np.hsplit(table.numbers, [len(inputs)])
    values = joined_parts(names, numbers)
    parts = 1 + np.iscomplexobj(values)
    layout = Layout({name: len(own) // parts for name, own in columns.items()}, {}, units={})
    if len(columns) == 1:  # with more, a real output has both parts too
        layout = replace(layout, types=dict.fromkeys(columns, NumberType.of(values)))
    return FileOfRuns(table, points, values, layout)


def _check_unit(path: Path, output: Declaration, stated: str) -> None:
    """No number is converted, so one in kHz must not meet a spec in Hz."""
    problem = f"{path} has {output.name} in {stated}, and the study in {output.unit}"
    if differ_by_prefix(stated, output.unit):
        raise ValueError(f"{problem}; convert the column, or change the unit and the spec")
    if stated.strip("-") and stated.casefold() != output.unit.casefold():
        warnings.warn(f"{problem}; the numbers are taken as they are", stacklevel=2)


def check_sizes(path: Path, layout: Layout, known: Layout | None) -> None:
    """Refuse a file whose outputs have other sizes than the `known` ones."""
    for name, size in layout.sizes.items():
        if known is not None and size != known.sizes[name]:
            raise ValueError(
                f"{path} has {count_of(size, 'value')} for {name}, but earlier runs have "
                f"{known.sizes[name]}"
            )


def stored_layout(study: Study, runs: StoredRuns) -> Layout | None:
    """Return the layout of the store's runs. One of the first release did not note it."""
    shape = shape_of(runs.rows)
    return runs.layout or (None if shape is None else Layout.plain(study.outputs, shape[0]))
