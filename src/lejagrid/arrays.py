"""Array types, and the checks that every entry point makes on its arguments."""

import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = NDArray[Any]  # model outputs: float64 or complex128

EPSILON = float(np.finfo(float).eps)
CONSTANT_WITHIN = 32 * EPSILON  # an output that varies by no more, relatively, is constant
_RESAMPLE = "; if this is a curve with steps of its own, resample it to one axis for all points"


def as_count(name: str, value: Any, minimum: int = 1) -> int:
    """Return `value` as an integer of at least `minimum`; 1e4 counts as one."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not float(value).is_integer() or value < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return int(float(value))


def as_tolerance(tol: Any) -> float:
    if not isinstance(tol, int | float | np.number):
        raise TypeError(f"tol must be a number, not {tol!r}")
    if not 0 <= tol < np.inf:
        raise ValueError(f"tol must be finite and not negative, not {tol!r}")
    return float(tol)


def as_failed_values(given: Any) -> tuple[float, ...]:
    values = np.atleast_1d(() if given is None else given)
    if values.dtype.kind not in "iuf" or values.ndim != 1 or not np.isfinite(values).all():
        raise ValueError(f"failed_values must be a list of finite numbers, not {given!r}")
    return tuple(values.astype(float).tolist())


def as_points(points: ArrayLike, names: Sequence[str]) -> Floats:
    """Return `points` as a finite, contiguous array with a column for each of `names`."""
    array = as_matrix(points, names)
    check_finite(array)
    return array


def as_matrix(points: ArrayLike, names: Sequence[str], may_be_complex: bool = False) -> Values:
    array = _unmasked(_by_name(points, names))
    if np.iscomplexobj(array) and not may_be_complex:
        raise TypeError("points must be real, not complex")
    array = np.asarray(array, dtype=complex if np.iscomplexobj(array) else float)
    if array.ndim != 2 or array.shape[1] != len(names):
        raise ValueError(
            f"points must have the shape (n, {len(names)}), with a column for each input, "
            f"not {array.shape}"
        )
    return np.ascontiguousarray(array)


def column_labels(points: Any) -> Any:
    """Return those of a data frame, a dict or a record array; None for anything else."""
    labels = getattr(points, "columns", None)
    if labels is None:
        labels = getattr(getattr(points, "dtype", None), "names", None)
    return list(points) if labels is None and isinstance(points, Mapping) else labels


def _by_name(points: Any, names: Sequence[str]) -> Any:
    """Put the named columns of a data frame, a dict or a record array in the order of `names`."""
    labels = column_labels(points)
    if labels is None:
        return points
    by_text = {str(label): label for label in labels}
    if all(name in by_text for name in names):
        return np.column_stack([_unmasked(points[by_text[name]]) for name in names])
    is_numbered = all(isinstance(label, Integral) for label in labels)
    folded = {text.casefold().strip() for text in by_text}
    if not is_numbered and (len(labels) != len(names) or folded & {n.casefold() for n in names}):
        missing = next(name for name in names if name not in by_text)
        raise ValueError(f"points has no column {missing!r}; it needs {', '.join(names)}")
    if not is_numbered and list(names) != [f"x{k + 1}" for k in range(len(names))]:
        warnings.warn(
            f"the columns {', '.join(by_text)} are taken to be {', '.join(names)}, in this order",
            stacklevel=5,
        )
    return np.column_stack([points[label] for label in labels])


def _unmasked(values: Any) -> NDArray[Any]:
    """Return an array in which masked entries are NaN, and not whatever lay under the mask."""
    if np.ma.is_masked(values):
        return np.where(np.ma.getmaskarray(values), np.nan, np.ma.getdata(values))
    return np.asarray(values)


def check_finite(array: Floats) -> None:
    if not np.isfinite(array).all():
        row, column = np.argwhere(~np.isfinite(array))[0]
        raise ValueError(
            f"points must be finite, but points[{row}, {column}] is {array[row, column]}"
        )


def as_values(values: Any, count: int, shape: tuple[int, ...] | None = None) -> Values:
    """Return a model's results as a (count, ...) array; `shape` is that of one earlier result."""
    try:
        array = _unmasked(values)
    except ValueError:
        raise ValueError(f"the values differ in length from point to point{_RESAMPLE}") from None
    if array.dtype.kind not in "biufc":
        raise ValueError(f"the values must be real or complex numbers, not {values!r:.80}")
    if shape and array.shape[:1] == (count,) and array.shape[1:] not in (shape, ()):
        raise ValueError(
            f"a point's values have the shape {array.shape[1:]}, and earlier ones {shape}"
            + _RESAMPLE
        )
    if array.shape[:1] != (count,) or array.size == 0 or shape not in (None, array.shape[1:]):
        expected = f"({count},) or ({count}, ...)" if shape is None else (count, *shape)
        raise ValueError(
            f"the values must have the shape {expected}, with a row for each point, "
            f"not {array.shape}"
        )
    return array.astype(complex if array.dtype.kind == "c" else float)


def finite_rows(values: Values) -> Mask:
    """Tell which of (n, ...) values are finite throughout."""
    return np.asarray(np.isfinite(values).reshape(len(values), -1).all(axis=1))


def real_columns(values: Values) -> Floats:
    """View (n, ...) values as an (n, m) real array; a complex output takes two columns."""
    flat = np.ascontiguousarray(values).reshape(len(values), int(np.prod(values.shape[1:])))
    return flat.view(np.float64)


def shaped_like(columns: Floats, values: Values) -> Values:
    """Undo `real_columns` on the last axis, giving it the output shape and type of `values`."""
    flat = np.ascontiguousarray(columns).view(values.dtype)
    return flat.reshape(columns.shape[:-1] + values.shape[1:])
