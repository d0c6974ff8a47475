"""Notice a limit that has a prefix although its unit has one too, as 900u has beside µA."""

from collections.abc import Iterator

from lejagrid.formats.quantities import parse_quantity, prefix_exponent
from lejagrid.formats.schema import Document
from lejagrid.formats.units import exponent_of


def doubled_prefixes(outputs: Document) -> Iterator[str]:
    """Yield a warning for each. Raise ValueError for one that repeats the unit's own prefix."""
    for name, entry in outputs.items():
        unit = entry.get("unit", "")
        bands = [entry.get("spec", {}), *entry.get("mask", ())]
        limits = [band[side] for band in bands for side in ("lower", "upper") if side in band]
        for limit in (own for own in limits if exponent_of(unit) and prefix_exponent(own)):
            meaning = (
                f"outputs.{name}: limits are in the output's unit, so {limit} means "
                f"{parse_quantity(limit):g} {unit}. Write the limit without a prefix"
            )
            if prefix_exponent(limit) == exponent_of(unit):
                raise ValueError(
                    f"{meaning}. If the solver prints plain SI units, remove the unit's instead."
                )
            yield f"{meaning}, if that is not what you mean."
