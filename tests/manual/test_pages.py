"""The manual's links lead somewhere, and it covers the public names."""

import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import lejagrid as lg
from lejagrid import iga
from lejagrid.models import magnet, waveguide
from lejagrid.study.definition import read_study

from helpers import ROOT, blocks
from snippets import OUTPUT, PAGES, assert_shows, snippets

API = (ROOT / "docs/api.md").read_text()
ENTRIES = re.findall(r"auto\w+:: ([\w.]+)\S*(?:\n +:members:(.*(?:\n +.*)*))?", API)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_each_output_follows_a_snippet_and_each_print_has_one(page):
    python, commands = snippets(page, "python"), snippets(page, "sh")
    assert all(shown for code, shown in python if "print(" in code)
    assert sum(bool(shown) for _, shown in python + commands) == page.read_text().count(OUTPUT)


@pytest.mark.parametrize(
    "printed",
    [
        "R1: 84.0% (83.5 to 84.4), 12 runs\n",
        "first\nR2: 84.0% (83.5 to 84.4), 12 runs, 0.125\n",
        "first\nR1: 86.0% (85.5 to 86.4), 12 runs, 0.125\n",
        "first\nR1: 84.0% (83.5 to 84.4), 13 runs, 0.125\n",
        "first\nR1: 84.0% (83.5 to 84.4), 12 runs, 0.129\n",
        "first\nR1: 84.0% (83.5 to 84.4), 12 runs, -0.125\n",
        "first\nR1: 84.0% (83.5 to 84.4), 12 runs, 0.125\nmore\n",
    ],
)
def test_the_comparison_of_outputs_can_fail(printed):
    shown = "...\nR1: 84.0% (83.5 to 84.4), 12 runs, 0.125\n"
    assert_shows("a\nb\nR1:  84.31% (83.9 to 84.7), 12 runs, 0.126\n", shown)
    with pytest.raises(AssertionError):
        assert_shows(printed, shown)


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
def test_every_public_name_is_on_the_page_with_an_example(module):
    for name in module.__all__:
        if name.isupper():
            assert f"{module.__name__.split('.')[-1]}.{name}`" in API
        else:
            assert f"{module.__name__}.{name}" in dict(ENTRIES)
            assert re.search(">>>|has an example", getattr(module, name).__doc__), name


@pytest.mark.parametrize(("name", "members"), ENTRIES, ids=dict(ENTRIES))
def test_every_parameter_is_documented(name, members):
    public = pkgutil.resolve_name(name)
    class_text = inspect.getdoc(public)
    documented = [getattr(public, member) for member in re.findall(r"\w+", members)]
    if public not in (lg.Result, lg.Design, lg.Surrogate, lg.ModelError):  # users do not make these
        documented.append(public)
    for own in documented:
        text = inspect.getdoc(own)
        assert text, own
        listed = re.findall(r"^\*?([\w, ]+)\n    ", text, re.MULTILINE)
        names = {"self", *", ".join(listed).split(", ")}
        names |= set(re.findall(r"methods take `(\w+)`", class_text))
        assert not callable(own) or inspect.signature(own).parameters.keys() <= names, own
