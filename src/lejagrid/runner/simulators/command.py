"""An outside program. It is started without a shell, so names and values are only arguments."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from lejagrid.arrays import Floats
from lejagrid.errors import LostError, ModelError, SetupError
from lejagrid.formats.columns import Spelling
from lejagrid.runner.facts import INCLUDED, NOTHING
from lejagrid.runner.losses import killing_signal
from lejagrid.runner.readings import Reading
from lejagrid.runner.simulators.batch_commands import failed_task, settled_jobs
from lejagrid.runner.simulators.failure_messages import FailureMessages
from lejagrid.runner.simulators.input_files import InputFiles
from lejagrid.runner.simulators.processes import wait_for
from lejagrid.runner.simulators.reading import read_last_line, read_outputs
from lejagrid.runner.simulators.simulator import Simulator, digest
from lejagrid.runner.simulators.source import Source
from lejagrid.runner.simulators.template import PATHS, SEED, Seed, fill, placeholders
from lejagrid.runner.simulators.texts import STDERR, STDOUT, Text, Texts, last_words

_SCRIPTS = (".py", ".sh", ".m", ".jl", ".r", ".pl", ".rb", ".js", ".lua", ".tcl", ".edp", ".jar")
_SHELL_OPERATORS = {"|", ">", ">>", "<", "&&", "||", ";", "2>&1"}
_PROGRAM_MARKS = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"#!")  # Linux, macOS
_MPI_LAUNCHERS = ("mpirun", "mpiexec", "srun")
_COMMAND_LOG = "command.log"
# Before version 41, ngspice says this and ends with status 1 if a .control block lacks quit.
_NO_QUIT = '".fourier" lines; no simulations run'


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
        files: InputFiles,
        messages: FailureMessages,
        cwd: str = "study",
        timeout: float | None = None,
        exit_codes: Sequence[int] = (0,),
    ) -> None:
        self._folder, self._inputs, self._spelling = folder, tuple(inputs), spelling
        self._sources, self.finds_outputs = sources, not on_last_line
        self._in_own_folder, self._timeout, self._exit_codes = cwd == "run", timeout, exit_codes
        self._commands = [_arguments(command) for command in commands]
        self._files, self._messages = files, messages
        self.description = " && ".join(map(shlex.join, self._commands))
        self.starts_mpi = any(Path(words[0]).name in _MPI_LAUNCHERS for words in self._commands)
        self.files = (*self._scripts(), *files.paths)
        programs = [path for path in self._launched_programs() if path not in self.files]
        self.included = (*files.included, *programs)
        if files.start_up and self._in_own_folder:  # older releases' runs did without it then
            self.files += (files.start_up,)
        elif files.start_up:
            self.included += (files.start_up,)
        added = json.dumps(sorted(messages.added)) if messages.added else NOTHING
        self.facts = files.facts | {"the failure messages": added}
        # As included files, since a store that has not noted those is not refused for it.
        self.facts |= {INCLUDED + os.path.relpath(path, folder): digest(path) for path in programs}

        words = [word for arguments in self._commands for word in arguments]
        others = [name for name in inputs if not (files.netlist and name in files.netlist.targets)]
        text = "\n".join([*words, *(template.text for template in files.templates)])
        self.placeholders = placeholders(text, others)
        used = {placeholder.name for placeholder in self.placeholders}
        self._check_paths(words, used)
        self.is_random = files.is_random or (SEED in used and SEED not in inputs)
        self.cautions = tuple(files.cautions) + tuple(
            f"The command never receives the input {{{name}}}, so it can have no effect."
            for name in others
            if name not in used
        )

    def run(self, point: Floats, folder: Path, seed: int | None) -> Any:
        input_file = folder / (self._files.paths[0].name if self._files.paths else "")
        values: dict[str, float | str] = {}
        if not self._files.leaves_seed_to_solver:
            values[SEED] = Seed(seed or 1)
        values |= zip(PATHS, map(str, (input_file, folder, self._folder)), strict=True)
        values |= zip(self._inputs, self._spelling.cells(self._inputs, point.tolist()), strict=True)
        self._files.write(folder, values, seed)
        try:
            for command in self._commands:
                texts = self._run_one(command, values, folder)
            return self._read(texts)
        except subprocess.TimeoutExpired:
            raise ModelError(f"it timed out: the time limit is {self._timeout:g} s") from None
        except ModelError as error:
            # A script may well go on after its solver is killed, and then fail for lack of results.
            line = self._messages.kill_in(Texts(folder)[STDERR])
            if line and not isinstance(error, LostError):
                raise LostError(f"one of its programs was killed: {line}") from None
            raise

    def _run_one(self, command: list[str], values: dict[str, float | str], folder: Path) -> Texts:
        """Return the files that it leaves, or raise ModelError."""
        arguments = [fill(argument, values) for argument in command]
        status, texts = self._execute(arguments, folder), Texts(folder)
        logs = [texts[path] for path in self._logs(arguments, folder)]
        who = command[0] if len(self._commands) > 1 else "the command"
        self._raise_if_ended_early(who, status, texts, logs)
        if line := self._messages.first_in(logs):
            raise ModelError(f"the solver gave up: {line}{last_words(folder, but=line)}")
        lacks_quit = status == 1 and any(_NO_QUIT in text.log for text in logs)
        if status not in self._exit_codes and not (lacks_quit and self._files.netlist):
            ending = f"signal {-status}" if status < 0 else f"status {status}"
            is_last = command is self._commands[-1]
            advice = self._advice(status, texts, lacks_quit) if is_last else ""
            raise ModelError(f"{who} ended with {ending}{advice}{last_words(folder)}")
        return texts

    def _raise_if_ended_early(self, who: str, status: int, texts: Texts, logs: list[Text]) -> None:
        """Ask Slurm first: srun has status 0 if the solver does, though that was told to stop."""
        jobs, cancellation = settled_jobs(texts), self._messages.cancellation_in(logs)
        for job in jobs:
            if job.loss:
                raise job.loss
        is_good = status in self._exit_codes
        is_step_alone = cancellation is None or (jobs and " DUE TO " not in cancellation)
        if not is_good and is_step_alone and (task := failed_task(texts)):
            raise ModelError(f"{who} failed in {task}{last_words(texts.folder)}")
        if not is_good and (name := killing_signal(status)):
            raise LostError(f"{who} was killed by {name}{last_words(texts.folder)}")
        if cancellation:
            raise LostError(cancellation)

    def _check_paths(self, words: Sequence[str], used: set[str]) -> None:
        """Refuse a command that would not see its run's own files."""
        finds_own_files = self._in_own_folder or used & {"input_file", "run_dir"}
        if netlist := self._files.netlist:
            given = [word for word in words if "{study_dir}" in word or not self._in_own_folder]
            names_original = netlist.path.resolve() in (self._local(w).resolve() for w in given)
            if names_original or not finds_own_files:
                raise ValueError("the command must run the netlist's copy, which is {input_file}")
        if self._files.templates and not finds_own_files:
            raise ValueError("pass the filled template as {input_file}, or set cwd: run")
        if "input_file" in used and not self._files.paths:
            raise ValueError("{input_file} needs a template or a netlist")
        if any(source.file for source in self._sources) and not finds_own_files:
            raise ValueError("an output's file is read in the run's own folder, so set cwd: run")

    def _read(self, texts: Texts) -> dict[str, Reading]:
        if self.finds_outputs:
            return read_outputs(self._sources, texts)
        return read_last_line([source.name for source in self._sources], texts[STDOUT])

    def _logs(self, arguments: Sequence[str], folder: Path) -> list[Path]:
        """Return all the files of this run in which the solver may have reported a failure."""
        names = [STDERR, STDOUT, *(source.file for source in self._sources if source.file)]
        names += [name for option, name in pairwise(arguments) if option in ("-o", "--output")]
        paths = dict.fromkeys([*(folder / name for name in names), *sorted(folder.glob("*.log"))])
        given = {_COMMAND_LOG, *(path.name for path in self._files.paths)}
        own = (path for path in paths if path.is_relative_to(folder) and path.name not in given)
        return [path for path in own if os.path.isfile(path)]  # noqa: PTH113

    def _advice(self, status: int, texts: Texts, lacks_quit: bool) -> str:
        """Some solvers end with an error status after a good run."""
        with suppress(ModelError):
            if status > 0 and self._read(texts):
                codes = sorted({*self._exit_codes, status})
                remedy = f"If every good run ends with this code, set exit_codes: {codes}"
                if lacks_quit:
                    remedy = "End the .control block with quit $sim_status"
                return f", though all outputs were found. {remedy}"
        return ""

    def _local(self, word: str) -> Path:
        return self._folder / word.replace("{study_dir}", ".")

    def _scripts(self) -> list[Path]:
        """Return the study's own programs that the commands name."""
        found = []
        for arguments in self._commands:
            local = map(self._local, arguments)
            found += [p for k, p in enumerate(local) if k == 0 or p.suffix.lower() in _SCRIPTS]
        return [path for path in found if os.path.isfile(path)]  # noqa: PTH113

    def _launched_programs(self) -> list[Path]:
        """Return the programs that are arguments of another, as a solver is of mpirun."""
        paths = (self._local(word) for arguments in self._commands for word in arguments[1:])
        return list(filter(_is_program, paths))

    def _execute(self, arguments: list[str], folder: Path) -> int:
        # Beside our own interpreter is the last place to look, so "python" is always found.
        path = os.pathsep.join([os.environ.get("PATH", ""), str(Path(sys.executable).parent)])
        local = self._folder / arguments[0]
        program = (os.sep not in arguments[0] and shutil.which(arguments[0], path=path)) or local
        with (folder / _COMMAND_LOG).open("a", encoding="utf-8") as log:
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
        return wait_for(process, folder, self._timeout)


def _is_program(path: Path) -> bool:
    """On some disks every file is executable, so its first bytes count too."""
    with suppress(OSError):
        if path.is_file() and os.access(path, os.X_OK):
            with path.open("rb") as file:
                return file.read(4).startswith(_PROGRAM_MARKS)
    return False


def _arguments(command: str | list[str]) -> list[str]:
    arguments = shlex.split(command) if isinstance(command, str) else command
    if not arguments:
        raise ValueError("the command is empty")
    if operators := _SHELL_OPERATORS & set(arguments):
        advice = "list them under commands" if operators <= {"&&", ";"} else "use a script"
        raise ValueError(f"no shell runs the command, so {min(operators)} means nothing; {advice}")
    return arguments
