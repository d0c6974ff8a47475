"""What a study file asks of `optimize`."""

from lejagrid.errors import naming
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.methods.optimization import Task
from lejagrid.optimization.aim import Aim
from lejagrid.runner.simulators.command import Command
from lejagrid.study.definition import Study, read_input
from lejagrid.study.number_formats import check_formats

_TRIED_DESIGNS = 4


def task_of(study: Study) -> Task:
    keys = study.aim or {}
    with naming(study.path):
        if study.method == "grid":
            raise ValueError("optimize needs method: quantify, and not the grid alone")
        space = DesignSpace(study.entries)
        with naming("optimize"):
            minimize, maximize, min_yield = map(keys.get, ("minimize", "maximize", "min_yield"))
            aim = Aim.of(minimize, maximize, min_yield, space.has_prices)
            aim.check_name([output.name for output in study.declared.named])
        if isinstance(study.simulator, Command):
            _check_formats(study, study.simulator, space)
    return Task(space, aim)


def _check_formats(study: Study, command: Command, space: DesignSpace) -> None:
    """A format that suits the given values may round those of another design."""
    for design in space.from_unit(sobol_points(len(space.variables), _TRIED_DESIGNS, [0])):
        entries = space.entries_at(space.rounded(design))
        inputs = {name: read_input(name, entries[name], study.folder) for name in space.inputs}
        check_formats(command.placeholders, inputs, study.spelling)
