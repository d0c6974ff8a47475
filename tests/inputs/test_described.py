"""Inputs as people have them: tolerances, prefixes, whole numbers, measurements, correlations."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg
from lejagrid.formats.quantities import parse_quantity
from lejagrid.formats.yaml_file import parse_yaml
from lejagrid.study.definition import read_input

from helpers import UNIT, Counted, assert_holds

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged")


def described(text):
    return read_input("x", parse_yaml(text, "test"), Path())


def test_prefixes():
    written = "10k", "3.76n", "1meg", "2.2 MEG", "262p", "4.7µ", "1m", "-5e-1K", "1G"
    meant = 1e4, 3.76e-9, 1e6, 2.2e6, 262e-12, 4.7e-6, 1e-3, -500, 1e9
    assert tuple(map(parse_quantity, written)) == meant


@pytest.mark.parametrize(
    ("text", "mean", "std"),
    [
        ("{nominal: 10k, tolerance: 1%}", 1e4, 100 / np.sqrt(3)),
        ("{nominal: -2, tolerance: ±5 %}", -2, 0.1 / np.sqrt(3)),
        ("{nominal: 0, tolerance: 3m, distribution: normal}", 0, 1e-3),
        ("{nominal: 5, tolerance: 1, distribution: triangular}", 5, 1 / np.sqrt(6)),
        ("{distribution: lognormal, mean: 3, std: 20%}", 3, 0.6),
        ("{distribution: gumbel, mean: 50k, std: 7.5k}", 5e4, 7.5e3),
        ("{distribution: gumbel, location: 1, scale: 2}", 1 + 2 * np.euler_gamma, np.pi / 1.5**0.5),
        ("{distribution: gamma, shape: 4, scale: 3}", 12, 6),
        ("{distribution: gamma, mean: 12, std: 6}", 12, 6),
        ("{distribution: gamma, a: 4, loc: 1}", 5, 2),
        ("{distribution: weibull, shape: 1, scale: 2}", 2, 2),
        (
            "{distribution: loguniform, lower: 1, upper: 2}",
            1 / np.log(2),
            np.sqrt(1.5 / np.log(2) - 1 / np.log(2) ** 2),
        ),
        ("{distribution: integer, lower: 60, upper: 70}", 65, np.sqrt(10)),
        ("{distribution: laplace, loc: 1, scale: 2}", 1, np.sqrt(8)),
        ("{distribution: poisson, mu: 4}", 4, 2),
        ("9.81", 9.81, 0),
    ],
)
def test_descriptions(text, mean, std):
    marginal = described(text)
    assert_allclose([marginal.mean, marginal.spread], [mean, std], rtol=1e-6, atol=1e-15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{nominal: 1M, tolerance: 1%}", r"x\.nominal.*Which is meant\? Write 1meg or 1m"),
        ("{nominal: 3nF, tolerance: 1%}", "leave out the unit"),
        ("{nominal: 4k7, tolerance: 1%}", "not a number"),
        ("{nominal: 0, tolerance: 1%}", "1% of zero"),
        ("{nominal: 1, tolerance: -1}", "not positive"),
        ("{nominal: 1, tolerence: 1%}", "did you mean 'tolerance'"),
        ("{nominal: 1}", "'tolerance' is missing"),
        ("{lower: 1, upper: 2}", "'distribution' is missing"),
        ("{distribution: loguniform, lower: 0, upper: 1}", "must be positive"),
        ("{distribution: integer, lower: 0.5, upper: 3}", "whole numbers"),
        ("{distribution: lognormal, mu: 0, std: 1}", "has no key"),
        ("{distribution: measured, file: gone.csv, column: a}", "gone.csv: No such file"),
        ("[1, 2]", "expected a number, or keys"),
    ],
)
def test_mistakes(text, words):
    with pytest.raises(ValueError, match=words):
        described(text)


def test_measured_values_under_a_row_of_units():
    Path("gaps.csv").write_text("part;Gap\n-;[mm]\nA;0,5\nB;\nC;0,7\nD;0,7\n", "utf-16")
    marginal = described("{distribution: measured, file: gaps.csv, column: gap}")
    assert (marginal.mean, marginal.upper) == (pytest.approx(1.9 / 3), 0.7)
    for rows, words in (
        ("A,about 1\nB,2", "line 2.*'about 1'"),
        ("A,1\nTotal,1", "line 3 sums up"),
    ):
        Path("gaps.csv").write_text(f"part,gap\n{rows}\n")
        with pytest.raises(ValueError, match=words):
            described("{distribution: measured, file: gaps.csv, column: gap}")


def test_constants_whole_numbers_and_measurements_from_python():
    gaps = np.array([0.1, 0.2, 0.2, 0.7])
    inputs = {
        "g": 9.81,
        "n": stats.randint(1, 7),
        "gap": gaps,
        "R": {"nominal": "1k", "tolerance": "3%"},
    }
    model = Counted(lambda y: y[:, 0] * y[:, 1] + y[:, 2] ** 2 + y[:, 3] / 1000)
    r = lg.quantify(model, inputs, 60, store="store")
    points = np.array(model.points)
    assert (points[:, 0] == 9.81).all() and set(points[:, 1]) == {1, 2, 3, 4, 5, 6}
    assert set(points[:, 2]) == set(gaps) and r.converged
    assert_holds(r.mean(), 9.81 * 3.5 + np.mean(gaps**2) + 1, within=1e-9)
    assert_holds(r.probability(upper=15), 1 / 6, within=1e-3)
    assert r.sobol().total_order.value[0] == 0


def test_a_small_discrete_space_is_run_once_but_for_eight_repeats():
    model = Counted(lambda y: y[:, 0] ** y[:, 1])
    r = lg.quantify(model, [stats.randint(1, 4), [0, 1, 2]], 100)
    assert len(model.points) - 8 == len(set(model.points)) == 9
    assert_holds(r.mean(), 23 / 9, within=1e-9)


@pytest.mark.parametrize("other", [stats.norm(), UNIT, stats.lognorm(0.7), stats.randint(0, 5)])
def test_correlations_are_pearsons_whatever_the_distributions(other):
    a, rho = stats.gamma(2), -0.6
    inputs = {"a": a, "c": UNIT, "b": other}
    r = lg.quantify(lambda y: y[:, 0] * y[:, 2], inputs, 70, correlation={("b", "a"): rho})
    assert_holds(r.mean(), a.mean() * other.mean() + rho * a.std() * other.std(), within=0.03)


def test_correlated_inputs_share_their_indices():
    inputs = dict.fromkeys("abc", stats.norm())
    r = lg.quantify(lambda y: y.sum(axis=1), inputs, 40, correlation={("a", "b"): 0.5})
    assert r.sobol().groups == (("a", "b"),)
    assert_holds(r.sobol().first_order, [0.75, 0.75, 0.25], within=0.01)
    assert_holds(r.with_inputs({"a": stats.norm(0, 0.5)}).variance(), 2.75, within=0.02)


@pytest.mark.parametrize(
    ("correlation", "words"),
    [
        (
            {("a", "b"): 0.9, ("b", "c"): 0.9, ("d", "a"): 0.1},
            r"\(a, b\) = 0.9, \(a, c\) = 0, \(b, c\) = 0.9;",
        ),
        ({("a", "d"): -0.9}, "a and d cannot have the correlation -0.9"),
        ({("a", "b"): 1}, "strictly between"),
        ({("a", "e"): 0.1}, "'e' is not an input"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "given twice"),
        ({("a", "g"): 0.1}, "g is a constant"),
    ],
)
def test_impossible_correlations_name_the_entries(correlation, words):
    inputs = dict.fromkeys("abc", UNIT) | {"d": stats.lognorm(1.5), "g": 9.81}
    with pytest.raises(ValueError, match=words):
        lg.quantify(np.sin, inputs, correlation=correlation)


def test_correlations_that_only_the_copula_cannot_give_are_not_called_impossible():
    correlation = {("x1", "x2"): 0.7, ("x1", "x3"): 0.7}
    with pytest.raises(ValueError, match=r"Gaussian copula.*\(x2, x3\) = 0"):
        lg.Quantification([stats.uniform()] * 3, correlation=correlation)
