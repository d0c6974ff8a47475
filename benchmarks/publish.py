"""Put tables into docs/benchmarks.md, each with a digest of the code that measured it."""

import hashlib
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
TABLES, OVERVIEW = ROOT / "docs/benchmarks.md", ROOT / "docs/performance.md"
BLOCK = re.compile(r"<!-- (\w+) ?(\w*) -->\n(.*?)<!-- end -->", re.DOTALL)
STATE = "state"  # the block that says which code the others are of
_MEASURED = "src/lejagrid", "examples", "benchmarks", "constraints.txt"
_ONLY_PRESENT = "run.py", "publish.py", "overview.py"


class Block(NamedTuple):
    text: str
    digest: str = ""


def code_digest() -> str:
    """Return a digest of every file on which a measurement depends."""
    left_out = [f":!benchmarks/{name}" for name in _ONLY_PRESENT]
    command = ["git", "ls-files", "--", *_MEASURED, *left_out]
    digest = hashlib.sha256()
    for name in subprocess.check_output(command, cwd=ROOT, text=True).splitlines():
        digest.update(name.encode() + (ROOT / name).read_bytes())
    return digest.hexdigest()[:10]


def read(page: Path) -> dict[str, Block]:
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return {name: Block(text.strip(), digest) for name, digest, text in found}


def write(page: Path, blocks: Mapping[str, Block]) -> None:
    """Replace these blocks, and nothing else."""

    def filled(match: re.Match[str]) -> str:
        if (block := blocks.get(match[1])) is None:
            return match[0]
        opening = f"{match[1]} {block.digest}".strip()
        return f"<!-- {opening} -->\n\n{block.text.strip()}\n\n<!-- end -->"

    page.write_text(BLOCK.sub(filled, page.read_text(encoding="utf-8")), encoding="utf-8")


def outdated(page: Path, digest: str) -> list[str]:
    return [name for name, own in read(page).items() if name != STATE and own.digest != digest]


def state(page: Path, digest: str, version: str) -> Block:
    if names := outdated(page, digest):
        listed = ", ".join(f"`{name}`" for name in names)
        return Block(f"These tables are of earlier code than version {version}: {listed}.")
    return Block(f"All tables are from one run, on the code of version {version}.")
