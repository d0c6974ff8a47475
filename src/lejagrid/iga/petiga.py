"""PetIGA's binary geometry files, as igakit reads and writes them. All numbers are big-endian."""

import math
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from lejagrid.iga.patch import Patch
from lejagrid.limits import MAX_BINARY_BYTES

_FILE_MARK, _VECTOR_MARK = 1211299, 1211214
_HAS_CONTROL_POINTS, _HAS_FIELDS = 1, 2


def write_petiga(path: str | os.PathLike[str], patch: Patch) -> None:
    """Write a PetIGA geometry file.

    Parameters
    ----------
    path
        The file to write.
    patch
        It gets two space dimensions if it lies in the plane z = 0.

    Examples
    --------
    >>> write_petiga("line.dat", Patch([[0, 0, 1, 1]], [[0, 0, 0, 1], [2, 1, 0, 1]]))
    >>> read_petiga("line.dat")(0.5)
    array([1. , 0.5, 0. ])
    """
    directions = len(patch.knots)
    space = 3 if directions == 3 or patch.control[..., 2].any() else 2
    # The component runs fastest, then u, then v.
    values = np.moveaxis(patch.control[..., [*range(space), 3]], -1, 0).ravel(order="F")
    parts: list[NDArray[Any]] = [np.array([_FILE_MARK, _HAS_CONTROL_POINTS, directions], ">i4")]
    for degree, knots in zip(patch.degrees, patch.knots, strict=True):
        parts += [np.array([degree, len(knots)], ">i4"), knots.astype(">f8")]
    parts += [np.array([space, _VECTOR_MARK, len(values)], ">i4"), values.astype(">f8")]
    Path(path).write_bytes(b"".join(part.tobytes() for part in parts))


def read_petiga(path: str | os.PathLike[str]) -> Patch:
    """Read a patch; any fields stored after it are skipped. `write_petiga` has an example.

    Parameters
    ----------
    path
        A PetIGA geometry file.
    """
    try:
        size = Path(path).stat().st_size
        if size > MAX_BINARY_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_BINARY_BYTES:,} bytes")
        with Path(path).open("rb") as file:
            return _parse(_Reader(file, size))
    except ValueError as error:
        raise ValueError(f"{path} cannot be read as a PetIGA geometry: {error}") from None


class _Reader:
    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size

    def take(self, dtype: str, count: int) -> NDArray[Any]:
        length = count * np.dtype(dtype).itemsize
        if self._file.tell() + length > self._size:
            raise ValueError("it is truncated")
        return np.frombuffer(self._file.read(length), dtype)

    def integer(self, what: str, lowest: int, highest: int = 2**31) -> int:
        value = int(self.take(">i4", 1)[0])
        if not lowest <= value <= highest:
            raise ValueError(f"its {what} cannot be {value}")
        return value


def _parse(reader: _Reader) -> Patch:
    reader.integer("file mark", _FILE_MARK, _FILE_MARK)
    if not reader.integer("flags", 0, _HAS_CONTROL_POINTS | _HAS_FIELDS) & _HAS_CONTROL_POINTS:
        raise ValueError("it has no control points")
    knots, shape = [], []
    for _ in range(reader.integer("number of directions", 1, 3)):
        degree = reader.integer("degree", 1)
        knots.append(reader.take(">f8", reader.integer("number of knots", 2 * degree + 2)))
        shape.append(len(knots[-1]) - degree - 1)
    space = reader.integer("number of space dimensions", 1, 3)
    reader.integer("vector mark", _VECTOR_MARK, _VECTOR_MARK)
    count = (space + 1) * math.prod(shape)
    values = reader.take(">f8", reader.integer("number of values", count, count))
    control = np.zeros((*shape, 4))
    control[..., [*range(space), 3]] = np.moveaxis(values.reshape(-1, *shape, order="F"), 0, -1)
    return Patch(knots, control)
