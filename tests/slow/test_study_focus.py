"""`focus: yield` in a study file, and what the summary and the report say of small rates."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lejagrid as lg
from lejagrid.formats.layout import Layout
from lejagrid.report import rates
from lejagrid.report.terminal import format_summary
from lejagrid.study.definition import read_study
from lejagrid.study.what_if import what_if

from helpers import Page, assert_holds, finished, write_study

TAIL = stats.norm.sf
RATES = {"f": TAIL(4.5) + TAIL(5), "twice": TAIL(4.75)}


def two_specs(focus, budget):
    Path("post.py").write_text("def twice(outputs):\n    return 2 * outputs['g']\n")
    Path("study.yaml").write_text(
        "inputs:\n"
        "  a: {distribution: normal, mean: 10, std: 2}\n"
        "  b: {distribution: normal, mean: 0, std: 1}\n"
        "outputs:\n"
        "  f: {spec: {lower: 0, upper: 19}}\n"
        "  g:\n"
        "  twice: {derive: post.py:twice, spec: {upper: 9.5}}\n"
        f"focus: {focus}\nbudget: {budget}\n"
    )
    return read_study(Path("study.yaml"))


def rate(entry):
    return entry["out_of_spec"], *entry["intervals"]["out_of_spec"]


def test_a_finished_study_goes_on_to_audit_its_small_rate():
    total = sum(RATES.values())
    before = finished(two_specs("statistics", 30), lambda y: y)
    assert any("no random run has tested" in text for text in before["warnings"])
    after = finished(study := two_specs("yield", 100), lambda y: y)
    assert after["evaluations"] == 100 and after["audit"] == {"runs": 28, "settled": True}
    assert not any("no random run" in text for text in after["warnings"])

    for summary, within in ((before, 0.1), (after, 0.5)):
        assert_holds(rate(summary), total, within * total)
        for name, truth in RATES.items():
            # The audit's draws differ between processors, and one interval in twenty may miss.
            value, lower, upper = rate(summary["outputs"][name])
            assert lower <= value <= upper < lower + 2 * within * total
            assert value == pytest.approx(truth, rel=0.1)
            assert summary is after or lower <= truth <= upper
            assert summary["shares"][name] == pytest.approx(truth / total, abs=0.05)
        assert summary["likeliest_failure"] == pytest.approx({"a": 19, "b": 0}, abs=0.15)
    printed, page = format_summary(after), Path("out/report.html").read_text()
    assert "Out of spec: 4." in printed and "The likeliest failure: a=19" in printed
    assert "ppm are out of spec" in page and "Likeliest failure" in page and "failures: f 7" in page

    with pytest.warns(UserWarning, match="rests on 28 random runs"):
        assert tuple(lg.load("out/result.npz").out_of_spec()) == rate(after)
    narrower = what_if(study, Path("out"), ["b.std=0.5"], brief=True)
    assert "audit" not in narrower
    assert_holds(rate(narrower), RATES["f"], within=0.1 * total)


def test_a_derived_output_that_breaks_later_costs_only_its_own_answers():
    study = two_specs("yield", 40)
    finished(study, lambda y: y)
    Path("broken.py").write_text("def twice(outputs):\n    return outputs['h']\n")
    study.path.write_text(study.path.read_text().replace("post.py", "broken.py"))
    summary = finished(read_study(study.path), None)
    assert "yield" not in summary and summary["outputs"]["f"]["out_of_spec"] < 1e-5


def test_each_point_of_a_mask_is_a_margin_of_its_own():
    mask = "{s: {file: s.txt, column: 2, axis: 1, mask: [{to: 2, lower: 1}, {from: 3, upper: 5}]}}"
    study = read_study(write_study("{command: 'true', cwd: run}", outputs=mask))
    layout = Layout({"s": 3}, {"s": [1, 2, 3]})
    values = np.array([[4.0, 0.5, 3.0]])
    found = study.declared.outputs(layout, values).margins(values)
    assert found["s_margin"].tolist() == [[3, -0.5, 2]]


def test_an_audit_that_leaves_the_rate_open_is_not_to_be_trusted():
    summary = finished(two_specs("yield", 24), lambda y: y)
    assert not summary["audit"]["settled"] and "Not yet." in Page().text


def test_the_focus_needs_a_spec_and_the_method_quantify():
    with pytest.raises(ValueError, match="focus: yield needs an output with a spec"):
        read_study(write_study(extra="focus: yield"))
    with pytest.raises(ValueError, match="focus: this needs method: quantify"):
        read_study(
            write_study(extra="focus: yield\nmethod: grid", outputs="{f: {spec: {lower: 0}}}")
        )


def test_small_rates_in_words():
    entry = {"out_of_spec": 3.14e-6, "intervals": {"out_of_spec": [2.2e-6, 1.26e-4]}}
    assert str(rates.out_of_spec(entry)) == "3.1 ppm (2.2 to 130)"
    assert str(rates.share(1 - 3.14e-6, [1 - 4.21e-6, 1 - 2.2e-6])) == (
        "99.99969% (99.99957 to 99.99978)"
    )
