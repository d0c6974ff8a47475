"""Numbers as an engineer writes them."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lejagrid.formats.quantities import parse_quantity
from lejagrid.report import rates
from lejagrid.report.notation import exact, input_value, quantity

POWERS = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
NUMBER = r"(-?[\d.]+(?:e[-+]?\d+)?)([fpnµkMGT]?)"
SIZES = st.builds(
    lambda digits, power: digits * 10.0**power, st.floats(1, 10), st.integers(-20, 20)
)


def read(number, value, unit):
    """Read a number as a person would, with the prefix that the `value` has before its unit."""
    digits, mark = re.match(NUMBER, number).groups()
    prefix = value.removesuffix(unit).partition(" ")[2] if unit else ""
    return float(digits) * 10.0 ** (POWERS[mark] + POWERS[prefix])


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.00023, "A", "230 µA"),
        (9.6382e6, "Hz", "9.6382 MHz"),
        (-0.25, "V", "-250 mV"),
        (4.5e-9, "V/sqrt(Hz)", "4.5 nV/sqrt(Hz)"),
        (0, "A", "0 A"),
        (586813, "", "586.813k"),
        (0.005, "", "0.005"),  # 5m could be metres
        (0.005, "m", "5 mm"),
        (1500, "mV", "1500 mV"),
        (0.05, "pH", "0.05 pH"),  # which is no 50 fH
        (0.5, "C", "0.5 C"),
        (1500, "K", "1500 K"),
        (3600, "s", "3600 s"),
        (0.004, "dB", "0.004 dB"),
        (2e-6, "m^2", "2e-6 m^2"),  # 2 µm^2 would be a million times less
        (2e3, "1/s", "2000 1/s"),
        (3e7, "widgets", "30e6 widgets"),
        (1e30, "Hz", "1e30 Hz"),
        (12, "%", "12%"),
    ],
)
def test_prefixes(value, unit, text):
    assert exact(value, unit) == text


@settings(derandomize=True, deadline=None)
@given(SIZES, st.sampled_from([-1, 1]), st.floats(-7, 2), st.floats(-4, 1), st.data())
def test_what_is_printed_reads_back_as_the_number_and_holds_its_interval(
    size, sign, spread, width, data
):
    unit = data.draw(st.sampled_from(["", "A", "s", "dB", "mV", "m^2", "V/s"]))
    value, std = sign * size, size * 10**spread
    lower, upper = value - std * 10**width, value + std * 10**width / 2
    text, interval = quantity(value, unit, (lower, upper), std)
    shown, coarsest = read(text, text, unit), max(std, upper - lower)
    assert abs(shown - value) <= coarsest / 19
    if interval:
        low, high = (read(end, text, unit) for end in interval.split(" to "))
        assert low <= lower + coarsest / 1e4 and high >= upper - coarsest / 1e4
    else:
        assert max(abs(lower - shown), abs(upper - shown)) <= coarsest / 19


def test_an_interval_that_is_unknown_is_not_mistaken_for_a_narrow_one():
    assert str(quantity(2.5, "V", (2.5, 2.5), 0.1)) == "2.50 V"
    assert str(quantity(2.5, "V", (None, None), 0.1)) == "2.50 V (no interval)"
    assert str(quantity(2.5, "V", (2.4, None), 0.1)) == "2.50 V (at least 2.40)"
    assert str(quantity(-1e-15, "V", (-2e-15, 0), 2e-3)) == "0.00 mV"


@settings(derandomize=True, deadline=None)
@given(SIZES)
def test_an_input_can_be_pasted_into_a_study_file(value):
    assert parse_quantity(input_value(value)) == pytest.approx(value, rel=5.1e-5, abs=0)


@settings(derandomize=True, deadline=None)
@given(st.floats(-9.9, -0.1), st.floats(1, 100), st.booleans())
def test_a_share_never_reads_as_all_or_none_unless_it_is(power, factor, is_yield):
    rate = 10**power
    value, lower, upper = rate, rate / factor, min(rate * factor, 0.9)
    if is_yield:
        value, lower, upper = 1 - value, 1 - upper, 1 - lower
    text, interval = rates.share(value, [lower, upper])
    assert 0 < float(text.removesuffix("%")) < 100
    if " to " in interval:
        low, high = (float(end) / 100 for end in interval.split(" to "))
        assert low - 1e-6 <= lower and upper <= high + 1e-6
