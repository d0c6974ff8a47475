import json
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.study.definition import read_study
from lejagrid.study.results import write_results

from helpers import write_study


class Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(Path("report.html").read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + " "


def report(model, budget, **options):
    study = read_study(write_study(budget=budget, **options))
    surrogate = lg.adapt(
        lambda y: model(*y.T)[:, None], study.inputs, budget, strategy=study.strategy
    )
    return write_results(Path(), study, surrogate, 1), Page()


def test_it_is_self_contained_and_names_stay_text():
    name = '<script>alert("$x_{")</script>'
    summary, page = report(lambda a, b: b, 40, outputs=json.dumps([name]))
    assert name in page.text and "script" not in page.tags
    assert len(page.sources) == 2 and all(source.startswith("data:") for source in page.sources)
    assert summary["converged"] and "Warning" not in page.text
    row = page.text.split(name)[1].split("Moments")[0].split()[3:]
    quantiles = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
    assert [float(x) for x in row] == pytest.approx(3 * quantiles, abs=0.02)


@pytest.mark.parametrize(
    ("model", "budget", "extra"),
    [
        (lambda a, b: np.sin(9 * a * b), 30, ""),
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
    assert not summary["converged"] and "Warning: The study has not converged" in page.text


def test_a_constant_has_undefined_indices():
    summary, page = report(lambda a, b: 0 * a + 5, 12)
    assert summary["outputs"]["f"]["sobol_first_order"] == {"a": None, "b": None}
    assert "indices are undefined" in page.text


def test_a_polynomial_of_one_normal_input_converges_when_nothing_is_left_to_explore():
    Path("s.yaml").write_text(
        "inputs: {x: {distribution: normal, mean: 1, std: 2}}\noutputs: f\nbudget: 99"
    )
    study = read_study(Path("s.yaml"))
    summary = write_results(Path(), study, lg.adapt(np.square, study.inputs, 99), 1)
    assert summary["converged"] and summary["evaluations"] < 99
