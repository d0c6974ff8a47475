"""Replace a file all at once, so that a crash or a full disk leaves the old one whole."""

import os
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    target = Path(path)
    temporary = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with temporary.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
        sync_folder(target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_once(path: Path, text: str) -> str:
    """Return the file's text, which becomes this one if no other process was first."""
    if not path.exists():
        draft = path.with_name(f".{uuid.uuid4().hex}.part")
        draft.write_text(text, "utf-8")
        with suppress(OSError):
            os.link(draft, path)  # unlike renaming, this never replaces
        if not path.exists():  # a file system without links
            draft.replace(path)
        draft.unlink(missing_ok=True)
    return path.read_text("utf-8")


def remove_drafts(folder: Path, names: Iterable[str]) -> None:
    """Remove what a killed process has left of these files, which nobody may be writing now."""
    for name in names:
        for draft in folder.glob(f".{name}.*.part"):
            draft.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make a new name in the folder survive a power cut, where the file system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
