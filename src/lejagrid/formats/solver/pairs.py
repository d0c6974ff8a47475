"""The ways in which two real numbers make a complex one."""

import re

import numpy as np

from lejagrid.arrays import Floats, Values

POLAR_FORMS = ("db-degrees", "db-radians", "magnitude-degrees", "magnitude-radians")
CARTESIAN = "real-imaginary"
_ANGLE = re.compile(r"(?<![a-z])(arg|ang(le)?|ph(ase|s)?|cph|[vi]p|deg(rees)?|rad(ians)?)(?![a-z])")


def from_pairs(first: Floats, second: Floats, form: str | bool) -> Values:
    """The `form` True stands for the real and the imaginary part."""
    if form not in POLAR_FORMS:
        return first + 1j * second
    size, _, angle = str(form).partition("-")
    if size == "magnitude" and (first < 0).any():
        raise ValueError(f"a magnitude is {first.min():g}; for decibels, write complex: db-{angle}")
    with np.errstate(over="ignore", invalid="ignore"):
        magnitude = 10 ** (first / 20) if size == "db" else first
        return magnitude * np.exp(1j * (np.radians(second) if angle == "degrees" else second))


def check_names(first: str, second: str, form: str | bool) -> None:
    """Refuse a form that the names of the two columns contradict."""
    first, second = first.lower(), second.lower()
    if not (_ANGLE.search(second) or "°" in second) or re.search(r"\bim(ag)?", second):
        return
    size, _, angle = str(form if form in POLAR_FORMS else "magnitude-degrees").partition("-")
    size = "db" if "db" in first else size
    angle = "radians" if re.search(r"\brad", second) else angle
    angle = "degrees" if re.search(r"deg|°", second) else angle
    if form != f"{size}-{angle}":
        raise ValueError(
            f"the columns {first!r} and {second!r} seem to be a level and an angle; write "
            f"complex: {size}-{angle}, or {CARTESIAN} if they are not"
        )
