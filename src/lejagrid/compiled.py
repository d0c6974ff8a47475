"""How the package compiles its kernels, and on how many threads they run."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.np.ufunc import threading_layer

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering of sums: results do not depend on how work is split.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and cache it beside the source or in the user's cache."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, numba.njit(**_OPTIONS)(function))


def thread_count() -> int:
    """Return Numba's number of threads. Its pool is not started, as that resets OpenMP's."""
    try:
        threading_layer()
    except ValueError:
        return int(vars(numba.config)["NUMBA_NUM_THREADS"])
    return numba.get_num_threads()
