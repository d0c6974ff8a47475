"""Compare a run's headline numbers with the committed ones."""

import csv
import json
from pathlib import Path


def verify(numbers_file: Path, expected_file: Path) -> str:
    """Return a line of reassurance, or raise ValueError naming each number that has moved."""
    numbers = json.loads(numbers_file.read_text(encoding="utf-8"))
    with expected_file.open(encoding="utf-8-sig", newline="") as file:
        try:
            rows = [
                (r["name"], float(r["value"]), float(r["tolerance"])) for r in csv.DictReader(file)
            ]
        except (KeyError, TypeError, ValueError):
            rows = []
    if not rows:
        raise ValueError(f"{expected_file} must be CSV with rows of name, value and tolerance")
    moved = []
    for name, expected, tolerance in rows:
        found = numbers.get(name, {}).get("value", float("nan"))
        if not abs(found - expected) <= tolerance:
            moved.append(f"\n  {name}: {found:.10g}, expected {expected:.10g} ± {tolerance:g}")
    if moved:
        raise ValueError(f"{len(moved)} of {len(rows)} numbers have moved:{''.join(moved)}")
    return f"All {len(rows)} numbers lie within their tolerances."
