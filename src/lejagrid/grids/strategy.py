"""What a refinement strategy is, and the record that it leaves."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from lejagrid.arrays import Floats, Ints, Values
from lejagrid.grids.lattice import Lattice
from lejagrid.grids.surpluses import GrowingGrid


class History(NamedTuple):
    """The course of one run: the cost and the estimated error after each step."""

    evaluations: Ints  # (steps,)
    error_estimate: Floats  # (steps,)
    stop: str  # "budget", "tolerance", "exhausted", "unfinished", or "fixed" for a fixed grid


class Strategy(ABC):
    """Decides which blocks to evaluate next."""

    overshoots: bool  # whether a step is finished even if it passes the budget

    def __init__(self, grid: GrowingGrid, tol: float, batch: int) -> None:
        self.lattice = Lattice(len(grid.hierarchies))
        self.error_estimate = float("inf")
        self._grid, self._tol, self._batch = grid, tol, batch

    @property
    @abstractmethod
    def within_tolerance(self) -> bool:
        """Tell whether the run may stop for having met its tolerance."""

    @abstractmethod
    def propose(self) -> list[int]:
        """Return the next blocks, the most urgent first; none if the rules have no more nodes."""

    @abstractmethod
    def observe(self, blocks: list[int], first: Ints, values: Values, surpluses: Values) -> None:
        """Take the (n, outputs) results of `blocks`, whose points start at the rows `first`."""
