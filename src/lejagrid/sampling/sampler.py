"""What a way of choosing points is."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from lejagrid.sampling.runs import Run


class Sampler(ABC):
    """Proposes rows, and learns from the table alone.

    It is shown each step twice, in order: when it is asked for, and when it is in. The steps may
    be of an earlier call, and need not be those that it would have proposed.
    """

    stored: Sequence[Run] = ()  # the rows of earlier calls that it is to be shown first
    budget: float = math.inf  # at which the loop cuts its sequence
    window = 1  # the rows that it may ask for ahead of their values

    @abstractmethod
    def propose(self) -> list[Run]:
        """Return the next step; none if it has to wait for values, or has finished."""

    def note(self, step: Sequence[Run]) -> None:  # noqa: B027 (not every sampler cares)
        """Learn that these rows are asked for."""

    @abstractmethod
    def observe(self, step: Sequence[Run]) -> None:
        """Learn their outcomes."""
