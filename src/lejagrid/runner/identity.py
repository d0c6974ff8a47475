"""What a store's runs are of, and whether a new call is of the same."""

import re
import zlib
from collections.abc import Mapping

import numpy as np

from lejagrid.inputs.discrete import Discrete
from lejagrid.inputs.marginal import Marginal
from lejagrid.runner.facts import CONTENT, INPUTS

_LAYOUT = (INPUTS, "the outputs")  # stored rows mean nothing if these facts change
_WORDS = "the meaning of "  # nor if the word that an index stands for does
_SAME_NUMBER = 1e-6  # in spreads; another machine may round a quantile the other way
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(?:e[-+]\d+)?(?![\w%])")


class StoreMismatchError(ValueError):
    """The store was made for something else; `reusable` tells whether its rows still fit."""

    def __init__(self, store: object, changes: Mapping[str, str]) -> None:
        lines = "".join(f"\n  {name}: {change}" for name, change in changes.items())
        if any(name.startswith(_WORDS) for name in changes):
            lines += "\nTo keep the runs, only add new words at the end. A what-if can take fewer."
        elif INPUTS in changes:
            lines += "\nTo keep the runs, give them as data, with a column for any new input."
        super().__init__(f"{store} holds the evaluations of another study:{lines}")
        self.reusable = keeps_layout(changes)


def keeps_layout(changes: Mapping[str, str]) -> bool:
    return not any(name in _LAYOUT or name.startswith(_WORDS) for name in changes)


def describe_inputs(marginals: Mapping[str, Marginal]) -> dict[str, str]:
    facts = {INPUTS: ", ".join(marginals)}
    for name, marginal in marginals.items():
        facts |= {f"{_WORDS}{name} = {k}": word for k, word in enumerate(marginal.words)}
    return facts | {f"input {name}": _describe(marginal) for name, marginal in marginals.items()}


def find_changes(
    stored: Mapping[str, str], identity: Mapping[str, str], marginals: Mapping[str, Marginal]
) -> dict[str, str]:
    """Say how each fact has changed. One that the store never noted has not, unless of a file."""
    spreads = {f"input {name}": marginal.spread for name, marginal in marginals.items()}
    changes = {
        name: f"was {stored[name]}; is {text}"
        for name, text in identity.items()
        if not _is_same(stored.get(name, text), text, _SAME_NUMBER * spreads.get(name, 0))
    }
    for name, marginal in marginals.items() if INPUTS in stored else ():
        after_last = f"{_WORDS}{name} = {len(marginal.words)}"
        if (f"{_WORDS}{name} = 0" in stored) != bool(marginal.words):
            changes[_WORDS + name] = "has changed between a word and a number"
        elif marginal.is_condition and after_last in stored:
            changes[after_last] = f"was {stored[after_last]}; is not listed"
    if "the outputs" in stored and "the outputs" in identity:  # both are of study files
        new_files = [name for name in identity if name.startswith(CONTENT) and name not in stored]
        changes |= dict.fromkeys(new_files, "was no part of the model")
    return changes


def describe_constant(value: float) -> str:
    return f"the constant {value:.15g}"


def _is_same(old: str, new: str, slack: float) -> bool:
    if not slack or _NUMBER.split(old) != _NUMBER.split(new) or "checksum" in old:
        return old == new
    pairs = zip(_NUMBER.findall(old), _NUMBER.findall(new), strict=True)
    return all(abs(float(a) - float(b)) <= slack for a, b in pairs)


def _describe(marginal: Marginal) -> str:
    if marginal.lower == marginal.upper:
        return describe_constant(marginal.lower)
    # The odd factor keeps a round spread from lying on the edge between two precisions.
    digits = 8 - int(np.floor(np.log10(marginal.spread * 1.234567)))
    quantiles = marginal.quantile(np.array([0.1, 0.5, 0.9]))
    lower, upper, *inner = (
        f"{round(float(x), digits) + 0.0:.15g}"
        for x in (marginal.lower, marginal.upper, *quantiles)
    )
    text = f"on [{lower}, {upper}], 10/50/90% at {'/'.join(inner)}"
    if isinstance(density := marginal.density, Discrete):
        checksum = zlib.crc32(np.r_[density.atoms, density.probabilities.round(9)].tobytes())
        text += f", {len(density.atoms)} values (checksum {checksum:08x})"
    return text
