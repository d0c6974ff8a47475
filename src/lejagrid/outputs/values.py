"""The values of the outputs, as a user's function gets them."""

from collections.abc import ItemsView, KeysView, Mapping
from typing import Any, Self

import numpy as np

from lejagrid.arrays import Floats, Values


class NamedValues(dict[str, Values]):
    """The (n, ...) values of each output by its name, and the `axes` of the curves."""

    def __init__(self, values: Mapping[str, Values], axes: Mapping[str, Floats]) -> None:
        super().__init__(values)
        self.axes = dict(axes)

    def copied(self) -> "NamedValues":
        """Return them for a function, which may well work in place."""
        return NamedValues({name: values.copy() for name, values in self.items()}, self.axes)


class NamedArray(np.ndarray[Any, Any]):
    """The values side by side, which can also be read by name as `NamedValues` are.

    A saved study has named outputs, but no model that would say which form its user expects.
    Whatever is computed from this is a plain array.
    """

    named: NamedValues

    def __new__(cls, values: Values, named: NamedValues) -> Self:
        both = values.view(cls)
        both.named = named
        return both

    @property
    def axes(self) -> dict[str, Floats]:
        return self.named.axes

    def keys(self) -> KeysView[str]:
        return self.named.keys()

    def items(self) -> ItemsView[str, Values]:
        return self.named.items()

    def __getitem__(self, key: Any) -> Any:
        return self.named[key] if isinstance(key, str) else np.asarray(self)[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]
