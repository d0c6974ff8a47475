"""Each run's own folder in `logs`. A failed run's is kept, and a killed one's tidied."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from lejagrid.errors import SetupError
from lejagrid.runner.losses import as_loss

ERROR_LOG = "error.log"
_PREFIX, _LOCK, _READINGS = "run-", ".running", ".readings-"


@contextmanager
def writing_to(logs: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = SetupError(f"the worker cannot write to {logs}: {error.strerror}")
        raise as_loss(error) or problem from None


@contextmanager
def run_folder(logs: Path) -> Iterator[Path]:
    """Yield a new folder, and lock it, since a cluster's worker can outlive its client."""
    with ExitStack() as stack:
        with writing_to(logs):
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=logs))
            stack.enter_context(filelock.FileLock(folder / _LOCK))
        yield folder


def readings_path(folder: Path, key: str) -> Path:
    """Return where a finished run leaves its outputs while it waits for the common axis."""
    return folder / f"{_READINGS}{key}"


def find_readings(logs: Path, key: str) -> Path | None:
    return next(logs.glob(f"{_PREFIX}*/{_READINGS}{key}"), None)


def kept_folder(logs: Path, run_id: int) -> Path:
    return logs / f"kept-{run_id}"


def retire(folder: Path, run_id: int, keep: bool) -> None:
    """Remove a good run's folder or keep it, and remove that of an attempt that was lost."""
    shutil.rmtree(_lost_folder(folder.parent, run_id), ignore_errors=True)
    if keep:
        with suppress(OSError):  # the values matter more
            (folder / _LOCK).unlink(missing_ok=True)
            _move(folder, kept_folder(folder.parent, run_id))
    else:
        shutil.rmtree(folder, ignore_errors=True)


def set_aside_lost(folder: Path, run_id: int) -> Path:
    """Keep a row's latest lost attempt alone, since there may be many, and each may be large."""
    return _move(folder, _lost_folder(folder.parent, run_id))


def tidy_killed_runs(logs: Path) -> None:
    for folder in logs.glob(f"{_PREFIX}*/"):
        if not _has_ended(folder):
            with suppress(OSError):  # such as the lock's time-out
                with filelock.FileLock(folder / _LOCK, timeout=0):
                    has_ended = _has_ended(folder)
                if not has_ended:
                    shutil.rmtree(folder)


def _has_ended(folder: Path) -> bool:
    return (folder / ERROR_LOG).exists() or any(folder.glob(f"{_READINGS}*"))


def _lost_folder(logs: Path, run_id: int) -> Path:
    return logs / f"lost-{run_id}"


def _move(folder: Path, target: Path) -> Path:
    shutil.rmtree(target, ignore_errors=True)
    return folder.rename(target)
