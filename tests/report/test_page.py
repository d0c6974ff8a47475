"""What the report says of a study."""

import json
from pathlib import Path

import numpy as np
import pytest

from lejagrid.study.definition import read_study

from helpers import Page, finished, write_study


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
        (lambda a, b: a + b, 40, 4, "Yes, within the intervals.", "Tighten b."),
        (lambda a, b: a + b, 40, 4.9, "Read the warnings first.", "Tighten"),
        (lambda a, b: a + np.sin(9 * a * b), 30, 2, "Only within the intervals.", ""),
        (lambda a, b: a + b, 4, 4, "It is not validated.", "a high (+"),
        (lambda a, b: a + b, 40, 9, "Read the warnings first.", "For f: b 90%, a 10%."),
    ],
)
def test_the_first_screen(model, budget, limit, answer, change):
    _, page = report(model, budget, outputs=f"{{f: {{spec: {{upper: {limit}}}}}}}")
    first = " ".join(page.text.split()).partition("What is the yield?")[2].partition("Outputs")[0]
    assert f"Can I trust it? {answer}" in first and change in first
    assert ('class="sound"' in Path("out/report.html").read_text()) == answer.startswith("Yes")
