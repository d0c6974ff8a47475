"""An outside program. It is started without a shell, so names and values are only arguments."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from lejagrid.arrays import Floats
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.columns import Spelling
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.processes import wait_for
from lejagrid.runner.simulators.reading import read_last_line, read_outputs
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.source import Source
from lejagrid.runner.simulators.template import PATHS, Template, fill, placeholders
from lejagrid.runner.simulators.texts import STDERR, STDOUT, last_words

_SCRIPTS = (".py", ".sh", ".m", ".jl", ".r", ".pl", ".rb", ".js", ".lua", ".tcl", ".edp", ".jar")
_SHELL_OPERATORS = {"|", ">", ">>", "<", "&&", "||", ";", "2>&1"}


class Command(Simulator):
    """Programs that run one after the other. `spelling` says how to write the inputs.

    `sources` say where each output is, unless they are all `on_last_line`.
    """

    def __init__(
        self,
        folder: Path,
        inputs: Sequence[str],
        spelling: Spelling,
        sources: Sequence[Source],
        on_last_line: bool,
        commands: Sequence[str | list[str]],
        templates: Sequence[str] = (),
        cwd: str = "study",
        timeout: float | None = None,
        exit_codes: Sequence[int] = (0,),
    ) -> None:
        self._folder, self._inputs, self._spelling = folder, tuple(inputs), spelling
        self._sources, self.finds_outputs = sources, not on_last_line
        self._in_own_folder, self._timeout, self._exit_codes = cwd == "run", timeout, exit_codes
        self._commands = [_arguments(command) for command in commands]
        self._templates = [Template(folder / name) for name in templates]
        self.description = " && ".join(map(shlex.join, self._commands))
        self.files = (*self._scripts(), *(template.path for template in self._templates))

        words = "\n".join(word for arguments in self._commands for word in arguments)
        used = placeholders("\n".join([words, *(t.text for t in self._templates)]), inputs)
        if self._templates and not (self._in_own_folder or used & {"input_file", "run_dir"}):
            raise ValueError("pass the filled template as {input_file}, or set cwd: run")
        if "input_file" in used and not self._templates:
            raise ValueError("{input_file} needs a template")
        if len({template.path.name for template in self._templates}) < len(self._templates):
            raise ValueError("two templates have the same file name")
        writes_files = any(source.file for source in sources)
        if writes_files and not (self._in_own_folder or used & {"input_file", "run_dir"}):
            raise ValueError("an output's file is read in the run's own folder, so set cwd: run")
        self.cautions = tuple(
            f"The command never receives the input {{{name}}}, so it can have no effect."
            for name in inputs
            if name not in used
        )

    def run(self, point: Floats, folder: Path) -> Any:
        input_file = folder / (self._templates[0].path.name if self._templates else "")
        values = dict(zip(PATHS, map(str, (input_file, folder, self._folder)), strict=True))
        cells = self._spelling.cells(self._inputs, point.tolist())
        values |= {name: str(cell) for name, cell in zip(self._inputs, cells, strict=True)}
        for template in self._templates:
            template.write(folder, values)
        for command in self._commands:
            status = self._execute([fill(argument, values) for argument in command], folder)
            if status not in self._exit_codes:
                ending = f"signal {-status}" if status < 0 else f"status {status}"
                who = command[0] if len(self._commands) > 1 else "the command"
                advice = self._advice(status, folder) if command is self._commands[-1] else ""
                raise ModelError(f"{who} ended with {ending}{advice}{last_words(folder)}")
        return self._read(folder)

    def _read(self, folder: Path) -> dict[str, Reading]:
        if self.finds_outputs:
            return read_outputs(self._sources, folder)
        return read_last_line([source.name for source in self._sources], folder)

    def _advice(self, status: int, folder: Path) -> str:
        """Some solvers end with an error status after a good run, as ngspice does without quit."""
        with suppress(ModelError):
            if status > 0 and self._read(folder):
                codes = sorted({*self._exit_codes, status})
                return (
                    f", though all outputs were found. If that is normal, set exit_codes: {codes}"
                )
        return ""

    def _scripts(self) -> list[Path]:
        """Return the study's own programs that the commands name."""
        found = []
        for arguments in self._commands:
            local = [self._folder / word.replace("{study_dir}", ".") for word in arguments]
            found += [p for k, p in enumerate(local) if k == 0 or p.suffix.lower() in _SCRIPTS]
        return [path for path in found if os.path.isfile(path)]  # noqa: PTH113

    def _execute(self, arguments: list[str], folder: Path) -> int:
        # Beside our own interpreter is the last place to look, so "python" is always found.
        path = os.pathsep.join([os.environ.get("PATH", ""), str(Path(sys.executable).parent)])
        local = self._folder / arguments[0]
        program = (os.sep not in arguments[0] and shutil.which(arguments[0], path=path)) or local
        with (folder / "command.log").open("a", encoding="utf-8") as log:
            print(shlex.join(arguments), file=log)
        with (folder / STDOUT).open("ab") as out, (folder / STDERR).open("ab") as err:
            try:
                process = subprocess.Popen(
                    [program, *arguments[1:]],
                    cwd=folder if self._in_own_folder else self._folder,
                    stdin=subprocess.DEVNULL,
                    stdout=out,
                    stderr=err,
                    start_new_session=True,  # so that its own children can be ended with it
                )
            except OSError as error:
                raise SetupError(f"cannot start {arguments[0]!r}: {error.strerror}") from None
        try:
            return wait_for(process, folder, self._timeout)
        except subprocess.TimeoutExpired:
            raise ModelError(f"it timed out: the time limit is {self._timeout:g} s") from None


def _arguments(command: str | list[str]) -> list[str]:
    arguments = shlex.split(command) if isinstance(command, str) else command
    if not arguments:
        raise ValueError("the command is empty")
    if operators := _SHELL_OPERATORS & set(arguments):
        advice = "list them under commands" if operators <= {"&&", ";"} else "use a script"
        raise ValueError(f"no shell runs the command, so {min(operators)} means nothing; {advice}")
    return arguments
