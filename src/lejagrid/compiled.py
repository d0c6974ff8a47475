"""How the package compiles its kernels, and on how many threads they run."""

import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.np.ufunc import threading_layer

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 4  # for tasks that are partly in Python, and so gain nothing from more

# Fused multiply-adds, but no reordering of sums: results do not depend on how work is split.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}


def target_features() -> str:
    """Return the processor's features for which Numba compiles, which need not be this host's."""
    chosen = vars(numba.config)["CPU_FEATURES"]
    return get_host_cpu_features() if chosen is None else chosen


class _ForgivingCache(FunctionCache):
    """A full disk or a damaged file costs a compilation, and nothing more."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # unpickling raises almost anything
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and cache it beside the source or in the user's cache."""
    # Numba names the cache's files after this, and does not lock them. Unlike hosts that share
    # a folder and start together could otherwise load each other's code.
    function.__qualname__ += _target_tag()
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable, so each process compiles for itself
        # What `cache=True` does; Numba has no public way to choose the cache's class.
        dispatcher._cache = _ForgivingCache(function)  # noqa: SLF001
    return cast(Function, dispatcher)


@cache
def _target_tag() -> str:
    name = vars(numba.config)["CPU_NAME"] or binding.get_host_cpu_name()
    return f"_{zlib.crc32(f'{name} {target_features()}'.encode()):08x}"


def in_threads(task: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """Return the task's outcome for each item. They do not depend on the number of threads."""
    threads = min(thread_count(), len(items), _MOST_THREADS)
    if threads < 2:
        return list(map(task, items))
    contexts = [copy_context() for _ in items]  # they hold NumPy's handling of errors
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(lambda context, item: context.run(task, item), contexts, items))
    finally:
        pool.shutdown(cancel_futures=True)


def thread_count() -> int:
    """Return Numba's number of threads. Its pool is not started, as that resets OpenMP's."""
    try:
        threading_layer()
    except ValueError:
        return int(vars(numba.config)["NUMBA_NUM_THREADS"])
    return numba.get_num_threads()
