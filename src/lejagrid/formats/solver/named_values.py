"""Find the places where a text states the value of a name, as in `gain = 3.2`."""

import re
from typing import NamedTuple

OWN_LINE, INSIDE_LINE, MEASUREMENT = "at a line's start", "inside a line", "as a measurement"

# A solver that repeats its input, or complains, states no result: ".meas ... rise=1 failed!"
_NO_RESULT = re.compile(
    r"\s*(\.[a-z]|(fatal|error|warning)( error| on line \d+)? ?:)|.*\bfailed\W*$", re.IGNORECASE
)


class Statement(NamedTuple):
    start: int  # of the value, in the text
    value: str  # and all that follows it
    spelling: str
    position: str


def find_statements(name: str, text: str) -> list[Statement]:
    """Return them in any letter case, since SPICE prints names in lower case."""
    found = []
    assignment = rf"(?<![^\s,;:|])({re.escape(name)})[ \t]*=[ \t]*"
    for match in re.finditer(assignment, text, re.IGNORECASE):
        before = text[text.rfind("\n", 0, match.start()) + 1 : match.start()]
        position = INSIDE_LINE if before.strip() else OWN_LINE
        if position == OWN_LINE or not _NO_RESULT.match(line_at(text, match.end())):
            found.append(Statement(match.end(), _value_at(text, match.end()), match[1], position))
    # LTspice writes "peak: MAX(v(out))=0.99 FROM 0 TO 1", and for WHEN "t: v(out)=1.5 AT 0.7".
    measurement = rf"^({re.escape(name)}): [^\s=]*[(*/+-][^\s=]* ?=(?:.* (?-i:AT) +)?"
    for match in re.finditer(measurement, text, re.IGNORECASE | re.MULTILINE):
        found.append(Statement(match.end(), _value_at(text, match.end()), match[1], MEASUREMENT))
    return found


def find_labelled(name: str, text: str) -> list[Statement]:
    """Return the lines that hold one value and then its name, as in Dakota's results."""
    line = rf"^[ \t]*([-+.\d]\S*|nan|inf)[ \t]+({re.escape(name)})[ \t]*$"
    matches = re.finditer(line, text, re.IGNORECASE | re.MULTILINE)
    return [Statement(match.start(1), match[1], match[2], "after its value") for match in matches]


def failed_measurement(name: str, text: str) -> str | None:
    """Return the line in which ngspice or LTspice says that it could not measure this."""
    report = rf'^[ \t]*\.?meas\w*[ \t]+(\w+[ \t]+)?"?{re.escape(name)}"?[ \t].*\bfail.?ed\W*?$'
    match = re.search(report, text, re.IGNORECASE | re.MULTILINE)
    return match[0].strip() if match else None


def line_at(text: str, position: int) -> str:
    end = text.find("\n", position)
    return text[text.rfind("\n", 0, position) + 1 : end if end >= 0 else None]


def _value_at(text: str, start: int) -> str:
    """Return the rest of the line; of a vector in brackets, the lines up to its end."""
    end = text.find("\n", start)
    rest = text[start : end if end >= 0 else None]
    if rest.startswith("[") and rest.count("[") > rest.count("]"):
        whole = re.compile(r"\[(?:[^\[\]]|\[[^\[\]]*\])*+\]").match(text, start)
        return whole[0] if whole else rest + " ..."
    return rest.strip()
