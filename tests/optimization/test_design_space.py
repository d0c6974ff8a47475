"""The keys adjust, series and prices, and the aim."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lejagrid as lg
from lejagrid.formats.quantities import format_quantity, parse_quantity
from lejagrid.formats.yaml_file import format_yaml, parse_yaml, typed
from lejagrid.inputs.design_space import DesignSpace
from lejagrid.inputs.joint import as_any_marginals
from lejagrid.inputs.marginal import at_quantiles
from lejagrid.inputs.series import SERIES, series_values

R = {"nominal": "10k", "tolerance": "1%"}
RANGE = {"adjust": ["5k", "20k"]}


def test_the_series_have_the_standards_values():
    assert [len(values) for values in SERIES.values()] == [3, 6, 12, 24, 48, 96, 192]
    assert SERIES["E12"] == [100, 120, 150, 180, 220, 270, 330, 390, 470, 560, 680, 820]
    assert {499, 332, 976} < set(SERIES["E96"]) and {920} == {919, 920} & set(SERIES["E192"])
    assert series_values("E3", 2.2e-9, 1e-8).tolist() == [2.2e-9, 4.7e-9, 1e-8]


@pytest.mark.parametrize(
    "entry",
    [
        R | RANGE | {"prices": {"1%": 3, 500: 2, "±10%": 1}},
        {"distribution": "normal", "nominal": -2, "tolerance": "9%", "adjust": [-5, -1]},
        {"distribution": "triangular", "nominal": 0, "tolerance": 0.3, "adjust": [-1, 1]},
        {"distribution": "lognormal", "mean": 3, "std": "40%", "series": [1, 2, 7]},
        {"distribution": "gumbel", "mean": 3, "std": 2, "adjust": [0, 9]},
        {"nominal": 3.5, "adjust": [1, 4]},
    ],
)
def test_the_searchs_parts_are_those_of_the_inputs_that_it_returns(entry):
    entries = {"other": R, "x": entry}
    space, rng = DesignSpace(entries), np.random.default_rng(0)
    unit = rng.random((20, 2))
    start = at_quantiles(as_any_marginals(entries).values(), unit)
    for design in space.from_unit(rng.random((4, len(space.variables)))):
        design = space.rounded(design)
        moved = at_quantiles(as_any_marginals(space.entries_at(design)).values(), unit)
        assert space.parts(design[None], start)[0] == pytest.approx(moved, rel=1e-7)


@pytest.mark.parametrize(
    ("entry", "options", "said"),
    [
        (R, {}, "no input may change"),
        (R | {"adjust": "5k"}, {}, "'R': adjust: give the lowest and the highest"),
        (R | {"adjust": ["20k", "5k"]}, {}, "must be below"),
        (R | {"adjust": ["5k", "1M"]}, {}, "mega in SI"),
        (R | {"adjust": [0, "20k"]}, {}, "may be zero"),
        (R | {"series": "E24"}, {}, "needs a positive range"),
        (R | RANGE | {"series": "E25"}, {}, "none of E3"),
        (R | RANGE | {"series": "E3"}, {}, "fewer than two"),
        (R | {"prices": [1, 2]}, {}, "a price for each tolerance"),
        (R | {"prices": {"1%": 1, "1.0%": 2}}, {}, "listed twice"),
        (R | {"prices": {0.01: 1, 0.05: 0.2}}, {}, "is in percent"),
        (R | {"prices": {"1%": -1}}, {}, "negative"),
        ({"nominal": 1, "prices": {"1%": 1}}, {}, "a tolerance to start from"),
        ({"distribution": "uniform", "lower": 0, "upper": 1} | RANGE, {}, "a nominal value"),
        (R | RANGE | {"distribution": "normal", "lower": "8k"}, {}, "between the input's lower"),
        ({"distribution": "gamma", "mean": 9e3, "std": 9} | RANGE, {}, "std in percent"),
        (R | RANGE, {"spec": None}, "a spec"),
        (R | RANGE, {"budget": 39}, "at least 40"),
        (R | RANGE, {"minimize": "a"}, "which yield is required"),
        (R | RANGE, {"minimize": "a", "maximize": "b"}, "either minimize or maximize"),
        (R | RANGE, {"min_yield": 99}, "as 99% or as 0.99"),
        (R | RANGE, {"min_yield": "100%"}, "no runs can show"),
    ],
)
def test_a_mistake_is_named_before_any_run(entry, options, said):
    with pytest.raises(ValueError, match=said):
        lg.optimize(pytest.fail, {"R": entry}, **{"spec": lg.Spec(0)} | options)


@pytest.mark.parametrize(
    ("name", "said"),
    [("gian", "did you mean 'gain'"), ("price", "no input has prices"), ("both", "has 2 values")],
)
def test_an_objective_that_does_not_suit_shows_at_the_first_runs(name, said):
    study = lg.Optimization({"R": R | RANGE}, spec=lg.Spec(0), minimize=name, min_yield=0.9)
    y = study.ask()
    with pytest.raises(ValueError, match=said):
        study.tell({"gain": y[:, 0], "both": np.c_[y, y]})


@given(st.floats(-1e300, 1e300))
def test_a_written_number_reads_the_same(value):
    value = float(f"{value:.15g}")
    assert parse_quantity(format_quantity(value)) == value


def test_a_written_study_reads_the_same():
    text = """
    on: {a: 010, b: "010", c: [1e-9, "true", true, "x: {y}"], d: , e: 5%, "*": é}
    model:
      command: |
        one {a} # no remark
        two
      plain: solve {a:.3e} -x
    """
    document = parse_yaml(text, "")
    assert typed(parse_yaml(format_yaml(document), "")) == typed(document)
