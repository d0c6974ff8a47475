"""Read the key `mask` of a study file."""

import re
from collections.abc import Sequence

import numpy as np

from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.schema import Document
from lejagrid.outputs.mask import Band, CurveMask

_DECIBELS = re.compile(r"(.*?)\s*dB", re.IGNORECASE)


def build_mask(curve: str, unit: str, entries: Sequence[Document]) -> CurveMask:
    bands, in_decibels = [], set()
    for entry in entries:
        numbers = {key: parse_quantity(entry[key]) for key in entry.keys() & {"from", "to"}}
        if not (sides := entry.keys() & {"lower", "upper"}):
            raise ValueError("give each band lower, upper or both")
        for side in sides:
            match = _DECIBELS.fullmatch(entry[side])
            numbers[side] = parse_quantity(match[1] if match else entry[side])
            in_decibels.add(bool(match))
        for low, high in (("from", "to"), ("lower", "upper")):
            if numbers.get(low, -np.inf) > numbers.get(high, np.inf):
                raise ValueError(f"{low} ({entry[low]}) must not be above {high} ({entry[high]})")
        bands.append(Band(*map(numbers.get, ("from", "to", "lower", "upper"))))
    if unit.casefold().startswith("db"):
        return CurveMask(curve, tuple(bands), takes_decibels=False)
    if len(in_decibels) > 1:
        raise ValueError("give all limits in dB, or none")
    return CurveMask(curve, tuple(bands), in_decibels.pop())
