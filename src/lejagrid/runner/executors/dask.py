"""Run evaluations on a Dask cluster."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

_CONNECTING = "15s"
_SECONDS_BETWEEN_LOOKS = 3
_CHATTY_LOGGERS = ("distributed", "distributed.client", "tornado.application")


@contextmanager
def dask_executor(address: str, end_runs: Callable[[], None]) -> Iterator[Executor]:
    """Yield an executor. Dask cannot end a task, so after an error the workers call `end_runs`."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a Dask scheduler needs its client: pip install distributed") from None
    for name in _CHATTY_LOGGERS:  # they print tracebacks for what the messages below explain
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECTING, set_as_default=False)
    except OSError:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from None
    finished = threading.Event()
    threading.Thread(target=_watch_workers, args=(client, address, finished), daemon=True).start()
    try:
        yield client.get_executor(pure=False)
    except BaseException as error:
        if client.status == "running":
            with suppress(Exception):
                client.run(end_runs, on_error="ignore")
        elif isinstance(error, Exception):
            raise ConnectionError(
                f"the Dask scheduler at {address} has gone; every finished evaluation is kept, "
                "so start it and run again"
            ) from None
        raise
    finally:
        finished.set()
        with suppress(Exception):
            client.close()


def _watch_workers(client: Any, address: str, finished: threading.Event) -> None:
    """Say so when there are none, as Dask would wait in silence."""
    had_workers = True
    with suppress(Exception):
        while not finished.wait(_SECONDS_BETWEEN_LOOKS):
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                print(f"waiting: the Dask scheduler at {address} has no workers", file=sys.stderr)
            had_workers = has_workers
