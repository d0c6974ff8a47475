"""A part is good only if it passes at every condition. The truths are closed forms."""

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg

import condition_problems
from helpers import Counted, assert_holds

pytestmark = pytest.mark.filterwarnings("ignore:.*not converged", "ignore:The yield's interval")
N, TAIL = stats.norm(), stats.norm.sf
SIDES = {"a": N, "b": N, "side": {"conditions": ["left", "right"]}}
HEAT = {"a": N, "t": {"conditions": [-1, 0, 2]}, "v": {"conditions": [0, 0.5]}}
SWEEP = {"a": N, "b": N, "t": {"conditions": {"lower": -4, "upper": 5}}}


def either_side(y):
    return np.where(y[:, 2] == 0, y[:, 0], y[:, 1])


def heated(y):
    return {"up": y[:, 0] + y[:, 1] + y[:, 2], "down": y[:, 0] - y[:, 1]}


@pytest.fixture(scope="module")
def hot():
    return lg.quantify(heated, HEAT, 60, spec={"up": lg.Spec(upper=3.5), "down": lg.Spec(-3.5)})


def test_conditions_that_fail_other_parts_multiply_their_yields():
    r = lg.quantify(either_side, SIDES, 60, spec=lg.Spec(upper=1))
    assert_holds(r.out_of_spec(), 1 - N.cdf(1) ** 2, within=0.005)
    assert_holds(r.probability(upper=0), 0.25, within=0.005)
    assert_holds(r.at(side="right").out_of_spec(), TAIL(1), within=0.005)


def test_the_worst_point_of_a_range_lies_inside_it_and_moves_with_the_part():
    r = lg.quantify(lambda y: y[:, 0] - (y[:, 2] - y[:, 1] / 2) ** 2, SWEEP, 60)
    assert_holds(r.out_of_spec(lg.Spec(upper=1)), TAIL(1), within=0.01)
    assert_holds(r.at(t=1.5).mean(), -2.5, within=1e-3)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("budget", [8, 40])  # without validation runs, and with them
def test_a_constant_on_its_limit_passes(budget):
    r = lg.quantify(lambda y: np.ones(len(y)), HEAT, budget, spec=lg.Spec(upper=1))
    assert r.out_of_spec().value == 0


def test_two_ranges():
    inputs = SWEEP | {"b": {"conditions": {"lower": 0, "upper": 1}}}
    r = lg.quantify(lambda y: y[:, 0] + y[:, 1] - (y[:, 2] - 0.3) ** 2 / 9, inputs, 60)
    assert_holds(r.out_of_spec(lg.Spec(upper=2)), TAIL(1), within=0.005)


def test_each_spec_has_its_row_of_the_datasheet(hot):
    assert_holds(hot.out_of_spec(), TAIL(1) + TAIL(1.5), within=0.003)
    rows = hot.to_frame()
    assert rows["worst_condition"]["up"] == "t=2, v=0.5"
    assert rows["worst_condition"]["down"].startswith("t=2")
    assert rows["upper_limit"]["up"] == 3.5 and rows["lower_limit"]["up"] == -np.inf
    truths = {"minimum": [-4, -5], "typical": [0.25, 0], "maximum": [5.5, 4]}
    for key, truth in (truths | {"yield": N.cdf([1, 1.5])}).items():
        assert_holds([rows[key + end] for end in ("", "_lower", "_upper")], truth, within=0.25)


def test_statistics_pool_the_conditions_and_at_takes_some(hot):
    assert_holds(hot["up"].mean(), 1 / 3 + 0.25, within=1e-3)
    assert_holds(hot.at(t=2, v=0)["up"].mean(), 2, within=1e-3)
    assert_holds(hot.at(t=2, v=0)["up"].out_of_spec(), TAIL(1.5), within=0.003)
    assert_holds(hot.at(t="2")["up"].out_of_spec(), TAIL(1), within=0.003)  # at both v
    assert_holds(hot.at(t=2).at(v=0, t=0)["up"].mean(), 0, within=1e-3)


def test_at_refuses_what_is_no_condition_and_gives_no_interval_where_none_was_run(hot):
    for given, said in ({"a": 0}, "not a condition"), ({}, "are t, v"), ({"t": [0]}, "one number"):
        with pytest.raises((ValueError, TypeError), match=said):
            hot.at(**given)
    for value, said in (1, "between the values"), (3, "outside the range"):
        with pytest.warns(UserWarning, match=said):
            assert hot.at(t=value).out_of_spec()[1:] == (0, 1)


def test_what_if_changes_a_tolerance_or_the_conditions(hot):
    narrow = hot.with_inputs({"a": stats.norm(0, 0.5)})
    assert_holds(narrow.out_of_spec(), TAIL(2) + TAIL(3), within=0.002)
    cool = hot.with_inputs({"t": {"conditions": [-1, 0]}})
    assert_holds(cool["up"].out_of_spec(lg.Spec(upper=1.5)), TAIL(1), within=0.003)


def test_a_choice_says_once_that_it_is_no_condition_and_can_become_one_without_a_run():
    inputs = SIDES | {"side": {"distribution": "choice", "values": ["left", "right"]}}
    model, spec = Counted(either_side), lg.Spec(upper=1)
    with pytest.warns(UserWarning, match="draws one value for each part.*conditions") as caught:
        r = lg.quantify(model, inputs, 50, spec=spec, store="s")
        assert_holds(r.out_of_spec(), TAIL(1), within=0.005)
    assert sum("draws one" in str(warning.message) for warning in caught) == 1
    for changed in r.with_inputs(SIDES), lg.quantify(model, SIDES, 50, spec=spec, store="s"):
        assert_holds(changed.out_of_spec(), 1 - N.cdf(1) ** 2, within=0.005)
    assert len(model.points) == 50
    with pytest.warns(UserWarning, match="draws one value"):
        lg.quantify(model, inputs, 30).out_of_spec(spec)


def test_a_bare_list_is_drawn_too_and_says_so():
    with pytest.warns(UserWarning, match="draws one value for each part from the list of t"):
        lg.quantify(heated, HEAT | {"t": [-1, 0, 2]}, 40, spec={"up": lg.Spec(upper=2)})


def test_a_saved_result_keeps_its_conditions(hot):
    hot.save("r.npz")
    assert lg.load("r.npz").to_frame().equals(hot.to_frame())
    hot.at(v=0).save("r.npz")
    assert lg.load("r.npz").out_of_spec() == hot.at(v=0).out_of_spec()


def test_a_curve_under_limits_and_a_derived_output():
    hertz = np.linspace(1, 2, 15)
    specs = {
        "gain": lg.Spec(upper=np.where(hertz > 1.5, 4, np.inf)),
        "size": lg.Spec(upper=1.5, of=lambda q: np.abs(q["gain"][:, 0])),
    }
    inputs = {"a": N, "t": {"conditions": [-0.5, 0.5, 1]}}
    r = lg.quantify(lambda y: {"gain": y.sum(axis=1)[:, None] * hertz}, inputs, 40, spec=specs)
    assert_holds(r.out_of_spec(), TAIL(0.5) + TAIL(1), within=0.003)
    assert_holds(r["gain"].out_of_spec(), TAIL(1), within=0.003)
    assert_holds(r["gain"].probability(upper=2), N.cdf(2 / hertz - 1), within=0.003)
    assert r.to_frame()["maximum"]["gain[14]"] == pytest.approx(8, abs=0.2)


def test_a_rate_in_ppm_from_the_surrogate_and_from_verification_runs():
    truth, spec = 1 - N.cdf(4.2) ** 2, lg.Spec(upper=4.2)
    with pytest.warns(UserWarning, match="no random run has tested"):
        assert_holds(lg.quantify(either_side, SIDES, 50).out_of_spec(spec), truth, 0.1 * truth)
    with pytest.warns(UserWarning, match="rests on 22 random runs"):
        r = lg.quantify(either_side, SIDES, 80, spec=spec, focus="yield")
        assert_holds(r.out_of_spec(), truth, within=truth)
        r.save("r.npz")
        assert lg.load("r.npz").out_of_spec() == r.out_of_spec()


@pytest.mark.parametrize("name", ["ripple", "hot corner", "end of range", "pass or fail"])
def test_rough_models(name):
    problem = condition_problems.TUNING[name]
    r = lg.quantify(problem.model, problem.inputs, 120, spec=problem.specs)
    assert_holds(r.out_of_spec(), problem.truth, within=0.7 if name == "hot corner" else 0.15)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_datasheet_heeds_a_few_runs_that_fail_at_the_other_end(seed):
    def model(y):
        return 0.3 * y[:, 0] + y[:, 2] / 12 + 2.0 * (y[:, 2] < -4.3 + y[:, 1] / 4)

    r = lg.quantify(model, SWEEP, 120, spec=lg.Spec(upper=1.2), seed=seed)
    row = r.to_frame().iloc[0]
    assert float(row["worst_condition"].removeprefix("t=")) < -3.5
    assert row["maximum_upper"] > 2 - 1 / 3 + 0.3 * N.isf(0.00135 / TAIL(1.2))


def test_each_corner_sees_all_kinds_of_parts():
    points = lg.quantify(lambda y: np.abs(y[:, 0] - y[:, 1]), SWEEP, 150).checks[0]
    for end in -4, 5:
        parts = points[points[:, 2] == end, :2]
        assert len(parts) > 12 and np.abs(parts.mean(axis=0)).max() < 0.5


def test_corners_without_a_run_are_named():
    inputs = {"a": N} | {f"c{k}": {"conditions": [0, 1]} for k in range(6)}
    with pytest.warns(UserWarning, match=r"No run was made at \d\d of the 64 corners"):
        lg.quantify(lambda y: y.sum(axis=1), inputs, 30, spec=lg.Spec(upper=4))


@pytest.mark.filterwarnings("ignore:This answer rests")
def test_no_tolerances_at_all():
    for values in [1, 2, 3], {"lower": 1, "upper": 3}:
        r = lg.quantify(lambda y: y[:, 1] ** 2, {"a": 2, "t": {"conditions": values}}, 40)
        assert_holds(r.out_of_spec(lg.Spec(upper=8.9)), 1, within=1e-3)
        assert_holds(r.out_of_spec(lg.Spec(upper=9.1)), 0, within=1e-3)


@pytest.mark.filterwarnings("ignore:The model failed", "ignore:.*The yield is that of the other")
def test_the_yield_is_of_the_parts_for_which_the_model_succeeds_everywhere():
    def model(y):
        return np.where(y[:, 1] * y[:, 2] > 1, np.nan, y[:, 0] + y[:, 2])

    inputs = {"a": N, "b": N, "t": {"conditions": [0, 1]}}
    r = lg.quantify(model, inputs, 150, spec=lg.Spec(upper=2), on_failure="skip")
    assert_holds(r.out_of_spec(), TAIL(1), within=0.1)
    assert_holds(r.failure_share, TAIL(1) / 2, within=0.1)
    assert_holds(r.rates.failure_share, TAIL(1), within=0.2)
    assert any("of the parts" in text for text in r.warnings)


@pytest.mark.filterwarnings("ignore:The model failed")
def test_a_condition_at_which_the_model_always_fails_leaves_the_yield_open():
    def model(y):
        return np.where((y[:, 1] == 2) & (y[:, 2] > 0), np.nan, y[:, 0])

    with pytest.warns(UserWarning, match="fails at some condition"):
        r = lg.quantify(model, HEAT, 80, spec=lg.Spec(upper=2), on_failure="skip")
        assert r.out_of_spec()[1:] == (0, 1)
        r.report("report.html")


@pytest.mark.filterwarnings("ignore:The given runs are the only")
def test_data_of_whole_parts_are_counted_and_do_not_validate_each_other():
    rng, t = np.random.default_rng(1), np.tile([-1, 0, 1], 200)
    a, hidden = rng.normal(size=(2, 200)).repeat(3, axis=1)
    inputs, values = {"a": N, "t": {"conditions": [-1, 0, 1]}}, a / 9 + hidden * (1 + t / 9)
    with pytest.warns(UserWarning, match="200 parts in 600 runs"):
        r = lg.quantify(None, inputs, 0, data=(np.c_[a, t], values))
    assert r.error > 0.9
    broken = int((values.reshape(200, 3).max(axis=1) > 1).sum())
    counted = stats.binomtest(broken, 200).proportion_ci(method="wilson")
    assert r.out_of_spec(lg.Spec(upper=1)) == pytest.approx((broken / 200, *counted))


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"conditions": []}, "must be a list"),
        ({"conditions": 27}, "must be a list.*or a range"),
        ({"conditions": None}, "must be a list"),
        ({"conditions": [1, 1.0]}, "listed twice"),
        ({"conditions": [1, np.nan]}, "nan is not a number"),
        ({"conditions": [-40, "hot"]}, "only numbers or only words"),
        ({"conditions": {"lower": 2, "upper": 1}}, "must be below"),
        ({"conditions": {"min": 1, "max": 2}}, "the keys lower and upper"),
        ({"conditions": [1, 2], "tolerance": "1%"}, "no other key, such as 'tolerance'"),
        ({"condition": [1, 2]}, "meant for 'conditions'"),
        ({"conditions": range(2501)}, "5,002 combinations, and the limit is 5,000"),
    ],
)
def test_mistakes_are_named_before_any_run(given, said):
    with pytest.raises(ValueError, match=said):
        lg.quantify(pytest.fail, {"a": N, "v": HEAT["v"], "t": given})


def test_a_condition_has_no_correlation():
    with pytest.raises(ValueError, match="t is a condition"):
        lg.quantify(pytest.fail, SWEEP, correlation={("a", "t"): 0.5})
