"""Refuse a format, as in {C1:.3f}, that would hand the solver another value than is stored."""

from collections.abc import Iterable, Mapping

import numpy as np

from lejagrid.formats.columns import Spelling
from lejagrid.inputs.marginal import Marginal
from lejagrid.runner.simulators.template import Placeholder

_MOST_ROUNDING = 0.1  # in standard deviations, as for a point that is told


def check_formats(
    placeholders: Iterable[Placeholder], inputs: Mapping[str, Marginal], spelling: Spelling
) -> None:
    for name, style in sorted(placeholders):
        if not (style and name in inputs):
            continue
        written, marginal = f"model: {{{name}:{style}}}", inputs[name]
        if name in spelling.words:
            raise ValueError(f"{written}: {name} is a word, which has no format")
        if style.endswith("d") and name not in spelling.whole:
            raise ValueError(f"{written}: the format d is for whole numbers; write one such as .6e")
        values = marginal.quantile(np.linspace(0.02, 0.98, 30)).tolist()
        rounded = [float(format(spelling.cells([name], [value])[0], style)) for value in values]
        errors = np.abs(np.subtract(rounded, values))
        if errors.max() > _MOST_ROUNDING * np.std(values):
            worst = int(errors.argmax())
            raise ValueError(
                f"{written} would round {values[worst]:.9g} to {rounded[worst]:.9g}; "
                "give it more digits"
            )
