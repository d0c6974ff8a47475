"""The report in a real browser."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from lejagrid.study.definition import read_study

from helpers import finished, write_study

# Run in the page once it has loaded; it leaves its findings in the title.
PROBE = """<script>onload = () => { document.title = JSON.stringify({
    broken: [...document.images].filter(image => !image.naturalWidth).length,
    images: document.images.length, scripts: document.scripts.length,
    overflow: Math.max(document.documentElement.scrollWidth - innerWidth,
        ...[...document.querySelectorAll(".wide")].map(own => own.scrollWidth - own.clientWidth)),
    fetched: performance.getEntriesByType("resource").length,
    first: document.querySelector(".top").innerText,
    bottom: document.querySelector(".gallery img").getBoundingClientRect().bottom }) }</script>"""
BROWSER = ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
BROWSER += ["--disable-sync", "--disable-background-networking", "--disable-component-update"]
BROWSER += ["--user-data-dir=profile"] + ["--no-sandbox"] * (os.geteuid() == 0)


def browse(path, *options):
    command = [*BROWSER, *options, Path(path).resolve().as_uri()]
    return subprocess.run(command, capture_output=True).stdout


@pytest.mark.skipif(not shutil.which("chromium"), reason="not installed: chromium")
@pytest.mark.parametrize("count", [3, pytest.param(2000, marks=pytest.mark.extra)])
def test_the_page_wide_narrow_and_printed(count):
    outputs = {f"f{k}": {} for k in range(count)}
    outputs["f0"] = {"spec": {"upper": 2}, "unit": "<img src=x onerror=alert(1)> $^$ 電"}
    study = read_study(write_study(budget=24, outputs=json.dumps(outputs, ensure_ascii=False)))
    finished(study, lambda y: y[:, :1] + y[:, 1:] * np.linspace(1, 2, count))
    opened = Path("out/report.html").read_text().replace("<details>", "<details open>")
    Path("probed.html").write_text(opened + PROBE)
    for width, first_screen in ((1200, 650), (500, 750)):
        page = browse("probed.html", "--dump-dom", f"--window-size={width},900")
        found = json.loads(re.search(rb"<title>(.*?)</title>", page)[1])
        assert re.match(r"(?s)What is the yield\?\s+16\.[67].*trust it.*I change", found["first"])
        assert found["bottom"] < first_screen and found["overflow"] <= 0
        assert (
            found["images"] == 1 + 3 * min(count, 8) and found["scripts"] == 1
        )  # the probe itself
        assert not (found["broken"] or found["fetched"])

    def pages(path):
        browse(path, "--print-to-pdf=page.pdf")
        return len(re.findall(rb"/Type /Page\b", Path("page.pdf").read_bytes()))

    assert pages("out/report.html") == pages("probed.html") > 1  # print opens the details
