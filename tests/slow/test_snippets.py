"""The manual's snippets print what it shows. Those of real solvers and the workflow run there."""

import shutil

import pytest

from helpers import ROOT, shell
from snippets import PAGES, assert_shows, snippets


def commands(page):
    with_solvers = "rare-failures.md", "clusters.md"
    if page.name.startswith("tutorial") or page.name in with_solvers:
        return []
    return [own for own in snippets(page, "sh") if own[0].startswith(("lejagrid", "printf"))]


@pytest.mark.filterwarnings("ignore:The rate out of spec rests on", "ignore:.*aimed at the spec")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if snippets(page, "python")], ids=lambda page: page.name
)
def test_python_snippets(page, capsys):
    names = {}
    for code, shown in snippets(page, "python"):
        exec(code, names)
        assert_shows(capsys.readouterr().out, shown or "")


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_lejagrid_commands(page):
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("out"))
    for code, shown in commands(page):
        assert_shows(shell(code), shown or "...")
