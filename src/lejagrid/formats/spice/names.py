"""Find the values that a name or a wildcard means, such as R1, kp*, X1.C2 or param:vdd."""

from collections import deque
from collections.abc import Iterator
from fnmatch import fnmatchcase

from lejagrid.formats.spice.circuit import Instance, Kind, Value, is_used
from lejagrid.formats.text import suggestion
from lejagrid.limits import MAX_INSTANCES

_MOST_LISTED = 4


def is_wildcard(name: str) -> bool:
    return any(mark in name for mark in "*?[")


def fits(name: str, wildcard: str) -> bool:
    """In any letter case. No * stands for a dot, so none leads into a subcircuit."""
    return name.count(".") == wildcard.count(".") and fnmatchcase(name.lower(), wildcard.lower())


def without_kind(name: str) -> tuple[Kind | None, str]:
    kind, _, rest = name.partition(":")
    return (Kind(kind), rest.strip()) if rest and kind in tuple(Kind) else (None, name)


def find_values(circuit: Instance, written: str, descends: bool) -> list[list[Value]]:
    """Return all the definitions of each element or parameter that is meant.

    If it `descends`, a plain name that the top level lacks is sought in the subcircuits.
    """
    kind, name = without_kind(written)
    *calls, last = name.lower().split(".")
    owners = [circuit]
    for call in calls:
        owners = [own for owner in owners for own in owner.callees if _is_called(own, call)]
        _check_count(len(owners))
    found = [values for owner in owners for values in _matching(owner, last, kind)]
    if descends and not (found or calls or is_wildcard(name)):
        found = [values for owner in _below(circuit) for values in _matching(owner, last, kind)]

    if len({values[0].kind for values in found}) > 1:
        raise ValueError(f"it can mean {_one_of_each(found)}; write element:{name} or param:{name}")
    names = [values[0].name.lower() for values in found]
    if len(set(names)) < len(names):
        twice = [values for values, own in zip(found, names, strict=True) if names.count(own) > 1]
        raise ValueError(f"its subcircuit is defined or called twice: {_listed(twice)}")
    if len(found) > 1 and not is_wildcard(name):
        raise ValueError(f"it can mean {_listed(found)}; write one of these, or a wildcard")
    return found


def why_missing(circuit: Instance, written: str) -> str:
    name = without_kind(written)[1]
    for card in circuit.definition.elements:
        if card.keyword == name.lower():
            return f"{card.where}: only R, C, L, V and I have a value to set; give it a .param"
    known = [value.name for values in circuit.values.values() for value in values]
    hint = suggestion(name, known)
    if is_wildcard(name) and circuit.callees:
        hint = f"; for those in subcircuits, write X*.{name}"
    return f"{next(circuit.definition.all_cards()).path.name} has no such element or .param{hint}"


def _is_called(instance: Instance, pattern: str) -> bool:
    return instance.call is not None and fits(instance.call.keyword, pattern)


def _matching(owner: Instance, pattern: str, kind: Kind | None) -> Iterator[list[Value]]:
    is_literal = pattern in owner.values or not is_wildcard(pattern)
    for name in [pattern] if is_literal else owner.values:
        if is_literal or fits(name, pattern):
            values = owner.values.get(name, [])
            groups = {own: [value for value in values if value.kind is own] for own in Kind}
            if kind is None and all(groups.values()) and _is_only_use(groups[Kind.ELEMENT][0]):
                groups[Kind.PARAM] = []
            yield from (group for own, group in groups.items() if group and kind in (None, own))


def _is_only_use(element: Value) -> bool:
    """Tell whether it reads `R1 a b {R1}`, and nothing else needs that parameter."""
    name = element.card.keyword
    if element.field is None or element.field.text.strip("{}' ").lower() != name:
        return False
    others = (card for card in element.owner.definition.all_cards() if card is not element.card)
    return not is_used(name, others)


def _below(circuit: Instance) -> Iterator[Instance]:
    waiting, count = deque(circuit.callees), 0
    while waiting:
        yield (instance := waiting.popleft())
        waiting += instance.callees
        _check_count((count := count + 1) + len(waiting))


def _check_count(instances: int) -> None:
    if instances > MAX_INSTANCES:
        raise ValueError(
            f"it was not found within the limit of {MAX_INSTANCES:,} instances of subcircuits; "
            "give its whole name, such as X1.R2"
        )


def _one_of_each(found: list[list[Value]]) -> str:
    return _listed(list({values[0].kind: values for values in reversed(found)}.values()))


def _listed(found: list[list[Value]]) -> str:
    listed = " or ".join(f"{values[-1].name} ({values[-1]})" for values in found[:_MOST_LISTED])
    return listed + f" or {len(found) - _MOST_LISTED} more" * (len(found) > _MOST_LISTED)
