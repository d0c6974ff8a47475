"""The benchmarks fill every table of docs/benchmarks.md, and docs/performance.md follows those."""

import shutil
from pathlib import Path

import overview

import publish
import run
from publish import Block


def test_each_part_has_one_block_and_the_page_no_other_table_of_results():
    text = publish.TABLES.read_text()
    names = [name for name, _, _ in publish.BLOCK.findall(text)]
    assert sorted(names) == sorted([*run.PARTS, publish.STATE])
    assert publish.BLOCK.sub("", text).count("\n|---") == 1  # that of the peers' settings


def test_a_run_replaces_its_blocks_and_goes_on_with_the_others():
    page = Path(shutil.copy(publish.TABLES, "page.md"))
    tables = {name: Block(f"the table \\1 of {name}", "abc") for name in run.PARTS}
    last = {"rare": tables.pop("rare")}
    publish.write(page, tables)
    assert publish.outdated(page, "abc") == ["rare"]
    assert publish.state(page, "abc", "7").text.endswith("earlier code than version 7: `rare`.")
    publish.write(page, last)
    assert "one run" in publish.state(page, "abc", "7").text
    assert publish.read(page)["rare"] == last["rare"]
    assert publish.BLOCK.sub("", page.read_text()) == publish.BLOCK.sub(
        "", publish.TABLES.read_text()
    )


def test_the_claims_are_those_of_the_tables():
    parts = {name: own.text for name, own in publish.read(publish.TABLES).items()}
    assert overview.claims(parts) == publish.read(publish.OVERVIEW)["claims"].text
