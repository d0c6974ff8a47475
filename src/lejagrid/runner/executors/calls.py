"""What an executor is given and gives back, and the executor that is none."""

import hashlib
import uuid
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lejagrid.arrays import Floats

Model: TypeAlias = Callable[[Floats], Any]


@dataclass(frozen=True)
class Call:
    """A call that equals no other: Dask would answer an equal one with its earlier failure."""

    model: Model
    name: str = ""  # of the run, which a restart gives it again
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __call__(self, points: Floats) -> Any:
        return self.model(points)


class Deferred(NamedTuple):
    """A run has ended, but its values depend on which is the first row to succeed."""

    finish: Callable[[], Any]  # gives them, once the earlier rows have failed or one has succeeded


class InPlace(Executor):
    """Makes each call at once, in this thread."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future = Future[Any]()
        try:
            future.set_result(function(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def run_name(run_id: int, point: Floats) -> str:
    """Two runs can be at one point, and two stores can have one id."""
    return f"{hashlib.sha256(np.asarray(point, '<f8').tobytes()).hexdigest()[:20]}-{run_id}"


def checked_executor(model: Model, executor: Any) -> Executor | None:
    """Check both arguments, before a store learns of them."""
    if not callable(model):
        raise TypeError(f"model must be callable, not {type(model).__name__}")
    if executor is not None and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    return executor
