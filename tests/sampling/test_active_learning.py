"""Small rates from runs that are aimed at a spec."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import lejagrid as lg

import rare_problems
from helpers import SAMPLES, UNIT, Counted, assert_holds

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*not converged", "ignore:The rate out of spec rests on"
)
N, TAIL = stats.norm(), stats.norm.sf
POSITIVE = lg.Spec(lower=0)
UNTESTED = "no random run has tested"


def plane(y):
    return 4.5 - (y[:, 0] + y[:, 1]) / np.sqrt(2)


def aimed(model=plane, inputs=(N, N), budget=60, spec=POSITIVE, **options):
    return lg.quantify(model, list(inputs), budget, spec=spec, focus="yield", **options)


def assert_sharp(estimate, truth, ratio=2.5):
    assert estimate.lower <= truth <= estimate.upper <= ratio * estimate.lower, (estimate, truth)
    assert estimate.value == pytest.approx(truth, rel=0.2)


@pytest.mark.parametrize("name", ["four_branch", "rp107", "hidden_mode"])
def test_a_small_rate_from_a_hundred_runs(name):
    problem = (rare_problems.ORDINARY | rare_problems.HARD)[name]
    model = Counted(problem.margins)
    assert_sharp(aimed(model, problem.inputs, 100).out_of_spec(), problem.rate, ratio=2)
    assert len(model.points) == 100


def test_a_common_failure_keeps_the_ordinary_methods_sharp_interval():
    r = aimed(lambda y: 4 - np.exp(y[:, 0] + y[:, 1]), [UNIT] * 2, 100)
    assert_holds(r.out_of_spec(), (2 - np.log(4)) ** 2 / 8, within=0.002)
    assert r.converged and not r.warnings


def test_an_audit_is_not_credited_with_the_narrower_interval_of_the_checks():
    spec = lg.Spec(lower=2)
    lg.quantify(plane, [N, N], 220, store="store")
    r = aimed(budget=250, spec=spec, store="store")
    assert r.validated.record.verification is not None
    assert_holds(r.out_of_spec(), TAIL(2.5), within=0.1 * TAIL(2.5))
    assert not any("rests on" in text for text in r.warnings)


@pytest.mark.filterwarnings("ignore:The study draws one value")
def test_correlated_and_discrete_inputs():
    corner = {"distribution": "choice", "values": ["ss", "tt", "ff"], "weights": [1, 8, 1]}
    offsets = np.array([0.5, 0, 1])
    r = aimed(
        lambda y: 9 - y[:, 0] - y[:, 1] - offsets[y[:, 2].astype(int)],
        [N, N, corner],
        80,
        correlation={("x1", "x2"): 0.6},
    )
    assert_sharp(r.out_of_spec(), TAIL((9 - offsets) / np.sqrt(3.2)) @ [0.1, 0.8, 0.1])


def test_only_discrete_inputs():
    r = aimed(lambda y: 57.5 - y.sum(axis=1), [stats.randint(1, 11)] * 6, 100)
    assert_sharp(r.out_of_spec(), 28e-6)  # so many ways fall short of 60 by two or less


def test_a_complex_curve_under_a_limit():
    f = np.linspace(0.5, 1.5, 21)
    r = aimed(
        lambda y: np.exp(0.1 * y[:, :1] + 1j * f * y[:, 1:]) / (1 + (f - 1) ** 2),
        spec=lg.Spec(upper=np.exp(0.48), of=np.abs),
        axis=f,
    )
    assert_sharp(r.out_of_spec(), TAIL(4.8))


@pytest.mark.filterwarnings(
    "ignore:The model failed at", "ignore:The verification runs leave the rate open"
)
def test_runs_that_fail_are_not_out_of_spec():
    def model(y):
        return np.where((y[:, 1] > 0) & (y[:, 0] > 3), np.nan, 4 - y[:, 0])

    r = aimed(model, budget=100, on_failure="skip")
    assert len(r.failed)
    assert_holds(r.out_of_spec(), TAIL(4) / 2, within=3 * TAIL(4))
    assert r.out_of_spec().lower > 0


def test_a_spec_that_cannot_be_broken():
    model = Counted(lambda y: 3 - y.sum(axis=1))
    with pytest.warns(UserWarning, match="only an upper bound"):
        rate = aimed(model, [UNIT] * 2).out_of_spec()
    assert len(model.points) == len(set(model.points))
    assert rate.lower == 0 and rate.upper < 1e-7


def test_a_verdict_that_never_changes_gives_no_small_bound():
    with pytest.warns(UserWarning, match=UNTESTED):
        assert aimed(lambda y: np.ones(len(y)), budget=40).out_of_spec().upper > 0.1


def test_ask_and_tell_and_an_interruption_give_the_same_answer():
    whole = aimed(batch=6)
    study = lg.Quantification([N, N], 60, spec=POSITIVE, focus="yield", batch=6)
    while len(points := study.ask()):
        study.tell(plane(points))
    assert study.result().out_of_spec() == whole.out_of_spec()

    calls, kills = [], [7, 26, 50]  # among the checks, the aimed runs and the audit

    def model(y):
        if kills and len(calls) == kills[0]:
            del kills[0]
            raise KeyboardInterrupt
        calls.extend(y)
        return plane(y)

    while kills:
        with pytest.raises(KeyboardInterrupt):
            aimed(model, batch=6, store="store")
    assert aimed(model, batch=6, store="store").out_of_spec() == whole.out_of_spec()
    assert len(calls) == 60


def test_either_focus_follows_the_other_and_no_run_is_repeated():
    model = Counted(plane)
    first = lg.quantify(model, [N, N], 40, store="store")
    second = aimed(model, budget=90, store="store")
    assert set(map(tuple, first.points)) < set(map(tuple, second.points))
    assert_sharp(second.out_of_spec(), TAIL(4.5))
    third = lg.quantify(model, [N, N], 120, store="store", spec=POSITIVE)
    assert len(third.checks[0]) > len(second.checks[0])
    assert third.out_of_spec()[1:] == second.out_of_spec()[1:]
    assert len(model.points) == len(set(model.points)) == 120


def test_a_larger_budget_adds_to_the_audit_or_makes_a_larger_one():
    rates = [aimed(budget=budget, store="store").out_of_spec() for budget in (60, 75, 200)]
    for rate in rates:
        assert_sharp(rate, TAIL(4.5))
    assert (np.diff([rate.upper / rate.lower for rate in rates]) < 0).all()


def test_an_audit_serves_only_its_own_spec_and_inputs():
    r = aimed(store="store")
    assert r.out_of_spec(lg.Spec(lower=0, of=lambda q: 3 * q / 3)) == r.out_of_spec()
    other = lg.Spec(lower=0.5)
    with pytest.warns(UserWarning, match=f"{UNTESTED}|no longer apply"):
        again = aimed(spec=other, store="store")
        for rate in (r.out_of_spec(other), again.out_of_spec()):
            assert rate.value == pytest.approx(TAIL(4), rel=0.1)
        narrower = r.with_inputs({"x1": stats.norm(0, 0.9)}).out_of_spec()
        assert narrower.value == pytest.approx(TAIL(4.5 / np.sqrt(0.905)), rel=0.1)
    assert_sharp(aimed(budget=110, spec=other, store="store").out_of_spec(), TAIL(4))
    assert aimed(budget=110, store="store").out_of_spec()[1:] == r.out_of_spec()[1:]


def test_a_saved_result_keeps_its_audit_and_its_limits():
    spec = lg.Spec(lower=0, of=np.arcsinh)
    r = aimed(spec=spec, budget=40, seed=3)
    r.save("aimed.npz")
    loaded = lg.load("aimed.npz")
    assert loaded.out_of_spec() == loaded.out_of_spec(spec) == r.out_of_spec()
    assert_array_equal(loaded.quantile(0.3), r.quantile(0.3))
    with pytest.raises(ValueError, match="has no spec"):
        loaded.derive(np.abs).out_of_spec()

    r = lg.quantify(plane, [N, N], 30, spec=lg.Spec(4, 6))
    r.save("plain.npz")
    assert lg.load("plain.npz").out_of_spec() == r.out_of_spec()


def test_bad_arguments_are_named_and_cost_no_result():
    for options, message in (
        ({"focus": "yield"}, "needs a spec"),
        ({"focus": "tails"}, "focus must be"),
        ({"spec": (0, 1)}, "spec must be a Spec"),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            lg.quantify(plane, [N, N], **options)
    with pytest.warns(UserWarning, match=r"cannot be judged: the limits have the shape \(2,\)"):
        r = lg.quantify(plane, [N, N], 30, spec=lg.Spec(lower=[0, 1]))
    with pytest.raises(ValueError, match="does not fit the outputs' shape"):
        r.out_of_spec()


def test_a_stored_audit_opens_and_goes_on():
    """The samples are of `aimed(budget=40)`."""
    then = lg.load(SAMPLES / "v3/aimed.npz").out_of_spec()
    assert_sharp(then, TAIL(4.5), ratio=4)
    shutil.copy(SAMPLES / "v3/aimed.sqlite", "store")
    assert aimed(budget=40, store="store").out_of_spec()[1:] == pytest.approx(then[1:], rel=0.02)
    assert aimed(budget=48, store="store").out_of_spec().upper < then.upper


def test_a_damaged_audit_is_refused():
    with np.load(SAMPLES / "v3/aimed.npz") as archive:
        arrays = dict(archive)
    for name, damage in (("membership", 7), ("strata", -1), ("expected", np.nan)):
        np.savez("damaged.npz", **arrays | {f"audit.{name}": arrays[f"audit.{name}"] + damage})
        with pytest.raises(ValueError, match=f"audit.{name}"):
            lg.load("damaged.npz")


def test_a_large_batch_still_learns_before_its_audit():
    problem = rare_problems.ORDINARY["rp8"]
    assert_sharp(aimed(problem.margins, problem.inputs, 100, batch=64).out_of_spec(), problem.rate)


def test_verification_runs_are_not_taken_for_those_of_another_limit():
    def model(y):
        return 14 + y.sum(axis=1) / np.sqrt(2) + np.where(y[:, 0] > 3, 1e10 * (1 + y[:, 1] / 10), 0)

    with pytest.warns(UserWarning):
        r = aimed(model, budget=80, spec=lg.Spec(lower=10), seed=1)
        for found in (r, lg.load(SAMPLES / "v3/outliers.npz")):
            assert_holds(found.out_of_spec(lg.Spec(lower=13)), TAIL(1), within=1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_verification_runs_do_not_outlive_the_failures_that_shaped_them():
    is_mended = False

    def model(y):
        return np.where(is_mended | (y[:, 0] <= 1.5), plane(y), np.nan)

    options = {"on_failure": "skip", "store": "store"}
    broken = aimed(model, **options)
    assert broken.out_of_spec().upper < TAIL(4.5) and "verify the yield" not in broken._repr_html_()
    is_mended = True
    r = aimed(model, retry_failed=True, **options)
    assert_holds(r.out_of_spec(), TAIL(4.5), within=1e-3)
    assert any("tried again" in text for text in r.warnings)
    assert_sharp(aimed(model, budget=120, **options).out_of_spec(), TAIL(4.5))


@pytest.mark.parametrize(("sign", "side"), [(1, "upper"), (-1, "lower")])
def test_an_output_over_many_decades(sign, side):
    spec = lg.Spec(**{side: sign * 1e-12})
    r = aimed(lambda y: sign * TAIL(11 + 1.2 * y.sum(axis=1) / np.sqrt(2)), spec=spec)
    assert_sharp(r.out_of_spec(), TAIL((11 - stats.norm.isf(1e-12)) / 1.2))


def test_a_large_batch_gives_no_numerical_warning():
    r = aimed(lambda y: 4.6 - y.sum(axis=1), [UNIT] * 6, 100, batch=28)
    assert_sharp(r.out_of_spec(), stats.irwinhall(6).cdf(0.7))
