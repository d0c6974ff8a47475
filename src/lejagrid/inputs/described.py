"""An input in any of its forms, those of a study file among them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from lejagrid.formats.quantities import parse_quantity
from lejagrid.inputs.choice import Choice, as_choice
from lejagrid.inputs.discrete import as_discrete
from lejagrid.inputs.distributions import as_marginal
from lejagrid.inputs.keys import recipe_for
from lejagrid.inputs.marginal import InputKind, Marginal


def as_any_marginal(given: Any, folder: Path = Path()) -> Marginal:
    """Return a distribution, a constant, measurements, or a description of one of them."""
    if isinstance(given, str):
        given = parse_quantity(given)
    if not isinstance(given, Mapping):
        return as_discrete(given) or as_marginal(given)
    build, numbers, kind = recipe_for(given, folder)
    marginal = as_any_marginal(build(**numbers))
    # The bounds as written, so that no node lies outside them by round-off.
    return replace(
        marginal,
        lower=numbers.get("lower", marginal.lower),
        upper=numbers.get("upper", marginal.upper),
        kind=kind,
    )


def in_words_of(words: tuple[str, ...], given: Any, name: str) -> Any:
    """Return a new form of an input that was a choice of `words`: one of them, or some."""
    if not words:
        if isinstance(given, Mapping) and as_any_marginal(given).words:
            raise ValueError(f"{name} was sampled as a number, so it cannot be a choice of words")
        return given
    if isinstance(given, Mapping):
        build, numbers, kind = recipe_for(given, Path())
        choice = build(**numbers)
    else:
        choice, kind = as_choice([given]) if isinstance(given, str) else None, InputKind.CHOICE
    if not isinstance(choice, Choice) or not choice.words or not set(choice.words) <= set(words):
        raise ValueError(f"{name} must be one of {', '.join(words)}, or a choice among them")
    indices = [float(words.index(word)) for word in choice.words]
    return replace(as_any_marginal(Choice(indices, choice.weights, words)), kind=kind)
