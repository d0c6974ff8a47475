"""Read the manual's snippets, and compare what they print with what it shows."""

import re
from decimal import Decimal
from pathlib import Path

from helpers import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
OUTPUT = 'text title="Output"'
NUMBER = r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]\d+)?(?![.\d])"


def snippets(page, language):
    """Return each snippet in one language, with the output that is shown after it, or None."""
    found = re.findall(r"^```([^\n]+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [
        (code, shown if after == OUTPUT else None)
        for (own, code), (after, shown) in zip(found, [*found[1:], ("", "")], strict=False)
        if own == language
    ]


def save_files(page, originals):
    """Save each file that a tutorial tells its reader to, and return their number."""
    files = re.findall(r"as\s`([\w.]+)`:\n\n```\w+\n(.*?)^```", page.read_text(), re.M | re.S)
    for name, text in files:
        assert text == (originals / name).read_text()
        Path(name).write_text(text)
    return len(files)


def assert_shows(printed, shown, rel=1e-4):
    """The words must be the same. Another processor rounds differently, so the numbers may move.

    One with an interval may do so by its width, and a bare percentage by three points or half of
    itself. Any other decimal may by `rel`, or by two in its last digit.
    """
    pattern = "".join(map(_line_pattern, shown.splitlines()))
    match = re.fullmatch(pattern, printed)
    assert match, f"The manual shows:\n{shown}\nThe snippet prints:\n{printed}"
    widths = {}
    for estimate in re.finditer(rf"({NUMBER})(?:%| ppm)? \(({NUMBER}) to ({NUMBER})\)", shown):
        width = float(estimate[3]) - float(estimate[2])
        widths |= {estimate.start(k): width for k in (1, 2, 3)}
    for number, found in zip(re.finditer(NUMBER, shown), match.groups(), strict=True):
        value, digit = float(number[0]), 10.0 ** Decimal(number[0]).as_tuple().exponent
        if number.start() in widths:
            slack = widths[number.start()] + 2 * digit
        elif shown.startswith("%", number.end()):
            slack = min(3, value / 2)
        else:
            slack = 0 if number[0].isdigit() else max(rel * value, 2 * digit)
        assert abs(float(found) - value) <= slack, f"{number[0]} is now {found}, in:\n{printed}"


def _line_pattern(line):
    if line == "...":
        return r"(?:.*\n)*?"
    words = [re.sub(r"(\\ )+", " +", re.escape(part)) for part in re.split(NUMBER, line)]
    return f"({NUMBER})".join(words).replace(r"\.\.\.", ".*") + r" *\n"
