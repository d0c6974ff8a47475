"""Put the tables of one whole run of the benchmarks into docs/performance.md."""

import re
import shutil
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs/performance.md"
BLOCK = re.compile(r"<!-- (\w+) -->\n.*?<!-- end -->", re.DOTALL)


def publish(folder: Path, page: Path = PAGE) -> None:
    """Fill each block of the page with the part that it names. The folder's name is the commit."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.md")}
    texts["commit"] = f"The tables are from one run, at commit {folder.name}."

    def filled(block: re.Match[str]) -> str:
        return f"<!-- {block[1]} -->\n\n{texts[block[1]].strip()}\n\n<!-- end -->"

    page.write_text(BLOCK.sub(filled, page.read_text(encoding="utf-8")), encoding="utf-8")
    for picture in folder.glob("*.png"):
        shutil.copy(picture, page.parent / "images")
