"""Once the runs are paid for, a fault in one answer must cost none of the others."""

from collections.abc import Callable
from typing import TypeVar

from lejagrid.runner.failures import reason_of

Answer = TypeVar("Answer")


class Omissions(list[str]):
    """A warning for each answer that is missing."""

    def attempt(self, what: str, compute: Callable[[], Answer]) -> Answer | None:
        try:
            return compute()
        except Exception as error:
            reason = str(error) if isinstance(error, ValueError) else reason_of(error)
            if (message := f"{what} is missing: {reason}") not in self:
                self.append(message)
            return None
