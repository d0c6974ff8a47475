"""Make sure that Ctrl-C is heeded.

Python drops an exception that is raised inside a destructor or a callback from C, and Numba runs
many of those while it loads a kernel. So the signal also leaves a mark, which waiting loops check.
"""

import math
import signal
import sys
import threading
import time
from typing import Any

# A signal may come twice, as from the program `timeout`, and must not cut the tidying short.
_ECHO_SECONDS = 1
_received = threading.Event()


def install() -> None:
    """Handle Ctrl-C, unless it is ignored, and SIGTERM, as a batch system sends it."""

    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _ECHO_SECONDS:
            last = time.monotonic()
            _received.set()
            raise KeyboardInterrupt

    def report_unless_interrupt(dropped: Any) -> None:
        if dropped.exc_type is not KeyboardInterrupt:
            sys.__unraisablehook__(dropped)

    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = report_unless_interrupt


def heed() -> None:
    if _received.is_set():
        raise KeyboardInterrupt
