"""Check the keys that describe an input, such as {nominal: 10k, tolerance: 1%}.

Only the name of one of SciPy's own distributions imports scipy.stats, which is slow.
"""

import inspect
import re
from collections.abc import Callable, Mapping
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import scipy

from lejagrid.arrays import Floats
from lejagrid.formats.csv_file import read_columns
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.text import suggestion
from lejagrid.inputs.choice import as_choice, as_conditions
from lejagrid.inputs.families import FAMILIES, POSITIVE_KEYS
from lejagrid.inputs.marginal import InputKind

SCIPY_KEYS = {"a", "b", "loc", "scale"}  # all that SciPy takes for the names that it shares with us
DESIGN_KEYS = {"adjust", "series", "prices"}  # they say how a part may change, and not what it is


class BadKeyError(ValueError):
    """A mistake in the value of one key."""

    def __init__(self, key: str, problem: object) -> None:
        super().__init__(f"{key}: {problem}")


class _Form(NamedTuple):
    """One way to give a distribution."""

    build: Callable[..., Any]
    keys: list[str]
    required: list[str]


class Recipe(NamedTuple):
    """`build(**numbers)` gives a distribution, a choice, or measured values."""

    build: Callable[..., Any]
    numbers: dict[str, float]
    kind: InputKind = InputKind.RANDOM


def recipe_for(given: Mapping[Any, Any], folder: Path) -> Recipe:
    keys = _without_empty_values(given)
    if "conditions" in given:
        return _conditions(keys.pop("conditions", None), others=list(keys))
    if keys.keys() & DESIGN_KEYS:
        keys = {key: value for key, value in keys.items() if key not in DESIGN_KEYS}
        if keys.keys() == {"nominal"}:
            return Recipe(lambda nominal: nominal, _numbers(keys))
    if "distribution" not in keys and not keys.keys() & {"nominal", "tolerance"}:
        for key in (key for key in keys if suggestion(key, ["conditions"])):
            raise ValueError(f"there is no key {key!r}; is it meant for 'conditions'?")
        hints = (f"; is {key!r} meant for it?" for key in keys if suggestion(key, ["distribution"]))
        raise ValueError(f"the key 'distribution' is missing{next(hints, '')}")
    name = str(keys.pop("distribution", "uniform")).strip().lower()
    if name == "measured":
        _choose(name, [_form(_measured)], keys)
        values = _measured(folder / str(keys["file"]), str(keys["column"]))
        return Recipe(lambda: values, {})
    if name == "choice":
        _choose(name, [_form(as_choice)], keys)
        choice = as_choice(**keys)
        return Recipe(lambda: choice, {}, InputKind.CHOICE)
    return _of_form(_choose(name, _forms(name, keys), keys), keys)


def _conditions(given: Any, others: list[str]) -> Recipe:
    if others:
        raise ValueError(
            f"a condition takes no other key, such as {others[0]!r}: every part must work at each "
            "of its values"
        )
    if not isinstance(given, Mapping):
        choice = as_conditions(given)
        return Recipe(lambda: choice, {}, InputKind.CONDITION)
    ends = _without_empty_values(given)
    if ends.keys() != {"lower", "upper"}:
        raise BadKeyError("conditions", "a range has the keys lower and upper, and no others")
    return _of_form(_form(FAMILIES["uniform"][0]), ends)._replace(kind=InputKind.CONDITION)


def _of_form(form: _Form, keys: dict[str, Any]) -> Recipe:
    numbers = _numbers(keys)
    lower, upper = numbers.get("lower", -inf), numbers.get("upper", inf)
    if not lower < upper:
        raise ValueError(f"lower ({lower:g}) must be below upper ({upper:g})")
    return Recipe(form.build, numbers)


def _measured(file: Path, column: str) -> Floats:
    """An empty cell is no measurement, as a sheet's columns may differ in length."""
    try:
        table = read_columns(file, [], [column])
    except OSError as error:
        raise BadKeyError("file", f"{file}: {error.strerror}") from None
    filled = [row for row, (cell,) in enumerate(table.cells) if cell]
    for row in filled:
        if not -inf < table.numbers[row, 0] < inf:
            raise ValueError(
                f"{file}: line {table.lines[row]}: {table.cells[row][0]!r} is not a number"
            )
    if not filled:
        raise ValueError(f"{file} has no values in the column {column!r}")
    return table.numbers[filled, 0]


def _without_empty_values(given: Mapping[Any, Any]) -> dict[str, Any]:
    keys, previous = {}, ""
    for key, value in given.items():
        if value is not None:
            keys[previous := str(key)] = value
        elif str(key)[:1].isdigit():  # {a: 5,5} reads as a: 5, and a key 5
            raise BadKeyError(
                previous,
                f"{keys.get(previous)},{key} is not a number; write a decimal point, and no "
                "thousands separator",
            )
    return keys


def _numbers(keys: dict[str, Any]) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for key in sorted(keys, key=lambda key: key in ("tolerance", "std")):  # these may be relative
        value = keys[key]
        try:
            if key in ("tolerance", "std"):
                value = parse_spread(value, numbers.get("nominal", numbers.get("mean", 0)))
            numbers[key] = parse_quantity(value)
        except ValueError as error:
            raise BadKeyError(key, error) from None
        if key in POSITIVE_KEYS and numbers[key] <= 0:
            raise BadKeyError(key, f"{keys[key]} is not positive")
    return numbers


def parse_spread(given: Any, centre: float) -> float:
    if not isinstance(given, str):
        return parse_quantity(given)
    text = given.strip().removeprefix("±").removeprefix("+/-").removeprefix("+-")
    if not text.endswith("%"):
        return parse_quantity(text)
    if not centre:
        raise ValueError(f"{text} of zero is zero; give it in the input's own units")
    return abs(centre) * parse_quantity(text[:-1]) / 100


def _form(build: Callable[..., Any]) -> _Form:
    parameters = inspect.signature(build).parameters
    required = [name for name, known in parameters.items() if known.default is known.empty]
    return _Form(build, list(parameters), required)


def _forms(name: str, keys: dict[str, Any]) -> list[_Form]:
    """Return our own forms of a distribution, and SciPy's if ours do not have all the keys."""
    forms = [_form(build) for build in FAMILIES.get(name.replace("-", ""), [])]
    fit_ours = any(keys.keys() <= set(form.keys) for form in forms)
    if fit_ours or (forms and not keys.keys() <= SCIPY_KEYS):
        return forms
    family = _scipy_family(name.removeprefix("scipy.").removeprefix("stats."))
    if family is not None:
        shapes = (family.shapes or "").replace(",", " ").split()
        placement = ["loc", "scale"] if isinstance(family, scipy.stats.rv_continuous) else ["loc"]
        forms.append(_Form(family, shapes + placement, shapes))
    if not forms:
        own = [*FAMILIES, "choice", "measured"]
        hint = suggestion(name, own) or f"; there are {', '.join(own)}, and those of scipy.stats"
        raise BadKeyError("distribution", f"{name!r} is not known{hint}")
    return forms


def _scipy_family(name: str) -> Any:
    if not is_mentioned_by_scipy(name):
        return None
    family = getattr(scipy.stats, name, None)
    return (
        family if isinstance(family, scipy.stats.rv_continuous | scipy.stats.rv_discrete) else None
    )


def is_mentioned_by_scipy(name: str) -> bool:
    """Look in the file in which SciPy lists every distribution, with example parameters."""
    listing = Path(scipy.__file__).with_name("stats") / "_distr_params.py"
    try:
        source = listing.read_text("utf-8")
    except OSError:  # the caller then asks scipy.stats itself
        return True
    return name in re.findall(r"\w+", source)


def _choose(name: str, forms: list[_Form], keys: dict[str, Any]) -> _Form:
    """Return the form that the keys fit, or raise ValueError with what the closest one lacks."""
    form = min(forms, key=lambda form: len(keys.keys() - set(form.keys)))
    for key in (key for key in keys if key not in form.keys):
        takes = "; or ".join(", ".join(form.keys) for form in forms)
        raise ValueError(
            f"{name} has no key {key!r} here{suggestion(key, form.keys) or f'; it takes {takes}'}"
        )
    for key in (key for key in form.required if key not in keys):
        raise ValueError(f"the key {key!r} is missing")
    return form
