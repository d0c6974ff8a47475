"""The order in which outputs are shown: what fails comes first, and is never left out."""

import math
from typing import Any

from lejagrid.report.rates import fails
from lejagrid.report.wording import largest_error


def specs(outputs: dict[str, Any]) -> list[str]:
    """Return the outputs with limits: by how often they fail, and then by their margins."""

    def safety(name: str) -> tuple[float, float]:
        entry, margin = outputs[name], outputs[name].get("sigma_margin")
        return -entry["out_of_spec"] if fails(entry) else 0, math.inf if margin is None else margin

    return sorted((name for name, entry in outputs.items() if "spec" in entry), key=safety)


def failing(outputs: dict[str, Any]) -> list[str]:
    return [name for name in specs(outputs) if fails(outputs[name])]


def most_urgent(outputs: dict[str, Any], count: int) -> list[str]:
    """Return all outputs that fail, and as many of the others as make up the `count`.

    The specs come first, and then the curves with masks. Of the rest, those that have not
    converged are kept first, and all stay in their own order.
    """

    def calmness(name: str) -> float:
        return 0 if outputs[name]["converged"] else -largest_error(outputs[name])

    first = dict.fromkeys(specs(outputs) + [name for name in outputs if "mask" in outputs[name]])
    rest = [name for name in outputs if name not in first]
    kept = set(sorted(rest, key=calmness)[: max(count - len(first), 0)])
    ordered = [*first, *(name for name in rest if name in kept)]
    return ordered[: max(count, len(failing(outputs)))]
