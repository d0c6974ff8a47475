"""A worker's own copy of each result, which outlives a client that is killed before storing it."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import filelock

from lejagrid.arrays import Floats, Values
from lejagrid.formats.atomic import write_once
from lejagrid.formats.layout import Layout
from lejagrid.formats.npz import read_archive, write_archive
from lejagrid.runner.executors.calls import run_name
from lejagrid.runner.facts import NOTHING
from lejagrid.runner.observations import Observations
from lejagrid.runner.places import Located, read_findings
from lejagrid.sampling.runs import Role, Run


class Receipts:
    """Files in a study's `logs`. Those of another model than `identity` are left alone."""

    def __init__(self, logs: Path, identity: Mapping[str, str]) -> None:
        facts = {name: text for name, text in identity.items() if text != NOTHING}
        model = hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:12]
        self.model, self._logs = model, logs
        self._observed = f"observed-{model}"
        self.layout_file = logs / f"layout-{model}.json"
        self.places_file = logs / f"places-{model}.json"

    def findings(self) -> dict[str, Located] | None:
        """Return what the first run read, and where."""
        return read_findings(self.places_file)

    def layout(self) -> Layout | None:
        """Return the layout that the first run left."""
        exists = self.layout_file.exists()
        return Layout.parse(self.layout_file.read_text("utf-8")) if exists else None

    def write(self, run_id: int, point: Floats, value: Values) -> None:
        with suppress(OSError):  # the result is still on its way to the store
            arrays = {"id": run_id, "point": point, "values": value[None]}
            write_archive(self._path(run_id, point), arrays)

    def find(self, run_id: int, point: Floats) -> Values | None:
        found = _read(self._path(run_id, point))
        return None if found is None else found.value

    def key(self, run_id: int, point: Floats) -> str:
        """Return what names this run of this model, in every process."""
        return f"{self.model}-{run_name(run_id, point)}"

    def lock(self, run_id: int, point: Floats) -> filelock.BaseFileLock:
        """Return the lock that a worker holds while it makes this run."""
        return filelock.FileLock(self._path(run_id, point).with_suffix(".lock"))

    def discard(self, run_id: int, point: Floats) -> None:
        path = self._path(run_id, point)
        path.unlink(missing_ok=True)
        path.with_suffix(".lock").unlink(missing_ok=True)

    def left(self) -> Iterator[tuple[Path, Run]]:
        """Yield each receipt that can be read."""
        for path in sorted(self._logs.glob(f"finished-{self.model}-*.npz")):
            if found := _read(path):
                yield path, found

    def observe(self, observations: Observations) -> None:
        if any(observations):
            # Runs that observe the same share a file, which the client may take at any moment.
            text = str(observations)
            digest = hashlib.sha256(text.encode()).hexdigest()[:32]
            with suppress(FileNotFoundError):
                write_once(self._logs / f"{self._observed}-{digest}.json", text)

    def observation_files(self) -> list[Path]:
        return list(self._logs.glob(f"{self._observed}-*.json"))

    def _path(self, run_id: int, point: Floats) -> Path:
        return self._logs / f"finished-{self.key(run_id, point)}.npz"


def _read(path: Path) -> Run | None:
    try:
        with read_archive(path, "a result") as archive:
            run_id = int(archive.take("id", "i")) if "id" in archive else -1
            point, value = archive.finite("point", None), archive.values("values", 1)[0]
            return Run(point, Role.OTHER, value=value, id=run_id)
    except (OSError, ValueError):
        return None
