"""What a limit means: on complex values, in decibels, on a vector, and after saving."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg
from lejagrid.report.summary import summarise
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import SAMPLES, UNIT, assert_holds, uniform, write_study

GAIN, N = [uniform(9, 11)], stats.norm()
pytestmark = pytest.mark.filterwarnings("ignore:.*(not converged|no random run|is wide)")


def run_study(model, outputs):
    Path("own.py").write_text(f"import numpy as np\ndef model(y): return {model}\n")
    study = read_study(write_study("{python: 'own.py:model'}", 24, outputs=outputs))
    with open_session(study, Path("out")) as session:
        return session.run()


@pytest.mark.parametrize(
    ("model", "spec"),
    [
        (lambda y: -y[:, 0] + 0j, lg.Spec(upper=10.5)),
        (lambda y: 1j * y * [1, 0.5], lg.Spec(upper=10.5)),
        (lambda y: {"z": -y[:, 0] + 0j, "w": 1j * y[:, 0]}, {"z": lg.Spec(upper=10.5)}),
        (lambda y: {"x": -y[:, 0], "w": 1j * y[:, 0]}, {"x": lg.Spec(lower=-10.5)}),
        (lambda y: y[:, 0], lg.Spec(upper=10.5, of=lambda q: 1j * q)),
    ],
)
def test_the_type_decides_whether_the_magnitude_is_limited(model, spec):
    r = lg.quantify(model, GAIN, 24, spec=spec)
    assert_holds(r.out_of_spec(), 0.25, within=0.01)


def test_the_magnitude_is_limited_on_every_route():
    r = lg.quantify(lambda y: {"z": -y[:, 0] + 0j, "x": -y[:, 0]}, GAIN, 24, store="store")
    r.save("r.npz")
    for found in (r, lg.load("r.npz")):
        assert_holds(found.probability(upper=10.5), [0.75, 1], within=0.01)
        assert_holds(found["z"].probability(upper=10.5), 0.75, within=0.01)
        assert_holds(found["z"].out_of_spec(lg.Spec(upper=10.5)), 0.25, within=0.01)


def test_a_column_of_unknown_type_gets_a_warning_if_that_matters():
    r = lg.quantify(lambda y: y * [-1, 1, 1j], GAIN, 24)
    with pytest.warns(
        UserWarning, match=r"output\[0\] is negative, and is stored with complex"
    ) as caught:
        r.out_of_spec(lg.Spec(upper=10.5))
    assert len(caught) == 1
    assert_holds(r.out_of_spec(lg.Spec(-10.5, 10.5)), 0.25, within=0.01)


def test_a_limit_that_a_magnitude_cannot_reach_is_named():
    with pytest.warns(UserWarning, match="magnitude, which is never negative"):
        lg.quantify(lambda y: 1j * y[:, 0], GAIN, 24, spec=lg.Spec(lower=-3))


def test_a_solvers_complex_output_with_no_imaginary_part():
    outputs = "{z: {spec: {upper: 1.75}}, x: {spec: {lower: -1.5}}}"
    found = run_study("{'z': -y[:, 0] + 0j, 'x': -y[:, 0]}", outputs)["outputs"]
    assert [found[name]["yield"] for name in "zx"] == pytest.approx([0.75, 0.5], abs=0.01)


def test_a_real_column_of_a_solvers_complex_array_keeps_its_sign():
    found = run_study("y * [-1, 1j]", "{x: {spec: {lower: -1.5}}, z: }")
    assert found["yield"] == pytest.approx(0.5, abs=0.01)
    assert "x is negative, and is stored with complex" in found["warnings"][-1]


def test_a_complex_output_in_decibels_is_judged_and_shown_in_them():
    model = "{'z': 1j * y[:, :1] * [1, 1], 'f': [1, 2]}"
    outputs = "{z: {axis: f, unit: dB, spec: {lower: 3}, mask: [{upper: 5}]}}"
    found = run_study(model, outputs)["outputs"]
    assert found["z"]["yield"] == pytest.approx(2 - 10 ** (3 / 20), abs=0.01)
    assert found["z_margin"]["yield"] == pytest.approx(10 ** (5 / 20) - 1, abs=0.01)
    assert found["z"]["mean"] == pytest.approx([20 * (np.log(4) - 1) / np.log(10)] * 2, abs=0.01)
    loaded = lg.load("out/result.npz")
    for result in (loaded, loaded["z"]):
        assert_holds(result.out_of_spec(), 1 - 10 ** (5 / 20) + 10 ** (3 / 20), within=0.01)


def test_other_decibels_of_a_complex_output_are_refused():
    found = run_study("1j * y[:, 0]", "{z: {unit: dBm, spec: {lower: 3}}}")
    assert "yield" not in found and "cannot be in dBm" in found["warnings"][-1]


def test_a_spec_on_a_vector_is_as_sharp_as_on_the_value_that_binds():
    """The sample is of an op-amp in ngspice. Its phase margin at one of six corners binds."""
    margin = lg.load(SAMPLES / "v3/corners.npz")["pms"]
    together, alone = (margin.probability(lower=62, joint=joint) for joint in (True, False))
    assert together.upper - together.lower < 1.5 * (alone.upper - alone.lower)[4] < 0.02


def test_the_shares_of_the_failures_add_up():
    specs = {"sum": lg.Spec(upper=7.5), "difference": lg.Spec(upper=8.3)}
    r = lg.quantify(
        lambda y: {"sum": y @ [1, 1], "difference": y @ [1, -1]}, [N, N], 30, spec=specs
    )
    shares, rates = summarise(r, brief=True)["shares"], N.sf(np.array([7.5, 8.3]) / np.sqrt(2))
    assert list(shares.values()) == pytest.approx(rates / rates.sum(), abs=0.004)
    assert sum(shares.values()) >= 1 - 1e-12


def test_each_output_keeps_its_own_limits_also_in_a_file():
    specs = {"g": lg.Spec(upper=0.5), "sum": lg.Spec(upper=1, of=lambda q: q["f"] + q["g"])}
    r = lg.quantify(lambda y: {"f": y[:, 0], "g": y[:, 1]}, [UNIT] * 2, 24, spec=specs)
    assert_allclose(r["sum"].values, r.points.sum(axis=1))
    assert_holds(r["sum"].out_of_spec(), 1 / 8, within=0.01)
    assert_holds(r["g"].out_of_spec(), 1 / 4, within=0.01)
    with pytest.raises(ValueError, match="has no spec"):
        r["f"].out_of_spec()

    r.save("r.npz")
    lg.load("r.npz").save("again.npz")
    loaded = lg.load("again.npz")
    with pytest.warns(UserWarning, match="The limits of sum are left out"):
        assert loaded.out_of_spec() == r["g"].out_of_spec()
    assert loaded.out_of_spec(specs) == r.out_of_spec()
    assert "yield" not in summarise(loaded, brief=True) and "≤ 0.5" in loaded._repr_html_()
    with pytest.raises(KeyError, match="a file holds no code"):
        loaded["sum"]


def test_a_loaded_study_gives_a_function_its_outputs_by_name_or_by_column():
    run_study("y", "[f, g]")
    r = lg.load("out/result.npz")
    for function in (lambda q: q["g"], lambda q: q[:, 1], lambda q: (2 * q).T[1] / 2):
        assert_holds(r.derive(function).mean(), 1.5, within=0.01)
        assert_holds(r.out_of_spec(lg.Spec(upper=1, of=function)), 2 / 3, within=0.01)


def test_data_need_no_columns_for_constants():
    inputs, points = {"a": UNIT, "c": 2.5, "b": UNIT}, lg.sample([UNIT] * 2, 5, seed=0)
    frame = pd.DataFrame(points, columns=["a", "b"])
    frame.assign(f=points.sum(axis=1) + 2.5).to_csv("runs.csv", index=False)
    for data in ("runs.csv", *((own, points.sum(axis=1) + 2.5) for own in (points, frame))):
        r = lg.quantify(lambda y: y.sum(axis=1), inputs, 20, data=data)
        assert len(r.points) == 25 and (r.points[:, 1] == 2.5).all()
    study = write_study(extra="data: runs.csv")
    study.write_text(
        study.read_text().replace("inputs:", "inputs:\n  c: 2.5").replace("lower: 1", "lower: -1")
    )
    with open_session(read_study(study), Path("out")) as session:
        assert len(session.wanted())


def test_an_array_of_limits_names_the_order_that_the_data_have_fixed():
    points = lg.sample(GAIN, 3, seed=0)
    options = {"data": (points, {"z": -points, "y": points}), "spec": lg.Spec(upper=[10.5, 0])}
    with pytest.warns(UserWarning, match="applied to z, y, in this order"):
        lg.quantify(lambda y: {"y": y, "z": -y}, GAIN, 24, **options)
    assert lg.quantify(lambda y: {"z": -y, "y": y}, GAIN, 24, **options).out_of_spec().value > 0.9


def test_an_estimate_is_no_sequence_to_join_or_repeat():
    estimate = lg.Estimate(np.float64(0.5), 0.25, 0.75)
    for arithmetic in (
        lambda: estimate + estimate,
        lambda: 3 * estimate,
        lambda: estimate * np.int64(3),
        lambda: sum([estimate]),
    ):
        with pytest.raises(TypeError, match=r"use its \.value"):
            arithmetic()
    assert pickle.loads(pickle.dumps(estimate)) == (*estimate,) == (0.5, 0.25, 0.75)
    assert f"{estimate:.3f}" == "0.500 (0.250 to 0.750)" and f"{estimate}" == str(estimate)
    assert f"{lg.Estimate(*np.eye(3)[:, :2]):.1f}" == "[1.0 0.0] ([0.0 1.0] to [0.0 0.0])"
    assert str(lg.Estimate(4.76e-4, 0.0, 0.21)) == "4.8e-04 (0.00 to 0.21)"
