"""The simulator that a study file's `model` describes."""

from pathlib import Path

from lejagrid.formats.columns import Spelling
from lejagrid.formats.schema import Document
from lejagrid.formats.yaml_file import typed
from lejagrid.runner.simulators.command import Command
from lejagrid.runner.simulators.function import PythonFunction
from lejagrid.runner.simulators.simulator import Simulator
from lejagrid.runner.simulators.source import Source

_KINDS_OF_MODEL = {"command", "commands", "python", "umbridge"}


def build_simulator(
    folder: Path,
    model: Document,
    inputs: list[str],
    spelling: Spelling,
    sources: list[Source],
    on_last_line: bool,
) -> Simulator | None:
    if not model:
        return None
    if len(model.keys() & _KINDS_OF_MODEL) != 1:
        raise ValueError("give exactly one of command, commands, python and umbridge")
    options = {key: model[key] for key in ("cwd", "timeout", "exit_codes") if key in model}
    if commands := model.get("commands") or ("command" in model and [model["command"]]):
        templates = model.get("template", ())
        return Command(
            folder, inputs, spelling, sources, on_last_line, commands, templates, **options
        )
    misplaced = model.keys() & {"template", "cwd", "exit_codes", *["timeout"] * ("python" in model)}
    misplaced |= {f"the source of {s.name}" for s in sources if s != Source(s.name, axis=s.axis)}
    if misplaced:
        raise ValueError(f"{min(misplaced)} applies only to a command")
    if "python" in model:
        return PythonFunction(folder, model["python"])
    from lejagrid.runner.simulators.server import UMBridge  # HTTP is slow to import

    server = model["umbridge"]
    return UMBridge(**server | options | {"config": typed(server.get("config"))})
