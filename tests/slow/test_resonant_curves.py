"""`axis=` and a study file's masks, on resonators whose statistics are known."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.analysis.resonances import resonances
from lejagrid.study.check import check
from lejagrid.study.definition import read_study
from lejagrid.study.what_if import what_if

from helpers import SAMPLES, Counted, assert_holds, cli, sallen_key_gain, sallen_key_parts, summary

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*not converged", "ignore:The (model failed|given runs)"
)

F = np.linspace(90, 110, 41)
INPUTS = {"f0": stats.norm(100, 1.5), "q": stats.uniform(50, 20)}
POINTS = np.column_stack([x.rvs(2000, random_state=k) for k, x in enumerate(INPUTS.values())])


def tank(y):
    f0, q = y.T[:2, :, None]
    return 1 / (1 + 1j * q * (F / f0 - f0 / F))


def decibels(values):
    return 20 * np.log10(np.abs(values))


def error(result, model, points=POINTS):
    values = model(points)
    return np.linalg.norm(result(points) - values) / np.linalg.norm(values - values.mean(axis=0))


def share_within_3_db(std):
    """|tank| at 100 is above 1/√2 if f0/100 lies between r and 1/r, r = √(1 + 1/4q²) + 1/2q."""
    half = 0.5 / np.linspace(50.005, 69.995, 2000)
    r = np.hypot(1, half) + half
    return np.mean(stats.norm(100, std).cdf(100 * r) - stats.norm(100, std).cdf(100 / r))


def test_a_moving_resonance():
    r, plain = (lg.quantify(tank, INPUTS, 50, axis=axis) for axis in (F, None))
    assert error(r, tank) < 1e-3 < 0.02 < error(plain, tank)
    assert r.converged.all() and not r.warnings

    # The further runs are scattered, and two of them probe the tails of the detuning.
    assert len(r.checks[0]) >= 38
    assert r.checks[0][:, 0].min() < 100 - 2.5 * 1.5 and r.checks[0][:, 0].max() > 100 + 2.5 * 1.5

    level = r.derive(lambda values: np.abs(values[:, 20]))
    assert_holds(level.probability(lower=0.5**0.5), share_within_3_db(1.5), within=0.005)
    narrower = level.with_inputs({"f0": stats.norm(100, 1)})
    assert_holds(narrower.probability(lower=0.5**0.5), share_within_3_db(1), within=0.005)

    r.save("r.npz")
    loaded = lg.load("r.npz")
    # With some processors' BLAS, the rounding depends on how the arrays lie in memory.
    assert np.abs(loaded(POINTS) - r(POINTS)).max() < 1e-5
    assert loaded.error == pytest.approx(r.error, rel=1e-4)


def test_a_point_of_the_axis_that_never_varies_stays_exact():
    axis = np.linspace(0, 200, 41)

    def low_pass(y):
        f0, q = y.T[..., None]
        return np.exp(-1j * (axis / 100) ** 3) / (1 - (axis / f0) ** 2 + 3j * axis / (q * f0))

    r = lg.quantify(low_pass, INPUTS, 30, axis=axis)
    assert r.validated.fit.ensemble.rational
    assert (r(POINTS)[:, 0] == 1).all() and r.error[0] == 0


def test_two_falling_curves_with_failures_and_a_correlation():
    def both(y):
        return np.stack([tank(y), 1 - tank(y * [1.02, 0.5])], axis=1)[..., ::-1]

    def model(y):
        return np.where(y[:, 1, None, None] > 68, np.nan, both(y))

    options = {"correlation": {("f0", "q"): 0.5}, "on_failure": "skip"}
    r = lg.quantify(model, INPUTS, 50, axis=F[::-1], **options)
    assert len(r.failed) and error(r, both, POINTS[POINTS[:, 1] < 68]) < 5e-3
    assert_holds(r.failure_share, 0.1, within=0.2)


@pytest.mark.parametrize("level", [np.abs, decibels])
def test_a_curve_without_its_phase(level):
    def model(y):
        return level(tank(y))

    with pytest.warns(UserWarning) as caught:
        r = lg.quantify(model, INPUTS, 30, tol=1e-9, axis=F)
    assert error(r, model) < 5e-3
    assert any("give the complex curve" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "model",
    [
        lambda y: np.exp(-y[:, :1] * F / 1e4) * y[:, 1:],
        lambda y: np.random.default_rng(len(y)).normal(size=(len(y), len(F))) + y[:, :1],
        lambda y: np.zeros((len(y), len(F)), complex),
        lambda y: np.where(F > 100, y[:, :1] + 1j, 0),
    ],
    ids=["smooth", "noise", "zero", "step"],
)
def test_a_curve_with_no_resonance_gets_the_same_runs_and_no_such_advice(model):
    r, plain = (lg.quantify(model, INPUTS, 28, tol=1e-9, axis=axis) for axis in (F, None))
    assert np.array_equal(r.points, plain.points)
    assert np.linalg.norm(r.error) <= 1.2 * np.linalg.norm(plain.error)
    assert "complex" not in " ".join(r.warnings)


@pytest.mark.parametrize("axis", [[1], [1, 3, 2], [1, 1], [1, np.nan], F + 0j, [F], "f", 5])
def test_an_axis_that_is_none(axis):
    with pytest.raises(ValueError, match="axis must list the real values"):
        lg.quantify(tank, INPUTS, axis=axis)


@pytest.mark.parametrize("size", [2, 9])
def test_a_very_short_axis(size):
    r = lg.quantify(lambda y: tank(y)[:, :size], INPUTS, 20, axis=F[:size])
    assert error(r, lambda y: tank(y)[:, :size]) < 0.02


def test_an_axis_of_another_length_shows_at_the_first_run():
    model = Counted(tank)
    with pytest.raises(ValueError, match=r"axis has 40 values.* not \(41,\)"):
        lg.quantify(model, INPUTS, axis=F[1:])
    assert len(model.points) == 1


def test_the_sample_of_a_saved_result():
    assert error(lg.load(SAMPLES / "v3/resonant.npz"), tank) < 0.01


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("form", "other"),
        ("order", [0, 1]),
        ("order", [9, 1]),
        ("axis", F * 0),
        ("kind", "magnitude"),
    ],
)
def test_a_damaged_rational_term(name, value):
    with np.load(SAMPLES / "v3/resonant.npz") as arrays:
        np.savez("r.npz", **{**arrays, f"blend.rational0.{name}": value})
    with pytest.raises(ValueError, match=r"blend\.rational0\..* is missing or damaged"):
        lg.load("r.npz")


@pytest.mark.filterwarnings("ignore:.*without its phase")
def test_the_resonances_of_a_wide_sweep_in_decibels():
    """A low order fits these well, but it lacks the mirrored poles, and so misplaces the others."""
    hertz, parts = np.geomspace(1e3, 1e5, 61), sallen_key_parts()
    points = np.column_stack([x.rvs(40, random_state=k) for k, x in enumerate(parts.values())])
    r = lg.quantify(None, parts, 0, data=(points, sallen_key_gain(points, hertz)), axis=hertz)
    found = resonances(r.validated, *r.validated.fit.curves)

    def mean_inverse_root(name):
        lower, upper = parts[name].support()
        return 2 * (upper**0.5 - lower**0.5) / (upper - lower)

    stages = ("R1", "R2", "C1", "C2"), ("R3", "R4", "C3", "C4")
    truth = [np.prod(list(map(mean_inverse_root, own))) / (2 * np.pi) for own in stages]
    assert_holds(np.array(found.mean)[..., 0], truth, within=2)


def write_study(mask, others=""):
    Path("model.py").write_text(
        "import numpy as np\n"
        "def model(y):\n"
        "    (f0, q), f = y[0], np.linspace(90, 110, 41)\n"
        "    s21 = 1 / (1 + 1j * q * (f / f0 - f0 / f))\n"
        "    return {'width': f0 / q, 's21': s21, 'gain': 20 * np.log10(abs(s21)), 'f': f}\n"
    )
    Path("study.yaml").write_text(
        "inputs:\n  f0: {distribution: normal, mean: 100, std: 1.5}\n  q: {lower: 50, upper: 70, "
        "distribution: uniform}\nmodel: {python: model.py:model}\nbudget: 40\n"
        f"outputs:\n  width:\n  s21: {{axis: f, mask: {mask}}}\n  {others}\n"
    )
    return Path("study.yaml")


@pytest.mark.extra
def test_a_study_with_a_mask():
    path = write_study(
        "[{from: 100, to: 100, lower: -3.0103 dB}, {upper: 1 dB}]", "gain: {axis: f}"
    )
    cli("run", path, "--out", "out")
    found = summary()
    truth = share_within_3_db(1.5)
    assert_holds((found["yield"], *found["intervals"]["yield"]), truth, within=0.01)
    assert found["outputs"]["width"]["converged"] and found["converged"]

    for name in ("s21", "gain"):
        (resonance,) = found["outputs"][name]["resonances"]
        frequency, q = resonance["frequency"], resonance["q"]
        assert (frequency["mean"], frequency["std"]) == pytest.approx((100, 1.5), abs=0.01)
        assert (q["mean"], q["std"]) == pytest.approx((60, 20 / 12**0.5), abs=0.05)
        assert frequency["sobol_total_order"]["f0"] > 0.99 < q["sobol_total_order"]["q"]
    page = Path("out/report.html").read_text()
    assert "against the mask" in page and "<th>Resonance</th>" in page

    changed = what_if(read_study(path), Path("out"), ["f0.std=1"], brief=True)
    assert_holds((changed["yield"], *changed["intervals"]["yield"]), share_within_3_db(1), 0.03)


@pytest.mark.parametrize(
    ("mask", "others", "name", "margin"),
    [
        ("[{from: 100, to: 100, lower: 0.75}]", "", "s21_margin", 0.25),
        ("[{to: 90, upper: -20dB}]", "", r"s21_margin \(dB\)", decibels(1 + 38j / 3) - 20),
        (
            "[{upper: 2}]",
            "gain: {axis: f, unit: dB, mask: [{upper: 3 dB}]}",
            r"gain_margin \(dB\)",
            3,
        ),
    ],
)
def test_the_margin_at_the_nominal_point(mask, others, name, margin):
    shown = re.search(rf"{name} = (\S+)", check(read_study(write_study(mask, others))))
    assert float(shown[1]) == pytest.approx(margin)


@pytest.mark.parametrize(
    ("mask", "others", "message"),
    [
        ("[{from: 95}]", "", "s21: mask: give each band lower, upper or both"),
        ("[{from: 99, to: 95, lower: 0}]", "", r"from \(99\) must not be above to \(95\)"),
        ("[{lower: 0.1}, {upper: 0 dB}]", "", "all limits in dB, or none"),
        ("[{from: 95M, lower: 0}]", "", "mega in SI"),
        ("[{from: 95, to: 1k, lower: 0}]", "", "from 95 to 1000 reaches beyond the axis"),
        ("[{from: 95.1, to: 95.2, lower: 0}]", "", "no point from 95.1 to 95.2"),
        ("[{lower: 0}]", "s21_margin:", "a name of its own; 's21_margin'"),
        ("[{lower: 0}]", "gain: {mask: [{lower: 0}]}", "gain has no axis"),
        ("[{lower: 0}]", "gain: {axis: f, mask: [{lower: -3 dB}]}", "give it unit: dB"),
        ("[{lower: 0}]", "g: {derive: model.py:model, mask: [{lower: 0}]}", "cannot have a mask"),
    ],
)
def test_a_mask_that_makes_no_sense(mask, others, message):
    with pytest.raises(ValueError, match=message):
        check(read_study(write_study(mask, others)))
