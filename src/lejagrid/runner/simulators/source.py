"""What a study file says about where an output is."""

import re
from dataclasses import dataclass
from typing import Any

from lejagrid.formats.prose import count_of
from lejagrid.runner.resampling import Resampling

KEYS = ("pattern", "file", "column", "axis", "row", "after", "table", "complex", "impedance")


class OpenChoiceError(ValueError):
    """Several places fit an output, and they disagree."""


@dataclass(frozen=True)
class Source:
    """Where one output is. With nothing but its name, that is a printed line `name = value`."""

    name: str
    pattern: str | None = None
    file: str | None = None  # in the run's folder; by default, what was printed
    column: str | int | None = None
    axis: str | int | None = None  # a column, or else the name of another vector
    row: int | None = None  # from 1, or from −1 at the end
    after: str | None = None
    table: int | str | None = None  # counted as rows are, or "all"
    complex: bool | str | None = None  # whether two numbers make one, or how; by default, as spelt
    impedance: float | None = None  # to which a scattering parameter is renormalised
    # The rest says how its values are kept.
    unit: str = ""
    resampling: Resampling = Resampling()  # noqa: RUF009
    tolerated_loss: float | None = None  # by resampling, as a share of the curve's range

    @property
    def keys(self) -> dict[str, Any]:
        """Those of the study file that say where it is, and how it is read."""
        return {key: getattr(self, key) for key in KEYS if getattr(self, key) is not None}

    @property
    def is_in_text(self) -> bool:
        return bool(self.keys.keys() - {"axis"})

    @property
    def may_have_axis(self) -> bool:
        """A Touchstone file or a raw file brings its own."""
        is_sweep = isinstance(self.column, str) or str(self.file).endswith(".raw")
        return self.axis is not None or (bool(self.file) and is_sweep and self.row is None)

    @property
    def marker(self) -> re.Pattern[str] | None:
        """`after`, in any letter case and spacing. "step 1" is not in "step 10" or "step 1.5"."""
        if self.after is None:
            return None
        words = self.after.split()
        start = r"(?<!\w)" if words[0][0].isalnum() else ""
        end = r"(?!\w|\.\d)" if words[-1][-1].isalnum() else ""
        return re.compile(start + r"[ \t]+".join(map(re.escape, words)) + end, re.IGNORECASE)


def counted(number: int, count: int, what: str) -> int:
    """Return the index of the item `number`, counted from 1, or from −1 at the end."""
    if abs(number) > count:
        raise ValueError(f"it has only {count_of(count, what)}")
    return number - 1 if number > 0 else count + number
