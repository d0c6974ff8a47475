"""The files that a template includes, which define the model as much as it does."""

import glob
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from lejagrid.formats.spice.deck import find_file, source_path, start_up_file
from lejagrid.formats.text import decode, read_bytes
from lejagrid.limits import MAX_INCLUDES, MAX_TEXT_BYTES

# As SPICE, CalculiX and Abaqus, and Gmsh and GetDP write it.
_INCLUDE = re.compile(
    r"""^[ \t]*(?:\.(?:inc\w*|lib)[ \t]+|\*include[ \t]*,[ \t]*input[ \t]*=[ \t]*"""
    r"|(?:include|merge)[ \t]+)"
    r"""(?:"([^"\n]+)"|'([^'\n]+)'|([^\s;,]+))""",
    re.IGNORECASE | re.MULTILINE,
)


def included_files(template: Path, folder: Path) -> list[Path]:
    """Return those that exist, at any depth. One that does not is for the solver to report."""
    others = [template.parent, *source_path(start_up_file(folder))]
    found, waiting = {template.resolve(): template}, [template]
    while waiting:
        path = waiting.pop(0)
        if path.stat().st_size > MAX_TEXT_BYTES:  # a mesh
            continue
        for groups in _INCLUDE.findall(decode(read_bytes(path, MAX_TEXT_BYTES))):
            for included in _candidates("".join(groups), [folder, path.parent, *others]):
                if found.setdefault(included.resolve(), included) is included:
                    waiting.append(included)
        if len(found) > MAX_INCLUDES:
            raise ValueError(f"{template.name} includes over the limit of {MAX_INCLUDES:,} files")
    return list(found.values())[1:]


def _candidates(name: str, folders: Sequence[Path]) -> Iterator[Path]:
    """With a placeholder for a choice, as in {corner}.inc, any file that fits may be read."""
    name = name.replace("{study_dir}", str(folders[0]))
    if path := find_file(name, folders):
        yield path
    elif "{" in name and "{run_dir}" not in name and not name.endswith("}"):
        pattern = re.sub(r"\{[^{}]*\}", "*", glob.escape(name))
        matches = glob.glob(pattern, root_dir=folders[0])  # noqa: PTH207
        yield from (path for own in sorted(matches) if (path := folders[0] / own).is_file())
