"""What the report says of a study."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import lejagrid as lg
from lejagrid.analysis.conditions.datasheet import Datasheet
from lejagrid.analysis.estimate import Estimate
from lejagrid.report.terminal import format_summary
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import Page, cli, finished, write_study


def report(model, budget, **options):
    return finished(
        read_study(write_study(budget=budget, **options)), lambda y: model(*y.T)
    ), Page()


def test_it_is_self_contained_and_names_stay_text():
    name = '<script>alert("$x_{$")</script>'
    summary, page = report(lambda a, b: b, 40, outputs=json.dumps([name]))
    assert name in page.text and "script" not in page.tags
    assert page.sources and all(source.startswith("data:") for source in page.sources)
    assert summary["converged"] and "Warning" not in page.text
    for probability, quantile in summary["outputs"][name]["quantiles"].items():
        assert quantile == pytest.approx(3 * float(probability), abs=1e-3)


@pytest.mark.parametrize(
    ("model", "budget", "extra"),
    [
        (lambda a, b: np.sin(9 * a * b), 30, ""),
        (lambda a, b: np.sin(9 * a * b), 30, "method: grid"),
        (lambda a, b: np.sin(9 * a * b), 30, "strategy: paper"),
        (lambda a, b: 1.0 * (a + b > 3.2), 300, ""),
        (lambda a, b: a + b, 1, ""),
        (lambda a, b: a + b, 4, ""),
        (lambda a, b: (a - 1.5) * (b - 1.5), 30, "strategy: paper"),  # zero on both axes
        (lambda a, b: a + (a - 1.5) * (b - 1.5), 30, "strategy: paper"),
    ],
)
def test_a_study_that_has_not_converged_says_so(model, budget, extra):
    summary, page = report(model, budget, extra=extra)
    assert not summary["converged"] and "not converged" in page.text


def test_a_constant_has_undefined_indices():
    summary, page = report(lambda a, b: 0 * a + 5, 12)
    assert summary["outputs"]["f"]["sobol_first_order"] == {"a": None, "b": None}
    assert "indices are undefined" in page.text


def test_a_polynomial_of_one_normal_input_converges_when_nothing_is_left_to_explore():
    Path("s.yaml").write_text(
        "inputs: {x: {distribution: normal, mean: 1, std: 2}}\noutputs: f\nbudget: 99\nmethod: grid"
    )
    summary = finished(read_study(Path("s.yaml")), np.square)
    assert summary["converged"] and summary["evaluations"] < 99


@pytest.mark.parametrize(
    ("model", "budget", "limit", "answer", "change"),
    [
        (lambda a, b: a + b, 40, 4, "The surrogate passed validation.", "or tighten b."),
        (lambda a, b: a + b, 40, 4.9, "Read the warnings first.", "or tighten"),
        (lambda a, b: a + np.sin(9 * a * b), 30, 2, "Go by the intervals.", ""),
        (lambda a, b: a + b, 4, 4, "It is not validated.", "a high (+"),
        (lambda a, b: a + b, 40, 9, "Read the warnings first.", "No change is suggested."),
    ],
)
def test_the_first_screen(model, budget, limit, answer, change):
    _, page = report(model, budget, outputs=f"{{f: {{spec: {{upper: {limit}}}}}}}")
    first = words(page).partition("What is the yield?")[2].partition("Specs")[0]
    assert f"Can I trust it? {answer}" in first and change in first
    assert ('class="sound"' in Path("out/report.html").read_text()) == ("passed" in answer)
    assert ("What fails" in first) == (limit < 9)
    assert "0.0 to 100.0" not in page.text


def words(page):
    return " ".join(page.text.split())


def test_what_fails_comes_first_and_is_never_left_out():
    # Output k is a + b, which is uniform(1, 2) + uniform(0, 3), times 50 µA.
    limits = dict.fromkeys(range(40), 1000) | {k: 248 - k for k in range(26, 40)}
    outputs = {f"o{k}": {"unit": "A", "spec": {"upper": f"{own}u"}} for k, own in limits.items()}
    summary, page = report(
        lambda a, b: np.outer(a + b, np.full(40, 50e-6)),
        30,
        outputs=json.dumps(outputs),
        extra="title: Forty <currents>",
    )
    failing = [f"o{k}" for k in range(39, 25, -1)]
    text, printed = words(page), format_summary(summary)
    assert printed.startswith("Forty <currents>\nYield") and "<h1>Forty &lt;" in page.html
    assert re.findall(r"^o\d+", printed, re.MULTILINE) == 2 * failing
    assert "and 26 more specs, with no failure predicted" in printed
    assert re.findall(r"(o\d+): [\d.]+% out of spec", text) == failing
    assert re.findall(r"<summary>(o\d+)", page.html) == failing
    assert all(f" o{k} " in text.partition("Specs")[2].partition("assumed")[0] for k in limits)
    assert all(number in both for number in ("≤ 209 µA", "150 µA") for both in (text, printed))
    assert not re.search(r"\de-0|0\.000[1-9]\d* A", text + printed)

    entry, std = summary["outputs"]["o39"], 50e-6 * np.sqrt(10 / 12)
    assert entry["spec"]["upper"] == 209e-6 and entry["mean"] == pytest.approx(150e-6)
    assert entry["sigma_margin"] == pytest.approx(59e-6 / std) == 3 * entry["cpk"]
    assert "1.3σ" in text and "0.43" in text


def test_the_margin_is_to_the_nearest_limit_at_the_worst_condition():
    Path("s.yaml").write_text(
        "inputs: {x: {distribution: normal, mean: 0, std: 1}, t: {conditions: [1, 2, 3]}}\n"
        "outputs: {f: {spec: {lower: -10, upper: 12}}, g: {spec: {lower: 0}}}\nbudget: 60"
    )
    summary = finished(
        read_study(Path("s.yaml")),
        lambda y: np.c_[y[:, 1] * (2 + y[:, 0]), np.sin(y[:, 0]) + y[:, 1] - 1.5],
    )
    for name, margin in (("f", (12 - 6) / 3), ("g", -0.5 / np.sqrt((1 - np.exp(-2)) / 2))):
        lower, upper = summary["outputs"][name]["intervals"]["sigma_margin"]
        assert lower - 1e-9 <= margin <= upper + 1e-9 and upper - lower < 0.3


def test_a_rate_below_a_part_in_a_million_gets_no_advice_and_a_verified_one_no_leading_warning():
    Path("s.yaml").write_text(
        "inputs: {x: &n {distribution: normal, mean: 0, std: 1}, y: *n}\n"
        "outputs: {f: {spec: {upper: 7.5}}}\nbudget: 60\nfocus: yield"
    )
    summary = finished(read_study(Path("s.yaml")), lambda y: y.sum(axis=1))
    first = words(Page()).partition("What is the yield?")[2].partition("Specs")[0]
    assert summary["out_of_spec"] == pytest.approx(special.ndtr(-7.5 / np.sqrt(2)), rel=0.3)
    assert "Real runs verify the yield." in first and "No change is suggested." in first
    assert "Warning" not in first and "ighten" not in Page().text + format_summary(summary)


def test_what_was_assumed_in_any_run_is_on_the_page_of_a_later_call():
    Path("m.py").write_text(
        "import sys\na, b = map(float, sys.argv[1:])\n"
        "for step in range(6 if a > 1.8 else 1): print('f =', a + b)\n"
        "print('g =', 1000 * a, 'mV')\nprint('h =', b)\nprint('the guess was h = 0')"
    )
    outputs, model = "{f: {unit: A}, g: {unit: V}, h: {}}", f"{sys.executable} -S m.py {{a}} {{b}}"
    study = read_study(write_study(budget=12, outputs=outputs, model=f"{{command: '{model}'}}"))
    for _ in range(2):
        with open_session(study, Path("out")) as session:
            session.run()
        assumed = words(Page()).partition("What was assumed")[2].partition("Outputs")[0]
        assert "f: The solver printed several values, and the last of 6 was taken" in assumed
        assert "f: The solver states no unit" in assumed
        assert "g: Values in mV were converted to V" in assumed
        assert "h: Other lines give the name another value" in assumed
        shutil.rmtree("out/logs")


def test_the_margin_is_least_where_the_spread_is_widest_and_the_datasheet_keeps_to_the_yield():
    # At t = 1 the mean is 1 from the limit, which is 10σ; at t = 2 it is 2, but only 5σ.
    Path("s.yaml").write_text(
        "inputs: {x: {distribution: uniform, lower: -1, upper: 1}, t: {conditions: [1, 2]}}\n"
        "outputs: {f: {spec: {lower: 0}}}\nbudget: 50"
    )
    summary = finished(
        read_study(Path("s.yaml")), lambda y: y[:, 1] + 0.1 * np.sqrt(3) * y[:, 1] ** 2 * y[:, 0]
    )
    assert summary["outputs"]["f"]["sigma_margin"] == pytest.approx(5, rel=0.02)

    blunt = Estimate(*np.array([[1.0, 1.0], [-4, -4], [3, 3]]))
    sheet = Datasheet(blunt, blunt, blunt, blunt.value, blunt.value)
    sheet = sheet.agreeing_with(np.array([[0, 0], [np.inf, np.inf]]), np.array([1e-3, 2e-3]))
    assert sheet.minimum.lower.tolist() == [0, -4]


def test_a_limit_is_not_given_the_prefix_of_its_unit_twice():
    with pytest.raises(ValueError, match=r"900u means 0\.0009 µA"):
        read_study(write_study(outputs="{f: {unit: µA, spec: {lower: 900u}}}"))
    (caution,) = read_study(write_study(outputs="{f: {unit: uA, spec: {lower: 1m}}}")).cautions
    assert "1m means 0.001 uA" in caution
    assert not read_study(write_study(outputs="{f: {unit: A, spec: {lower: 900u}}}")).cautions


@pytest.mark.filterwarnings("ignore:.*not converged")
@pytest.mark.parametrize("budget", [1, 30])
def test_a_curve_on_the_shortest_axis_gets_its_whole_report(budget):
    axis = np.linspace(1, 2, 9)
    r = lg.quantify(lambda y: y + axis, [stats.uniform()], budget, axis=axis)
    r.report("report.html", title="A line")
    assert "A line" in Page("report.html").text and "missing" not in Page("report.html").text


def test_check_works_on_a_terminal_without_greek_letters():
    write_study("{command: 'echo f = 1e-6'}", outputs="{f: {unit: A, spec: {upper: 2u}}}")
    printed = cli(
        "check", "study.yaml", env=os.environ | {"PYTHONIOENCODING": "latin-1"}, encoding="latin-1"
    )
    assert "upper limit of 2 µA by 1 µA" in printed.stdout
