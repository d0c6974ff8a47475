"""Bind the `store` argument of an entry point to its problem and its model."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeAlias

from lejagrid.runner.executors.calls import Model
from lejagrid.runner.identity import StoreMismatchError
from lejagrid.runner.store import Store
from lejagrid.runner.stored_runs import StoredRuns
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Runs

StoreLike: TypeAlias = Store | str | os.PathLike[str] | None


@contextmanager
def open_runs(
    store: StoreLike,
    model: Model | None,
    problem: Problem,
    settings: Settings,
    retry_failed: bool = False,
) -> Iterator[Runs]:
    if store is None:
        yield Runs()
        return
    with ExitStack() as stack:
        opened = store if isinstance(store, Store) else stack.enter_context(Store(store))
        function = getattr(model, "func", model)  # see through functools.partial
        name = getattr(function, "__qualname__", type(function).__qualname__)
        identity = {} if model is None else {"the model": name}
        try:
            runs = StoredRuns(opened, problem, settings, identity, retry_failed)
        except StoreMismatchError as error:
            keep = ", or Store(path, accept_changes=True) if they still hold"
            raise ValueError(f"{error}\nUse another path{keep * error.reusable}.") from None
        yield runs
