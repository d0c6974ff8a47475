"""Outputs and specs by name from Python, against closed forms and against a study file."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lejagrid as lg
from lejagrid.formats.layout import Layout
from lejagrid.report import page
from lejagrid.study.definition import read_study

from helpers import SAMPLES, Counted, Page, assert_holds, finished, uniform, write_study

INPUTS = {"a": uniform(1, 2), "b": uniform(0, 3)}
AXIS = np.array([1.0, 2.0, 4.0])
SPECS = {"sum": lg.Spec(upper=4), "height": lg.Spec(lower=0.25, of=lambda q: q["line"][:, 0])}
pytestmark = pytest.mark.filterwarnings("ignore:.*(not converged|spec rests on|is wide)")


def model(points):
    a, b = points.T
    return {"sum": a + b, "line": np.outer(b, AXIS)}


def reversed_model(points):
    return dict(reversed(model(points).items()))


@pytest.fixture(scope="module")
def result():
    return lg.quantify(model, INPUTS, 40, axis=AXIS, spec=SPECS)


@pytest.fixture
def summary_of(monkeypatch):
    """Return the summary from which a result's report is made."""

    def summary_of(result, **options):
        found = []
        monkeypatch.setattr(page, "render", lambda _, summary, __: found.append(summary) or "")
        result.report("page.html", **options)
        return found[0]

    return summary_of


def test_the_frame(result):
    frame = result.to_frame()
    assert list(frame.index) == ["sum", "line[0]", "line[1]", "line[2]", "height"]
    assert_allclose(frame["mean"], [3, *1.5 * AXIS, 1.5], rtol=1e-4)
    assert_allclose(frame["std"], np.sqrt([10, *9 * AXIS**2, 9]) / 12**0.5, rtol=1e-4)
    assert_array_equal(frame["axis"], [np.nan, *AXIS, np.nan])
    assert_array_equal(frame["mean_lower"][:4], result.mean().lower)
    assert frame["converged"].all() and (frame["error"] < 1e-9).all()
    yields = frame.loc[["sum", "height"], ["yield", "yield_lower", "yield_upper"]]
    assert_holds(yields.T.to_numpy(), [5 / 6, 11 / 12], 0.01)
    assert_holds(result.out_of_spec(), 1 / 6 + 1 / 12, 0.01)


def test_outputs_are_picked_and_derived_by_name(result):
    assert_holds(result["sum"].probability(upper=4), 5 / 6, 0.01)
    assert_allclose(result["line"]([[1.5, 2]]), [2 * AXIS])
    twice = result.derive(lambda q: {"a": q["sum"] - q["line"][:, 0], "axis": q["line"] / AXIS})
    assert twice.output_names == ("a", "axis[0]", "axis[1]", "axis[2]")
    assert_holds(twice.derive(lambda q: q["a"] ** 2).mean(), 7 / 3, 0.01)
    narrower = result.with_inputs({"b": uniform(0.5, 2.5)})
    assert_holds(narrower.out_of_spec(), 1 / 16, 0.01)
    with pytest.raises(KeyError, match="did you mean 'line'"):
        result["lines"]


@pytest.mark.filterwarnings("ignore:This answer rests on")
@pytest.mark.parametrize("focus", ["statistics", "yield"])
def test_a_study_file_gives_the_same_answers(focus, summary_of):
    def both(points):
        a, b = points.T
        return {"f": np.abs(a - b), "g": a * np.exp(b / 2)}

    outputs = "{f: {spec: {upper: 1.9}}, g: {spec: {lower: 1.05, upper: 8.6}}}"
    study = read_study(write_study(budget=48, outputs=outputs, extra=f"focus: {focus}"))
    theirs = finished(study, lambda points: np.column_stack([*both(points).values()]))
    specs = {"f": lg.Spec(upper=1.9), "g": lg.Spec(1.05, 8.6)}
    r = lg.quantify(both, INPUTS, 48, batch=8, spec=specs, focus=focus)
    ours = summary_of(r)
    assert ("audit" in ours) == (focus == "yield")
    assert r.out_of_spec() == (ours["out_of_spec"], *ours["intervals"]["out_of_spec"])
    assert ours == {key: theirs[key] for key in ours}

    loaded = lg.load("out/result.npz")
    assert loaded.out_of_spec(specs) == r.out_of_spec()
    assert_array_equal(loaded.derive(lambda q: q[:, 1]).mean(), r["g"].mean())  # still an array


def test_each_spec_keeps_its_own_share_of_an_audit_in_any_order(summary_of):
    def margins(y):
        return {"common": 3.5 - y[:, 0], "rare": 4.5 - y[:, 1]}

    specs = dict.fromkeys(["common", "rare"], lg.Spec(lower=0))
    r = lg.quantify(margins, [stats.norm()] * 2, 60, spec=specs, focus="yield")
    swapped = {
        name: lg.Spec(lower=0, of=lambda q, n=name[:-1]: q[n]) for name in ("rare'", "common'")
    }
    first, second = summary_of(r), summary_of(r, spec=swapped)
    assert "audit" in second
    for name, beta in (("common", 3.5), ("rare", 4.5)):
        own, other = first["outputs"][name], second["outputs"][f"{name}'"]
        assert own["intervals"]["out_of_spec"] == other["intervals"]["out_of_spec"]
        assert own["out_of_spec"] == pytest.approx(stats.norm.sf(beta), rel=0.5)


@pytest.mark.parametrize(
    ("shape", "spec", "names", "truth"),
    [
        ((), lg.Spec(upper=2), ["output"], 1 / 3),
        ((2,), lg.Spec(upper=[np.inf, 4]), ["output[0]", "output[1]"], 1 / 3),
        ((2, 2), lg.Spec(upper=6, of=lambda q: q[:, 1, 1]), ["output[0]", "of(values)"], 1 / 2),
        ((20,), lg.Spec(lower=np.arange(20) ** 2 / 19), ["output"], 19 / 60),
    ],
)
def test_the_report_of_an_array_has_the_results_own_rate(shape, spec, names, truth, summary_of):
    factors = np.arange(1, np.prod(shape, dtype=int) + 1).reshape(shape)
    r = lg.quantify(lambda y: np.multiply.outer(y[:, 1], factors), INPUTS, 30, spec=spec)
    r.report("drawn.html")
    assert "missing" not in Page("drawn.html").text
    summary = summary_of(r)
    assert set(names) <= set(summary["outputs"]) and summary["out_of_spec"] == r.out_of_spec().value
    assert_holds(r.out_of_spec(), truth, 0.01)
    assert_array_equal(r.to_frame()["mean"][: factors.size], np.ravel(r.mean().value))


def test_a_complex_curve_beside_a_real_number():
    f = np.linspace(0.9, 1.1, 21)

    def tank(y):
        return {"s": 1 / (1 + 30j * (f / y - y / f)), "f0": y[:, 0]}

    spec = {"s": lg.Spec(lower=np.where(f == f[10], 0.5**0.5, -np.inf))}
    r = lg.quantify(tank, [stats.norm(1, 0.01)], 30, axis=f, spec=spec)
    edges = np.roots([1, 1 / 30, -1]).max(), np.roots([1, -1 / 30, -1]).max()
    assert_holds(r.out_of_spec(), 1 - np.diff(stats.norm(1, 0.01).cdf(edges))[0], 0.01)
    assert_holds(r["f0"].quantile(0.5), 1, 1e-3)
    r.report("page.html")
    assert "Resonance" in Page("page.html").text


def test_a_result_that_has_been_shown_can_still_be_pickled():
    r = lg.quantify(model, INPUTS, 20, spec={"sum": SPECS["sum"]})
    frame = r.to_frame()
    assert pickle.loads(pickle.dumps(r)).to_frame().equals(frame)


def test_a_store_keeps_the_names_whatever_their_order_in_the_dict():
    with ThreadPoolExecutor(2) as pool, lg.Store("s", model="m") as store:
        first = lg.quantify(model, INPUTS, 24, executor=pool, store=store)
    counted = Counted(reversed_model)
    with lg.Store("s", model="m") as store:
        again = lg.quantify(counted, INPUTS, 24, store=store)
        assert not counted.points and again.output_names == first.output_names
        more = lg.quantify(counted, INPUTS, 30, store=store)
    assert len(counted.points) == 6
    assert_allclose(more["sum"].values, more.points.sum(axis=1))


def test_data_are_matched_by_name():
    points = lg.sample(INPUTS, 5, seed=1)
    rows = np.c_[points, np.outer(points[:, 1], AXIS), points.sum(axis=1)]
    np.savetxt("runs.csv", rows, header="a b line[0] line[1] line[2] sum[mm]", comments="")
    for data in ("runs.csv", (points, reversed_model(points))):
        r = lg.quantify(model, INPUTS, 20, data=data)
        assert len(r.points) == 25
        assert_allclose(r["sum"].values, r.points.sum(axis=1))
    with pytest.warns(UserWarning, match=r"no names, and are taken to be sum, line \(3 values\)"):
        lg.quantify(model, INPUTS, 20, data=(points, rows[:, [5, 2, 3, 4]]))
    lg.quantify(model, INPUTS, 10, store="s")
    with pytest.raises(ValueError, match="in the same order"):
        lg.quantify(model, INPUTS, 20, data="runs.csv", store="s")


def test_the_other_entry_points_take_a_dict():
    study = lg.Quantification(INPUTS, 20)
    while len(points := study.ask()):
        study.tell(model(points))
    start = lg.adapt(model, INPUTS, 5)
    further = lg.adapt(reversed_model, INPUTS, 12, start=start)
    for found in (study.result(), further, lg.smolyak(model, INPUTS, 1)):
        assert found.output_names == ("sum", "line[0]", "line[1]", "line[2]")
        assert_allclose(found([[1.2, 2]]), [[3.2, 2, 4, 8]])


@pytest.mark.parametrize("store", [None, "s"])
def test_a_failed_run_does_not_fix_the_layout(store):
    def failing(points):
        nothing = dict.fromkeys(("sum", "line"), np.full(len(points), np.nan))
        return nothing if points[0].tolist() == [1.5, 1.5] else model(points)

    with pytest.warns(UserWarning, match="The model failed"):
        r = lg.quantify(failing, INPUTS, 20, on_failure="skip", store=store)
    assert len(r.failed) and len(r.output_names) == 4


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (lambda y: {}, "needs their names as keys"),
        (lambda y: {1: y[:, 0]}, "needs their names as keys"),
        (lambda y: {"f": y[:, 0], "g": 1.0}, "g: the values must have the shape"),
        (lambda y: {"f": ["ok"] * len(y)}, "f: the values must be real or complex"),
        (lambda y: {"f" if y[0, 0] == 1.5 else "g": y[:, 0]}, "are g, and those of the earlier"),
    ],
)
def test_a_faulty_dict_is_named(faulty, message):
    with pytest.raises(lg.ModelError, match=message):
        lg.quantify(faulty, INPUTS, 20, store="s")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"Sum": lg.Spec(upper=4)}, "not an output; did you mean 'sum'"),
        ({"sum": lg.Spec(upper=4, of=abs)}, "a name of its own"),
        ({"line": lg.Spec(upper=[1, 2])}, "line: the limits have the shape"),
        ({"sum": lg.Spec(upper=4), "new": lg.Spec(0, of=lambda q: q["old"])}, "raised KeyError"),
    ],
)
def test_a_faulty_spec_costs_no_result(spec, message):
    with pytest.warns(UserWarning, match=f"cannot be judged: .*{message}"):
        r = lg.quantify(model, INPUTS, 20, spec=spec)
    with pytest.raises(ValueError, match=message):
        r.out_of_spec()
    r.save("r.npz")
    assert "What is the yield?" not in r._repr_html_() and "cannot be judged" in r._repr_html_()


def test_a_saved_result_keeps_its_names_axis_and_limits():
    specs = {"sum": lg.Spec(upper=4), "line": lg.Spec(lower=[0.25, -np.inf, 0])}
    r = lg.quantify(model, INPUTS, 24, axis=AXIS, spec=specs)
    r.save("r.npz")
    assert lg.load("r.npz").to_frame().equals(r.to_frame())
    for loaded in (lg.load("r.npz"), lg.load(SAMPLES / "v3/named.npz")):
        assert loaded.out_of_spec() == pytest.approx(r.out_of_spec(), abs=1e-3)
        assert_allclose(loaded.derive(lambda q: q.axes["line"] * q["line"])([[1, 1]]), [AXIS**2])


@pytest.mark.parametrize("damage", [{"sizes": [2, 3]}, {"names": ["a", "a"]}, {"axes": [1.0]}])
def test_a_damaged_layout_is_refused(damage):
    ((key, array),) = damage.items()
    np.savez("damaged.npz", **dict(np.load(SAMPLES / "v3/named.npz")) | {f"layout.{key}": array})
    with pytest.raises(ValueError, match=f"layout.{key}"):
        lg.load("damaged.npz")


def test_a_result_of_the_first_version_has_a_frame_and_a_report():
    r = lg.load(SAMPLES / "v2/result.npz")
    assert tuple(r.to_frame().index) == r.output_names
    r.report("page.html", spec=lg.Spec(lower=0, of=np.abs))
    assert "What is the yield?" in Page("page.html").text


def test_names_stay_text_in_a_notebook_and_in_the_report():
    names = ['<script>alert("$x_{")</script>', "</style><img src=x onerror=alert(1)>"]
    r = lg.quantify(
        lambda y: {names[0]: y[:, 0]}, {names[1]: uniform(0, 1)}, 8, spec={names[0]: lg.Spec(0.5)}
    )
    r.report("page.html")
    Path("cell.html").write_text(r._repr_html_())
    for shown in map(Page, ("page.html", "cell.html")):
        assert all(name in shown.text for name in names) and "script" not in shown.tags
        assert all(source.startswith("data:") for source in shown.sources)
    assert "mathjax_ignore" in Path("cell.html").read_text()


@pytest.mark.parametrize(
    ("labels", "sizes"),
    [
        (["a", "b[0]", "b[1]"], {"a": 1, "b": 2}),
        (["v[1]", "v[2]"], {"v[1]": 1, "v[2]": 1}),
        (["a", "a"], None),
    ],
)
def test_labels_give_their_layout_back(labels, sizes):
    assert Layout.with_labels(labels) == (sizes and Layout(sizes, {}))
