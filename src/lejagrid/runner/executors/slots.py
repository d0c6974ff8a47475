"""What our own executors share: a fixed number of slots, and a queue that can be jumped."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeAlias

_Waiting: TypeAlias = tuple[Future[Any], Callable[[], Any]]


class Slots(Executor, ABC):
    """Each slot is a thread, which has one call made elsewhere and waits for it."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._queue = deque[_Waiting]()
        self._closing = threading.Event()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._enqueue(self._queue.append, partial(function, *args, **kwargs))

    def submit_first(self, function: Callable[..., Any], /, *args: Any) -> Future[Any]:
        """Put it ahead of all that are waiting."""
        return self._enqueue(self._queue.appendleft, partial(function, *args))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End whatever is still running."""
        self._closing.set()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._end_calls()
        self._threads.shutdown(wait=wait)

    @abstractmethod
    def _make(self, call: partial[Any]) -> Any:
        """Have the call made, and return its result."""

    @abstractmethod
    def _end_calls(self) -> None:
        """Make each thread's `_make` return."""

    def _enqueue(self, put: Callable[[_Waiting], None], call: partial[Any]) -> Future[Any]:
        future = Future[Any]()
        put((future, partial(self._make, call)))
        self._threads.submit(self._take_next)
        return future

    def _take_next(self) -> None:
        future, make = self._queue.popleft()
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(make())
            except BaseException as error:
                future.set_exception(error)
