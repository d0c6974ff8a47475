"""One output: the model's own, or one that is derived from those."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from lejagrid.arrays import Floats, Values
from lejagrid.outputs.mask import CurveMask, decibels
from lejagrid.outputs.spec import magnitudes
from lejagrid.outputs.values import NamedValues


class Derivation(Protocol):
    """How an output follows from the others."""

    @property
    def description(self) -> str: ...

    def load(self) -> Callable[[NamedValues], Any]: ...


@dataclass(frozen=True, eq=False)
class Output:
    name: str
    size: int  # its number of values at one point
    unit: str = ""
    is_complex: bool = False
    axis: Floats | None = None
    axis_name: str = ""
    function: Derivation | None = None
    limits: Floats | None = None  # (2, size): on its `real` values

    @property
    def labels(self) -> list[str]:
        return [self.name] if self.size == 1 else [f"{self.name}[{k}]" for k in range(self.size)]

    @property
    def in_decibels(self) -> bool:
        """Whether it is complex and has the unit dB, which can only be that of its magnitude."""
        return self.is_complex and self.unit.casefold() == "db"

    def real(self, values: Values) -> Floats:
        """Return its (n, size) values in the form to which limits apply."""
        columns = magnitudes(values).reshape(len(values), -1)
        return decibels(columns) if self.in_decibels else columns


def derive(function: Derivation, outputs: NamedValues, count: int) -> Floats:
    """Return a derived output for `count` runs."""
    place = function.description
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function.load()(outputs.copied()))
    except Exception as error:
        if isinstance(function, CurveMask):
            raise ValueError(f"{place}: {error}") from None
        raise ValueError(f"{place} raised {type(error).__name__}: {error}") from None
    if values.shape[:1] != (count,) or values.dtype.kind not in "biuf":
        raise ValueError(
            f"{place} gets {count} runs at once, and must return real numbers of the shape "
            f"({count},) or ({count}, ...), not {values.dtype} of {values.shape}"
        )
    return values.astype(float)
