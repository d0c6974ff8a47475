import json
import os
import re
import shutil
import subprocess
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
    name = '<script>alert("$x_{")</script>'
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


# Run in the page once it has loaded; it leaves its findings in the title.
PROBE = """<script>onload = () => { document.title = JSON.stringify({
    broken: [...document.images].filter(image => !image.naturalWidth).length,
    images: document.images.length, scripts: document.scripts.length,
    overflow: document.documentElement.scrollWidth - innerWidth, height: document.body.offsetHeight,
    fetched: performance.getEntriesByType("resource").length,
    first: document.querySelector("h1 + *").innerText }) }</script>"""
BROWSER = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
BROWSER += ["--disable-background-networking", "--disable-component-update", "--dump-dom"]


@pytest.mark.skipif(not shutil.which("chromium"), reason="not installed: chromium")
@pytest.mark.parametrize("count", [1, 3, pytest.param(2000, marks=pytest.mark.extra)])
def test_the_page_in_a_browser(count):
    outputs = {f"f{k}": {} for k in range(count)}
    outputs["f0"] = {"spec": {"upper": 2}, "unit": "<img src=x onerror=alert(1)> $^$ 電"}
    study = read_study(write_study(budget=24, outputs=json.dumps(outputs, ensure_ascii=False)))
    finished(study, lambda y: y[:, :1] + y[:, 1:] * np.linspace(1, 2, count))
    Path("probed.html").write_text(Path("out/report.html").read_text() + PROBE)
    as_root = ["--no-sandbox"] * (os.geteuid() == 0)
    command = ["chromium", *BROWSER, *as_root, "--user-data-dir=profile", "--window-size=600,900"]
    page = subprocess.run([*command, Path("probed.html").resolve().as_uri()], capture_output=True)
    found = json.loads(re.search(rb"<title>(.*?)</title>", page.stdout)[1])
    assert re.match(r"What is the yield\?\s+16\.[67]", found["first"])
    assert found["images"] == 3 * min(count, 8) and found["scripts"] == 1  # the probe itself
    assert not (found["broken"] or found["fetched"]) and found["overflow"] <= 0
    assert found["height"] < 15_000
