"""Find every table in a text: with or without a header, in pages, among lines of other text.

A damaged row is never skipped, as that would shift the others. It marks its table as damaged.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise, takewhile, zip_longest

import numpy as np

from lejagrid.arrays import Values
from lejagrid.formats.csv_file import check_decimal_mark
from lejagrid.formats.prose import count_of
from lejagrid.formats.solver.lines import Line, has_prefix, parse_line
from lejagrid.formats.solver.numerals import is_cut_short
from lejagrid.formats.solver.table import Header, SolverTable

_MOST_HEADER_LINES = 6  # from the names down to the first row: units, rules and the like


@dataclass
class _Block:
    """Rows that belong together, and the text around them."""

    above: list[Line]
    rows: list[Line]
    between: list[Line] = field(default_factory=list)
    below: list[Line] = field(default_factory=list)
    headers: list[Header] = field(default_factory=list)
    may_continue: bool = False


def find_tables(text: str, marker: re.Pattern[str] | None = None) -> list[SolverTable]:
    """Return the tables in their order. A line that has the `marker` begins a new one."""
    texts = enumerate(text.replace("\f", "").split("\n"), start=1)
    lines = [line for k, own in texts if (line := parse_line(k, own)).cells]
    repeats = Counter(line.wording for line in lines if not line.is_numeric)

    marked = {line.wording for line in lines if marker and marker.search(line.text)}

    def is_title(line: Line) -> bool:
        """With the marker "step 1", "step 2" is one too."""
        return line.wording in marked

    def is_heading(line: Line) -> bool:
        """Tell a line such as "step 2" from a row whose first number is lost."""
        starts_with_word = line.text.lstrip()[0].isalpha()
        return starts_with_word and (repeats[line.wording] > 1 or is_title(line))

    blocks = _joined(_blocks(lines), is_title) or _log_lines(lines)
    last_line = text.count("\n") + 1 if text[-1:].strip() else None
    return [_table(block, is_heading, last_line) for block in blocks]


def _blocks(lines: list[Line]) -> list[_Block]:
    """Return the runs of rows that no text interrupts."""
    blocks: list[_Block] = []
    above: list[Line] = []
    for k, line in enumerate(lines):
        if not _is_row(lines, k):
            above.append(line)
        elif blocks and not above and _follows(line, blocks[-1].rows[-1], lines[k + 1 : k + 2]):
            blocks[-1].rows.append(line)
        else:
            blocks.append(_Block(above, [line]))
            above = blocks[-1].below  # the same lines stand above the next one
    for block in blocks:
        block.headers = _headers(block.above, _typical(block.rows))
    return _without_counts(blocks)


def _is_row(lines: list[Line], k: int) -> bool:
    line = lines[k]
    if line.is_numeric:
        return True
    is_mostly_numbers = line.delimiter != " " or line.numbers > len(line.cells) / 2
    if line.numbers < 2 or not is_mostly_numbers or line.is_comment or "=" in line.text:
        return False
    # With a column of labels, it takes a second row or a header to tell it from prose.
    neighbours = lines[max(k - 1, 0) : k] + lines[k + 1 : k + 2]
    above = list(
        takewhile(lambda x: not x.numbers, lines[max(k - _MOST_HEADER_LINES, 0) : k][::-1])
    )
    return any(other.shape == line.shape for other in neighbours) or bool(
        _headers(above[::-1], line)
    )


def _follows(line: Line, before: Line, after: list[Line]) -> bool:
    """After an empty line, two rows of another shape or a lone number begin a new table."""
    is_set_off = line.number > before.number + 1 and line.shape != before.shape
    is_lone = len(line.cells) == 1 and len(before.cells) > 2
    return not (is_set_off and (is_lone or (after and after[0].shape == line.shape)))


def _without_counts(blocks: list[_Block]) -> list[_Block]:
    """Leave out a line above a table that gives its size, or its time."""

    def is_count(line: Line, row: Line) -> bool:
        is_size = len(line.cells) < len(row.cells) and all(map(str.isdigit, line.cells))
        return is_size or (len(line.cells) == 1 and len(row.cells) > 2)

    kept: list[_Block] = []
    for block in blocks:
        typical = _typical(block.rows)
        if not block.headers and is_count(block.rows[0], typical):
            del block.rows[0]
        is_bare = bool(kept) and len(kept[-1].rows) == 1 and not kept[-1].headers
        if is_bare and is_count(kept[-1].rows[0], typical):
            block.above = kept.pop().above + block.above
        kept.append(block)
    return kept


def _joined(blocks: list[_Block], is_title: Callable[[Line], bool]) -> list[_Block]:
    """Join the pages of a table, and its rows on both sides of a remark."""
    tables: list[_Block] = []
    for block in blocks:
        if not tables or tables[-1].rows[-1].shape != block.rows[0].shape:
            tables.append(block)
        elif _continues(tables[-1], block) and not any(map(is_title, block.above)):
            tables[-1].rows += block.rows
            tables[-1].between += block.above
            tables[-1].below = block.below
        else:
            before = tables[-1]
            names = {name for header in before.headers for name in header}
            # What seems a header may be prose that happens to have as many words.
            is_unrelated = not any(names.intersection(header) for header in block.headers)
            block.may_continue = is_unrelated and _goes_on(before.rows, block.rows)
            block.headers += before.headers[len(block.headers) :]  # names may stand only on top
            tables.append(block)
    return tables


def _continues(table: _Block, block: _Block) -> bool:
    row = table.rows[-1]
    text = [x for x in block.above if x.wording and not (x.is_notice or x.is_ruined_row(row))]
    is_wedged = block.rows[0].number == row.number + len(block.above) + 1
    if not text or (is_wedged and len(row.cells) == 1):  # in one column, a word is a damaged row
        return True
    if not _goes_on(table.rows, block.rows):
        return False
    if block.headers:
        return set(block.headers) <= set(table.headers)
    if table.headers:
        return is_wedged  # or else an empty line sets the text off as a title
    # Where the first rows have a title, other words are the title of another table.
    titles = {line.wording for line in table.above}
    return not titles or all(line.wording in titles for line in text)


def _goes_on(before: list[Line], after: list[Line]) -> bool:
    """Tell whether the first column keeps rising, or keeps falling, as a sweep's does."""
    firsts = [row.values[0] for row in before[-2:] + after[:2]]
    numbers = [value.real for value in firsts if value is not None]
    steps = {np.sign(b - a) for a, b in pairwise(numbers)}
    return len(numbers) == len(firsts) and steps in ({1}, {-1})


def _log_lines(lines: list[Line]) -> list[_Block]:
    """In a text that has no table, take lines such as "t = 0.1 v = 3" as the rows of one."""
    alike = defaultdict(list)
    for line in lines:
        if line.numbers > 1 and not line.is_comment:
            alike[line.shape].append(line)
    groups = [rows for rows in alike.values() if len(rows) > 1] or list(alike.values())
    blocks = []
    for rows in groups:
        above = [line for line in lines if line.number < rows[0].number]
        width, labels = len(rows[0].cells), rows[0].cells[0]
        # A line that begins as they do is one of them, whatever has become of its numbers.
        own = [x for x in lines if x.shape == rows[0].shape or _begins(x, labels, width)]
        rest = [x for x in lines[len(above) :] if x.shape != rows[0].shape]
        blocks.append(_Block(above, own, rest, headers=_headers(above, rows[0])))
    return blocks


def _begins(line: Line, label: str, width: int) -> bool:
    return len(line.cells) == width and line.cells[0] == label and line.numbers > 0


def _typical(rows: list[Line]) -> Line:
    counts = Counter(row.shape for row in rows)
    return max(rows, key=lambda row: (counts[row.shape], len(row.cells), row.numbers))


def _headers(above: list[Line], row: Line) -> list[Header]:
    nearest = above[::-1][:_MOST_HEADER_LINES]
    pairs = zip_longest(nearest, nearest[1:])
    found = (line.as_header(row) or _second_names(line, top, row) for line, top in pairs)
    return [names for names in found if names]


def _second_names(line: Line, top: Line | None, row: Line) -> Header | None:
    """HSPICE names the nodes under the words "voltage", and leaves the first column empty."""
    if top is None or top.number != line.number - 1 or not (names := top.as_header(row)):
        return None
    words, indent = line.text.split(), len(line.text) - len(line.text.lstrip())
    is_past_first = indent >= top.text.find(names[0]) + len(names[0])
    return ("", *words) if is_past_first and len(words) == len(names) - 1 else None


def _table(block: _Block, is_heading: Callable[[Line], bool], last_line: int | None) -> SolverTable:
    """`last_line` is the number of the text's last one, if no line end follows that."""
    rows, typical = block.rows, _typical(block.rows)
    is_terminated = rows[-1].number != last_line
    damage = _damage(block, typical, is_heading) or ("" if is_terminated else _cut_short(rows))
    whole = [row for row in rows if row.shape == typical.shape]
    first, last = rows[0].number, rows[-1].number
    return SolverTable(
        columns=[_column(whole, k) for k in range(len(typical.cells))],
        rows=len(whole),
        headers=block.headers,
        heading=[line.text for line in block.above],
        caption=_caption(block.above),
        where=f"line {first}" if first == last else f"lines {first} to {last}",
        quotes=[row.text for row in whole],
        may_continue=block.may_continue,
        is_terminated=is_terminated,
        damage=damage,
        has_prefixes=any(has_prefix(cell) for row in whole for cell in row.cells),
    )


def _caption(above: list[Line]) -> str:
    """Return the first line of words in the last paragraph."""
    paragraph = above[-1:]
    for line in reversed(above[:-1]):
        if line.number != paragraph[0].number - 1:
            break
        paragraph.insert(0, line)
    return next((line.text.strip(" -=*#\t") for line in paragraph if line.wording), "")


def _damage(block: _Block, typical: Line, is_heading: Callable[[Line], bool]) -> str:
    rows = block.rows
    above = [line for line in block.above if not line.is_comment][-1:]
    below = [line for line in block.below if not line.is_comment][:1]
    touching = [line for line in above if line.number == rows[0].number - 1]
    bad = [row for row in rows if row.shape != typical.shape]
    bad += [line for line in above + block.between + below if line.is_ruined_row(typical)]
    bad += [x for x in touching + below if x.resembles(typical) and not is_heading(x)]
    bad += [line for line in block.between if line.resembles(typical)]
    if len(typical.cells) == 1:
        names = {name for header in block.headers for name in header}
        words = (line for line in block.between if line.wording and line.cells[0] not in names)
        bad += [line for line in words if not (line.is_comment or line.is_notice)]
    if bad:
        line = min(bad, key=lambda line: line.number)
        shown = " ".join(line.text.split())
        numbers = count_of(typical.numbers, "number")
        return f"line {line.number} is not a row of {numbers}: {shown!r:.80}"
    try:
        real = [(row.number, [c for c in row.cells if not c.startswith("(")]) for row in rows]
        check_decimal_mark(real, typical.delimiter)
    except ValueError as error:
        return str(error)
    return ""


def _cut_short(rows: list[Line]) -> str:
    if is_cut_short([row.cells for row in rows]):
        return f"the text breaks off in line {rows[-1].number}, at {rows[-1].cells[-1]!r}"
    return ""


def _column(rows: list[Line], k: int) -> Values | str:
    if rows[0].values[k] is None:
        return f"holds text, such as {rows[0].cells[k]!r:.60}"
    return np.array([row.values[k] for row in rows])
