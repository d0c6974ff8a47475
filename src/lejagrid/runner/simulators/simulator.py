"""What a kind of model must provide."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from lejagrid.arrays import Floats


class Simulator(ABC):
    """A model of one point. It is pickled, and may run in another process or on another host."""

    description: str
    files: tuple[Path, ...] = ()  # those whose content defines the model
    included: tuple[Path, ...] = ()  # those that they include, which are among the `facts`
    cautions: tuple[str, ...] = ()  # what looks wrong in its definition
    facts: Mapping[str, str] = MappingProxyType({})  # what else tells it from another model
    is_random = False  # whether it is known to draw random numbers of its own
    starts_mpi = False  # whether it is known to start several processes
    pause = 0.0  # seconds before a second attempt; this doubles with each further one

    @abstractmethod
    def run(self, point: Floats, folder: Path, seed: int | None) -> Any:
        """Return the outputs at a (d,) point; `folder` is empty, and is kept if this fails.

        `seed` is for the solver's own random numbers. A trial outside a study has none.
        """


def digest(path: Path) -> str:
    """Return a short hash of a file's content, whatever its line ends."""
    with path.open("rb") as file:
        hashed = hashlib.sha256()
        for line in file:
            hashed.update(line.replace(b"\r\n", b"\n"))
    return hashed.hexdigest()[:12]
