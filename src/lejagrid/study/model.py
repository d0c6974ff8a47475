"""The simulator that a study file's `model` describes."""

from collections.abc import Collection
from pathlib import Path

from lejagrid.formats.columns import Spelling
from lejagrid.formats.schema import Document
from lejagrid.formats.yaml_file import typed
from lejagrid.runner.simulators.command import Command
from lejagrid.runner.simulators.failure_messages import FailureMessages
from lejagrid.runner.simulators.function import PythonFunction
from lejagrid.runner.simulators.input_files import InputFiles
from lejagrid.runner.simulators.netlist import Netlist
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.source import Source
from lejagrid.runner.simulators.template import Template, placeholders

NGSPICE = "ngspice -b {input_file}"
_KINDS_OF_MODEL = {"command", "commands", "python", "umbridge"}
_OF_COMMANDS = {"template", "netlist", "cwd", "exit_codes", "failure_messages", "harmless_messages"}


def build_simulator(
    folder: Path,
    model: Document,
    inputs: list[str],
    spelling: Spelling,
    sources: list[Source],
    on_last_line: bool,
    files: InputFiles | None,
) -> Simulator | None:
    if not model:
        return None
    if files and (netlist := files.netlist):
        writes_files = netlist.writes_files or any(source.file for source in sources)
        defaults = {} if model.keys() & _KINDS_OF_MODEL else {"command": NGSPICE}
        model = defaults | {"cwd": "run" if writes_files else "study"} | model
    if len(model.keys() & _KINDS_OF_MODEL) != 1:
        raise ValueError("give exactly one of command, commands, python and umbridge")
    options = {key: model[key] for key in ("cwd", "timeout", "exit_codes") if key in model}
    if commands := _commands(model):
        assert files is not None
        messages = FailureMessages(
            model.get("failure_messages", ()), model.get("harmless_messages", ())
        )
        return Command(
            folder, inputs, spelling, sources, on_last_line, commands, files, messages, **options
        )
    misplaced = model.keys() & {*_OF_COMMANDS, *["timeout"] * ("python" in model)}
    misplaced |= {f"the source of {source.name}" for source in sources if source.is_in_text}
    if misplaced:
        raise ValueError(f"{min(misplaced)} applies only to a command")
    if "python" in model:
        return PythonFunction(folder, model["python"])
    from lejagrid.runner.simulators.server import UMBridge  # HTTP is slow to import

    server = model["umbridge"]
    return UMBridge(**server | options | {"config": typed(server.get("config"))})


def read_input_files(
    folder: Path, model: Document, inputs: list[str], netlist: Netlist | None
) -> InputFiles | None:
    """Return None for a model that is no command."""
    if not (netlist or _commands(model)):
        return None
    return InputFiles(folder, inputs, netlist, model.get("template", ()))


def placeholder_names(folder: Path, model: Document) -> Collection[str]:
    """Return the names that stand in braces in the commands and the templates."""
    texts = [
        command if isinstance(command, str) else " ".join(command) for command in _commands(model)
    ]
    texts += [Template(folder / name).text for name in model.get("template", ())]
    return {placeholder.name for placeholder in placeholders("\n".join(texts), ())}


def _commands(model: Document) -> list[str | list[str]]:
    return model.get("commands") or ([model["command"]] if "command" in model else [])
