"""Bring each run's outputs to one unit: the study's, or else the one that the solver states."""

from lejagrid.errors import SetupError
from lejagrid.formats.layout import Layout
from lejagrid.formats.units import conversion, exponent_of, parse_unit
from lejagrid.runner.readings import Reading


def in_unit(name: str, reading: Reading, wanted: str) -> Reading:
    """Return it with the `unit` that its values then have, if the solver has stated one."""
    if reading.is_scaled and exponent_of(wanted):
        raise SetupError(
            f"{name} has a prefix and no unit, so it is unlikely to be in {wanted}; give its unit "
            "without a prefix, and its limits too"
        )
    if reading.is_scaled and not reading.unit:
        reading = reading.assuming("A letter after the number was read as a prefix, as in 4.7k.")
    try:
        power = conversion(reading.unit, wanted) if reading.unit and wanted else None
    except ValueError as error:
        raise SetupError(f"{name}: {error}") from None
    if power is None:
        return reading._replace(unit=reading.unit if parse_unit(reading.unit) else "")
    if power:
        reading = reading.assuming(f"Values in {reading.unit} were converted to {wanted}.")
    values = reading.values * 10.0**power if power > 0 else reading.values / 10.0**-power
    return reading._replace(values=values, unit=wanted, is_scaled=reading.is_scaled or power != 0)


def check_unit(name: str, reading: Reading, wanted: str, layout: Layout) -> None:
    """Refuse values that are on another scale than those of the earlier runs."""
    if layout.units is None:
        if reading.is_scaled:
            raise SetupError(
                f"{name} has a prefix, which the release that stored the earlier runs left out. "
                "They cannot be mixed with new ones, so add --restart"
            )
        return
    first = layout.units.get(name, wanted)
    if reading.unit and exponent_of(reading.unit) != exponent_of(first):
        raise SetupError(
            f"{name} is in {reading.unit} here, and {f'in {first}' if first else 'had no unit'} "
            f"in the first run. Give the output {f'unit: {first}' if first else 'that unit'}, and "
            "it will be converted"
        )
