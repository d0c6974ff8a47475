"""Tell a run that took too long from one that only waited for its turn at a server.

Each request leaves a mark in its run's folder until it is answered, where all workers can see it.
"""

from contextlib import suppress
from pathlib import Path

from lejagrid.arrays import Floats

_MARK = "unanswered"
_AT_ONCE = 0.1  # seconds, within which the order of two requests is open


class Request:
    def __init__(self, folder: Path, point: Floats) -> None:
        self._mark, self._point = folder / _MARK, str(point.tolist())
        self._mark.touch()
        self._sent = self._mark.stat().st_mtime
        self._ahead = self._others()

    def note_answer(self) -> None:
        """The earlier ones are in nobody's way: the server has done them, or works side by side."""
        self._mark.unlink(missing_ok=True)
        for mark, sent in self._ahead.items():
            if sent < self._sent - _AT_ONCE:
                mark.unlink(missing_ok=True)

    def may_have_waited(self) -> bool:
        """After a time-out: whether others were ahead, and no later one has overtaken it."""
        if self._ahead and self._mark.exists():
            return True
        if self._mark.exists():
            self._mark.write_text(self._point)  # so that it is no excuse for its own retry
        return False

    def _others(self) -> dict[Path, float]:
        others = {}
        for mark in self._mark.parent.parent.glob(f"*/{_MARK}"):
            with suppress(OSError):  # it has just been answered
                if mark != self._mark and mark.read_text() != self._point:
                    others[mark] = mark.stat().st_mtime
        return others
