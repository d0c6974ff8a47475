"""The files that each run of a command gets, and all others that they depend on."""

import hashlib
import os
import shutil
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from lejagrid.formats.spice.deck import start_up_file
from lejagrid.formats.spice.seeds import first_random
from lejagrid.runner.facts import INCLUDED, NOTHING, TARGETS
from lejagrid.runner.simulators import spice_templates
from lejagrid.runner.simulators.includes import included_files
from lejagrid.runner.simulators.netlist import Netlist
from lejagrid.runner.simulators.simulator import digest
from lejagrid.runner.simulators.template import SEED, Fillings, Template


class InputFiles:
    """A netlist, templates, both or neither. `folder` is the study's."""

    def __init__(
        self, folder: Path, inputs: Sequence[str], netlist: Netlist | None, templates: Sequence[str]
    ) -> None:
        self._folder, self.netlist = folder, netlist
        self.templates = [Template(folder / name) for name in templates]
        template_paths = [template.path for template in self.templates]
        self.paths = [netlist.path, *template_paths] if netlist else template_paths
        if len({path.name for path in self.paths}) < len(self.paths):
            raise ValueError("two templates have the same file name")
        self.start_up = start_up_file(*([netlist.path.parent] if netlist else []), folder)

        included = [path for own in template_paths for path in included_files(own, folder)]
        cards = spice_templates.spice_cards([*template_paths, *included])
        spice_templates.check_parameters(cards, template_paths, inputs)
        self.leaves_seed_to_solver = SEED in spice_templates.fixed_parameters(cards, [SEED])
        random = first_random(cards)
        self.cautions = (
            spice_templates.seed_cautions(cards, random, self.start_up) if random else []
        )
        self.is_random = random is not None and SEED not in inputs
        if netlist:
            self.is_random |= netlist.is_random
            included += [*netlist.included, *netlist.attachments.values()]
            self.cautions += netlist.cautions
        self.included = [path for path in dict.fromkeys(included) if path not in self.paths]

    @cached_property
    def facts(self) -> dict[str, str]:
        """What tells them from those of another model, beside their own content."""
        facts = {INCLUDED + os.path.relpath(p, self._folder): digest(p) for p in self.included}
        # This notices a file that is now found in another folder.
        together = hashlib.sha256("".join(facts.values()).encode()).hexdigest()[:12]
        facts["all included files"] = together if facts else NOTHING
        facts[".spiceinit"] = digest(self.start_up) if self.start_up else NOTHING
        if self.netlist:
            facts[TARGETS] = ", ".join(self.netlist.targets.values())
        return facts

    def write(self, folder: Path, values: Fillings, seed: int | None) -> None:
        copies = {self.start_up.name: self.start_up} if self.start_up else {}
        for name, path in (copies | (self.netlist.attachments if self.netlist else {})).items():
            if (target := (folder / name).resolve()).is_relative_to(folder.resolve()):
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)
        if self.netlist:
            self.netlist.write(folder, values, seed)
        for template in self.templates:
            template.write(folder, values)
