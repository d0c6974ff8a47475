"""The outputs in a result's file: all but the functions. docs/formats.md describes the arrays."""

from dataclasses import replace
from typing import Any

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.formats.layout import Layout
from lejagrid.formats.npz import Archive, section
from lejagrid.outputs.declarations import Declaration, Declarations
from lejagrid.outputs.mask import Band, CurveMask
from lejagrid.outputs.outputs import ArgumentForm, Fault, Outputs
from lejagrid.outputs.spec import Spec

UNSAVED = "it rests on a function, and a file holds no code"


def outputs_arrays(outputs: Outputs) -> dict[str, Any]:
    arrays = (
        {} if outputs.form is ArgumentForm.ARRAY else section("layout", outputs.layout.arrays())
    )
    if set(outputs.limited) & set(outputs.own):
        arrays["limits"] = outputs.limits(outputs.own)
    kept = [o for o in outputs if o.function is None or isinstance(o.function, CurveMask)]
    masks = [o.function if isinstance(o.function, CurveMask) else None for o in kept]
    bands = [band for mask in masks if mask for band in mask.bands]
    unsaved = [Fault(o.name, UNSAVED, o.limits is not None, True) for o in outputs if o not in kept]
    faults = [*outputs.faults, *unsaved]
    return arrays | section(
        "outputs",
        {
            "names": [output.name for output in kept],
            "units": [output.unit for output in kept],
            "axis_names": [output.axis_name for output in kept],
            "mask_curves": [mask.curve if mask else "" for mask in masks],
            "mask_in_decibels": [bool(mask and mask.takes_decibels) for mask in masks],
            "band_counts": [len(mask.bands) if mask else 0 for mask in masks],
            "bands": np.array(bands, dtype=float).reshape(-1, len(Band._fields)),
            "missing": np.array([fault[:2] for fault in faults], dtype=str).reshape(-1, 2),
            "missing_flags": np.array([fault[2:] for fault in faults], dtype=bool).reshape(-1, 2),
        },
    )


def parse_outputs(
    archive: Archive, values: Values, labels: tuple[str, ...], axis: Floats | None
) -> Outputs:
    """`labels` and `axis` serve if the outputs have no layout."""
    declarations, layout, size = Declarations(axis=axis), None, values[0].size
    if "layout.names" in archive:
        declarations, layout = Declarations(), Layout.from_arrays(archive.section("layout"), size)
    if "limits" in archive:
        limits = archive.take("limits", "f", 2, size).reshape(2, *values.shape[1:])
        declarations = replace(declarations, spec=Spec(*limits))
    if "outputs.names" in archive:
        own = archive.section("outputs")
        declarations = replace(declarations, named=_parse_named(own), faults=_parse_faults(own))
    return declarations.outputs(layout, values, labels)


def _parse_named(archive: Archive) -> tuple[Declaration, ...]:
    names = archive.take("names", "U", None).tolist()
    units, axis_names, curves = (
        archive.take(key, "U", len(names)).tolist()
        for key in ("units", "axis_names", "mask_curves")
    )
    in_decibels = archive.take("mask_in_decibels", "b", len(names)).tolist()
    counts = archive.take("band_counts", "i", len(names))
    archive.require(np.array_equal(counts > 0, list(map(bool, curves))), "band_counts")
    bands = np.split(archive.take("bands", "f", counts.sum(), len(Band._fields)), counts.cumsum())
    named = []
    for k, name in enumerate(names):
        declaration = Declaration(name, unit=units[k], axis_name=axis_names[k])
        if curves[k]:
            mask = CurveMask(curves[k], tuple(map(_parse_band, bands[k])), in_decibels[k])
            declaration = replace(declaration, function=mask, spec=Spec(lower=0))
        named.append(declaration)
    return tuple(named)


def _parse_band(numbers: Floats) -> Band:
    return Band(*(None if np.isnan(number) else number for number in numbers.tolist()))


def _parse_faults(archive: Archive) -> tuple[Fault, ...]:
    texts = archive.take("missing", "U", None, 2).tolist()
    flags = archive.take("missing_flags", "b", len(texts), 2).tolist()
    return tuple(Fault(*text, *flag) for text, flag in zip(texts, flags, strict=True))
