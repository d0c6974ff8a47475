"""Where each named output lies in the flat vector of values that is kept for a run."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from lejagrid.arrays import Values, as_values
from lejagrid.errors import naming
from lejagrid.formats.npz import Archive
from lejagrid.formats.number_type import NumberType


@dataclass(frozen=True)
class Layout:
    """The first run fixes each output's size, and the axis to which later curves are resampled."""

    sizes: dict[str, int]
    axes: dict[str, list[float]]
    axis_names: dict[str, str] = field(default_factory=dict)
    is_dict: bool = False  # whether Python gave the values as a dict, and so gets them as one
    types: dict[str, NumberType] = field(default_factory=dict)  # an old store has none
    # Of the outputs whose solver states one. None if the runs were stored without conversions.
    units: dict[str, str] | None = None

    @classmethod
    def plain(cls, names: Iterable[str], width: int) -> Self:
        """Return that of outputs which are single numbers, or of one that is a vector."""
        names = list(names)
        return cls(dict.fromkeys(names, width if len(names) == 1 else 1), {})

    @classmethod
    def with_labels(cls, labels: Sequence[str]) -> Self | None:
        """Return the layout that has these `labels`; None if there is none, as when one recurs."""
        sizes: dict[str, int] = {}
        for name in (re.sub(r"\[\d+\]$", "", label) for label in labels):
            sizes[name] = sizes.get(name, 0) + 1
        candidates = cls(sizes, {}), cls(dict.fromkeys(labels, 1), {})
        return next((layout for layout in candidates if layout.labels == list(labels)), None)

    @classmethod
    def parse(cls, text: str) -> Self:
        fields = json.loads(text)
        types = {name: NumberType(own) for name, own in fields.get("types", {}).items()}
        return cls(**fields | {"types": types})

    def __str__(self) -> str:
        return json.dumps(vars(self))

    @property
    def columns(self) -> dict[str, slice]:
        ends = np.cumsum(list(self.sizes.values())).tolist()
        return {
            name: slice(end - n, end)
            for (name, n), end in zip(self.sizes.items(), ends, strict=True)
        }

    @property
    def labels(self) -> list[str]:
        """A name for each value: NAME, or NAME[0], NAME[1], ..."""
        return [
            name if size == 1 else f"{name}[{k}]"
            for name, size in self.sizes.items()
            for k in range(size)
        ]

    @property
    def description(self) -> str:
        sizes = self.sizes.items()
        return ", ".join(name if n == 1 else f"{name} ({n} values)" for name, n in sizes)

    def type_of(self, name: str) -> NumberType:
        return self.types.get(name, NumberType.UNKNOWN)

    def arrays(self) -> dict[str, Any]:
        return {
            "names": list(self.sizes),
            "sizes": list(self.sizes.values()),
            "has_axis": [name in self.axes for name in self.sizes],
            "axes": np.array([x for name in self.sizes for x in self.axes.get(name, ())], float),
            "axis_names": [self.axis_names.get(name, "") for name in self.sizes],
            "is_dict": self.is_dict,
            "types": [self.type_of(name).value for name in self.sizes],
        }

    @classmethod
    def from_arrays(cls, archive: Archive, width: int) -> Self:
        names = archive.take("names", "U", None)
        sizes = archive.take("sizes", "i", len(names))
        has_axis = archive.take("has_axis", "b", len(names))
        archive.require(len(set(names)) == len(names), "names")
        archive.require(((sizes > 0) & (sizes <= width)).all() and sizes.sum() == width, "sizes")
        lengths = sizes[has_axis]
        parts = np.split(archive.finite("axes", lengths.sum()), np.cumsum(lengths))[:-1]
        axis_names = zip(names.tolist(), archive.take("axis_names", "U", len(names)), strict=True)
        types = archive.take("types", "U", len(names)).tolist() if "types" in archive else []
        return cls(
            dict(zip(names.tolist(), sizes.tolist(), strict=True)),
            {str(name): axis.tolist() for name, axis in zip(names[has_axis], parts, strict=True)},
            {name: str(axis_name) for name, axis_name in axis_names if axis_name},
            bool(archive.take("is_dict", "b")),
            dict(zip(names.tolist(), map(NumberType, types), strict=False)),
        )


def from_dict(
    entries: Mapping[str, Any], count: int, known: Layout | None = None
) -> tuple[Values, Layout]:
    """Put (count, ...) values side by side, in the order of the `known` layout if there is one.

    A single number for each run gives (count,), and anything else (count, k).
    """
    if not entries or not all(isinstance(name, str) and name.strip() for name in entries):
        raise ValueError(f"a dict of outputs needs their names as keys, not {list(entries)!r:.80}")
    parts = {}
    for name, entry in entries.items():
        with naming(name):
            parts[name] = as_values(entry, count).reshape(count, -1)
    layout = Layout({name: part.shape[1] for name, part in parts.items()}, {}, is_dict=True)
    if known is not None:
        if known.sizes != layout.sizes:
            raise ValueError(
                f"the outputs are {layout.description}, and those of the earlier runs "
                f"{known.description}"
            )
        layout = replace(known, is_dict=True)
    types = {name: NumberType.of(parts[name]) for name in layout.sizes}
    types |= {name: own for name, own in layout.types.items() if own is NumberType.COMPLEX}
    layout = replace(layout, types=types)
    values = np.hstack([parts[name] for name in layout.sizes])
    return values[:, 0] if values.shape[1] == 1 else values, layout
