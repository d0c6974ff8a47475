"""Whether a value can be set safely, and what it is as the netlist stands."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from lejagrid.formats.spice.cards import Card
from lejagrid.formats.spice.circuit import Kind, Value
from lejagrid.formats.spice.expressions import (
    DialectError,
    evaluate,
    is_number,
    names_in,
    parse_spice_number,
)

_WAVEFORM = re.compile(r"\s(sine?|pulse|pwl|exp|sffm|am|trnoise|trrandom)[\s(]", re.IGNORECASE)
_ANALYSES = {"op", "ac", "tran", "noise", "tf", "pz", "sens", "disto", "sp", "pss"}
_OVERRIDES = {"alter", "alterparam", ".step", ".data"}
_DEEPEST = 100  # parameters that are defined by one another


class Nominals:
    """`varied` are all the values that a study sets."""

    def __init__(self, cards: Sequence[Card], varied: Collection[Value] = ()) -> None:
        self._varied, self._known = set(varied), dict[Value, float]()
        self._analyses = set(map(analysis_of, cards)) & _ANALYSES
        self._overrides: dict[str, Card] = {}
        for card in cards:
            for name in self._overridden_by(card):
                self._overrides.setdefault(name, card)

    def of(self, values: Sequence[Value]) -> float:
        """Return the value that these definitions of one name give.

        Raise DialectError if it can be set but not read, and ValueError if it cannot be set.
        """
        value = values[-1]
        try:
            self._check(values)
            return self._evaluate(value, ())
        except DialectError as error:
            raise DialectError(
                f"{value.card.where}: {error}; give its nominal in the study file"
            ) from None
        except ValueError as error:
            raise ValueError(f"{value.card.where}: cannot set {value.name}: {error}") from None

    def _overridden_by(self, card: Card) -> list[str]:
        """A sweep leaves the value to the other analyses, if there are some."""
        is_only_sweep = analysis_of(card) == "dc" and not self._analyses
        if not (is_only_sweep or card.keyword in _OVERRIDES):
            return []
        target = card.text.lower().partition("=")[0]
        names = re.findall(r"[^\s,@\[\]()]+", re.sub(r"\[.*?\]", "", target))[1:]
        # ngspice calls R2 in X1 r.x1.r2.
        return [re.sub(r"^[a-z]\.(?=x)", "", name) for name in names]

    def _check(self, values: Sequence[Value]) -> None:
        value = values[-1]
        if len(values) > 1 and (value.kind is Kind.ELEMENT or _is_conditional(value)):
            raise ValueError(f"it is also defined at {values[0].card.where}")
        # The copy gives such an instance a subcircuit of another name, which that would miss.
        headers = (own.definition.header for place in values for own in place.owner.lineage)
        for name in (header.words[1].text.lower() for header in headers if header):
            if (card := self._overrides.get(name)) and card.keyword == "alterparam":
                raise ValueError(f"its subcircuit is changed at {card.where}")
        if value.field is None:
            what = "DC value" if value.card.keyword[0] in "vi" else "value"
            raise ValueError(f"it has no single {what}; put a .param where it should vary")
        is_source = value.kind is Kind.ELEMENT and value.card.keyword[0] in "vi"
        after_nodes = value.card.text[value.card.words[min(2, len(value.card.words) - 1)].end :]
        if is_source and "tran" in self._analyses and _WAVEFORM.search(after_nodes):
            raise ValueError(
                "in a transient analysis its waveform replaces its DC value; put a .param into both"
            )

    def _evaluate(self, value: Value, users: tuple[Value, ...]) -> float:
        """`users` are the values whose expressions have led to this one."""
        assert value.field is not None
        if value in users or len(users) > _DEEPEST:
            raise ValueError(f"{value.name} is defined by itself, or by too long a chain")
        if users and value in self._varied:
            raise ValueError(f"it follows {value.name}, which is an input too; vary only one")
        if card := self._override(value):
            who = f"{value.name}, which it follows," if users else "it"
            raise ValueError(f"{who} is changed at {card.where}")
        if value not in self._known:
            self._known[value] = self._compute(value, value.field.text, (*users, value))
        return self._known[value]

    def _compute(self, value: Value, text: str, users: tuple[Value, ...]) -> float:
        if is_number(text) and value.kind is Kind.ELEMENT:
            return parse_spice_number(text)

        doubts = []

        def value_of(name: str) -> float:
            if (parameter := value.owner.parameter(name)) is None:
                raise ValueError(f"it follows {name}, which is not a .param")
            try:
                return self._evaluate(parameter, users)
            except DialectError as error:  # the other names may still make it unsafe
                doubts.append(error)
                return 1.0

        found = {name: value_of(name) for name in sorted(names_in(text))}
        result = evaluate(text, found.__getitem__)
        if doubts:
            raise doubts[0]
        if re.search(r"\s", text) and not text.startswith(("{", "'")):
            raise DialectError("ngspice may end an expression without braces at its first space")
        if _follows_other_argument(value, text):
            raise DialectError("it may follow the caller's parameter or the subcircuit's")
        return result

    def _override(self, value: Value) -> Card | None:
        name = value.name.lower()
        if value.kind is Kind.ELEMENT:
            card = self._overrides.get(name)
            return card if card and card.keyword != "alterparam" else None
        card = self._overrides.get(name.rpartition(".")[2])
        return card if card and card.keyword != "alter" else None


def analysis_of(card: Card) -> str:
    """Return the keyword without its dot, if the card is a command or a dot line."""
    is_statement = card.is_command or card.keyword.startswith(".")
    return card.keyword.removeprefix(".") if is_statement else ""


def _is_conditional(value: Value) -> bool:
    """Tell whether it stands between .if and .endif, or after HSPICE's .alter."""
    depth = 0
    for before, card in pairwise(value.owner.definition.cards):
        depth += (before.keyword in (".if", ".alter")) - (before.keyword == ".endif")
        if card is value.card:
            return depth > 0
    return False


def _follows_other_argument(value: Value, text: str) -> bool:
    if not (value.kind is Kind.PARAM and value.card.keyword.startswith("x")):
        return False
    callees = (own for own in value.owner.callees if own.call is value.card)
    others = {name for own in callees for name in own.parameters}
    return bool((others - {value.name.lower().rpartition(".")[2]}) & names_in(text))
