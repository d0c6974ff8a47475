"""The manual as a site. Its source is the repository, so links work as they do in Markdown."""

import re
from typing import Any

project = "lejagrid"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "docs",
    "docs/*.md",
    "results",
    "results/README.md",
]
myst_heading_anchors = 3
smartquotes = False  # they would spoil a quoted argument

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types and the shapes
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False

html_theme = "furo"
html_title = "lejagrid"
html_show_copyright = html_copy_source = False


def _add_contents(_: Any, name: str, source: list[str]) -> None:
    """Each of the README's tables of pages makes a section of the sidebar."""
    if name != root_doc:
        return
    for caption, rows in re.findall(r"^\| (\w+) \| \|\n((?:\|.*\n)+)", source[0], re.MULTILINE):
        pages = re.findall(r"\]\((.*?)\.md\)", rows) + ["results/README"] * (caption == "Reference")
        source[0] += "\n".join(
            ["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"]
        )


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
