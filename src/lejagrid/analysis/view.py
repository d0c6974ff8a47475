"""One named output among a result's columns."""

from typing import NamedTuple

from lejagrid.analysis.statistics import Statistics


class View(NamedTuple):
    result: Statistics
    columns: slice

    @property
    def own(self) -> int | slice:
        """The index that gives a number for a single column, and a vector for several."""
        return self.columns.start if self.columns.stop == self.columns.start + 1 else self.columns
