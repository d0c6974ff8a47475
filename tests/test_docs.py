"""The manual's snippets run, its links lead somewhere, and it covers the public names."""

import re
import shutil
from pathlib import Path

import pytest

import lejagrid as lg
from lejagrid import iga
from lejagrid.models import magnet, waveguide
from lejagrid.study.definition import read_study

from helpers import ROOT, blocks, shell

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.mark.filterwarnings("ignore:The rate out of spec rests on", "ignore:.*aimed at the spec")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python")], ids=lambda page: page.name
)
def test_python_snippets(page):
    exec("\n".join(blocks(page, "python")), {})


def commands(page):
    """The tutorials run in test_real_solvers.py and test_workflow.py."""
    if page.name.startswith("tutorial"):
        return []
    return [block for block in blocks(page, "sh") if block.startswith("lejagrid")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_lejagrid_commands(page):
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("out"))
    shell("\n".join(commands(page)))


def test_the_study_file_of_the_reference():
    (text,) = blocks(ROOT / "docs/your-model.md", "yaml")
    Path("study.yaml").write_text(text)
    Path("sallen_key.cir").write_text("R1 in out {R1}\nC1 out 0 {C1}\n")
    assert list(read_study(Path("study.yaml")).inputs) == ["R1", "C1"]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


@pytest.mark.parametrize("name", ["CONTRIBUTING.md", "docs/method.md", "docs/architecture.md"])
def test_the_source_files_that_a_page_names_exist(name):
    for file in re.findall(r"`([\w/]+\.py)`", (ROOT / name).read_text()):
        assert (ROOT / file).exists() or any(ROOT.glob(f"src/**/{file}")), file


@pytest.mark.parametrize("module", [lg, iga, magnet, waveguide], ids=lambda module: module.__name__)
def test_every_public_name_is_documented_with_an_example(module):
    api = (ROOT / "docs/api.md").read_text()
    for name in module.__all__:
        assert name in api
        assert name.isupper() or re.search(">>>|has an example", getattr(module, name).__doc__), (
            name
        )
