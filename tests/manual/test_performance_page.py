"""A whole run of the benchmarks fills every table of docs/performance.md."""

import shutil
from pathlib import Path

import publish
import run


def test_each_part_has_one_block_and_the_page_no_other_table_of_results():
    text = publish.PAGE.read_text()
    assert sorted(publish.BLOCK.findall(text)) == sorted([*run.PARTS, "commit"])
    assert publish.BLOCK.sub("", text).count("\n|---") == 1  # that of the peers' settings


def test_a_run_replaces_the_blocks_and_nothing_else():
    folder, page = Path("abc123"), Path(shutil.copy(publish.PAGE, "page.md"))
    folder.mkdir()
    for name in run.PARTS:
        (folder / f"{name}.md").write_text(f"the table \\1 of {name}\n")
    publish.publish(folder, page)
    text = page.read_text()
    assert "commit abc123" in text and "<!-- rare -->\n\nthe table \\1 of rare\n\n<!--" in text
    assert publish.BLOCK.sub("", text) == publish.BLOCK.sub("", publish.PAGE.read_text())
