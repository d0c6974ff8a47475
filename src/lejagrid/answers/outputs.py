"""Named outputs, the model's own and derived ones, and their values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from lejagrid.answers.mask import Mask
from lejagrid.arrays import Floats, Values
from lejagrid.formats.layout import Layout
from lejagrid.reliability.spec import Spec
from lejagrid.runner.simulators.source import Source


class Derivation(Protocol):
    """How an output follows from the others."""

    @property
    def description(self) -> str: ...

    def load(self) -> Callable[["Outputs"], Any]: ...


@dataclass(frozen=True)
class Output:
    name: str
    source: Source | None = None  # where a study file has it read
    function: Derivation | None = None
    unit: str = ""
    spec: Spec | None = None  # without a function of its own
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


def by_name(raw: Values, layout: Layout, are_complex: set[str]) -> Outputs:
    """Split the model's (n, k) values."""
    found = Outputs(layout.axes)
    for name, columns in layout.columns.items():
        values = raw[:, columns] if name in are_complex else raw[:, columns].real
        found[name] = values[:, 0] if layout.sizes[name] == 1 else values
    return found


def evaluate(
    raw: Values, layout: Layout, outputs: Sequence[Output], names: list[str], are_complex: set[str]
) -> Outputs:
    """Return the model's outputs, and the derived ones up to the last of `names`."""
    found = by_name(raw, layout, are_complex)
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
