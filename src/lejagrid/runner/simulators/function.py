"""A Python function, named as file.py:function or package.module:function."""

import importlib
import os
import runpy
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from lejagrid.arrays import Floats
from lejagrid.errors import SetupError
from lejagrid.formats.text import suggestion
from lejagrid.runner.simulators.simulator import Simulator, digest


class PythonFunction(Simulator):
    """The function takes (n, d) points, as in `adapt`. It is imported only where it runs."""

    def __init__(self, folder: Path, reference: str) -> None:
        self._folder, self.description = folder, reference
        self._module, _, self._name = reference.rpartition(":")
        if not self._module or not self._name.isidentifier():
            raise ValueError(f"expected file.py:function or module:function, not {reference!r}")
        if self._module.endswith(".py"):
            self.files = (folder / self._module,)
        elif (local := folder / f"{self._module.replace('.', '/')}.py").is_file():
            self.files = (local,)
        self._version = tuple(map(digest, self.files))

    def run(self, point: Floats, folder: Path, seed: int | None) -> Any:
        os.chdir(self._folder)
        return self.load()(point[None].copy())

    def load(self) -> Callable[..., Any]:
        return _load(self._folder, self._module, self._name, self._version)


@cache
def _load(folder: Path, module: str, name: str, version: tuple[str, ...]) -> Callable[..., Any]:
    """`version` makes a long-lived worker load a file again once it has changed."""
    if module.endswith(".py"):
        sys.path.insert(0, str((folder / module).parent))
        names = runpy.run_path(str(folder / module), run_name=Path(module).stem)
    else:
        sys.path.insert(0, str(folder))
        imported = importlib.import_module(module)
        names = dict(vars(imported))
        if hasattr(imported, name):  # it may load that only now
            names[name] = getattr(imported, name)
    if not callable(names.get(name)):
        raise SetupError(f"{module} has no function {name!r}{suggestion(name, names)}")
    return names[name]
