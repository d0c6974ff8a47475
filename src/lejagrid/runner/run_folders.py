"""Each run's own folder in `logs`. A failed run's is kept, and a killed one's tidied."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from lejagrid.errors import SetupError

ERROR_LOG = "error.log"
_PREFIX, _LOCK = "run-", ".running"


@contextmanager
def run_folder(logs: Path) -> Iterator[Path]:
    """Yield a new folder, and lock it, since a cluster's worker can outlive its client."""
    with ExitStack() as stack:
        try:
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=logs))
            stack.enter_context(filelock.FileLock(folder / _LOCK))
        except OSError as error:
            raise SetupError(f"the worker cannot write to {logs}: {error.strerror}") from None
        yield folder


def tidy_killed_runs(logs: Path) -> None:
    for folder in logs.glob(f"{_PREFIX}*/"):
        if not (folder / ERROR_LOG).exists():
            with suppress(OSError):  # such as the lock's time-out
                with filelock.FileLock(folder / _LOCK, timeout=0):
                    has_failed = (folder / ERROR_LOG).exists()
                if not has_failed:
                    shutil.rmtree(folder)
