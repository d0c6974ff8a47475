"""The manual's snippets run, its links lead somewhere, and it covers the public names."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lejagrid as lg
from lejagrid import iga
from lejagrid.models import magnet, waveguide

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python")], ids=lambda page: page.name
)
def test_python_snippets(page):
    exec("\n".join(blocks(page, "python")), {})


def commands(page):
    """Return the blocks that start with `lejagrid`; `snakemake` has tests of its own."""
    return [block for block in blocks(page, "sh") if block.startswith("lejagrid")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_lejagrid_commands(page):
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("out"))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["sh", "-ec", "\n".join(commands(page))], env=os.environ | {"PATH": path}, check=True
    )


@each_page
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("module", [lg, iga, magnet, waveguide], ids=lambda module: module.__name__)
def test_every_public_name_is_documented_with_an_example(module):
    api = (ROOT / "docs/api.md").read_text()
    for name in module.__all__:
        assert name in api
        assert name.isupper() or re.search(">>>|has an example", getattr(module, name).__doc__), (
            name
        )
