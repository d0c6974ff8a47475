"""A study with a curve, specs and derived outputs, from its runs to a what-if."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import assert_holds, cli, lines, write_study


def run(**options):
    with open_session(read_study(Path("study.yaml")), Path("out"), jobs=2) as session:
        return session.run(**options)


TRANSIENT = """
import numpy as np
def model(y):
    a, b = y[0]
    print(a, b, file=open("calls", "a"))
    t = np.linspace(0, 1, int(5 + 9 * a))
    return {"t": t, "v": a + (b - 1) * t, "f": a + b}

def peak(outputs):
    assert outputs.axes["v"][-1] == 1
    return outputs["v"].max(axis=1)
"""


def test_curves_specs_derived_outputs_worst_cases_and_what_if():
    Path("m.py").write_text(TRANSIENT)
    outputs = "{v: {axis: t%s}, f: {%s}%s}"
    write_study("{python: 'm.py:model'}", 40, outputs=outputs % ("", "", ""))
    curve = run()["outputs"]["v"]
    assert_allclose(curve["axis"], np.linspace(0, 1, 18))  # that of the centre, which ran first
    assert_allclose(curve["mean"], 1.5 + 0.5 * np.array(curve["axis"]))
    assert lines("out/evaluations.csv")[0].endswith(",v[17],f")

    more = ", spec: {upper: 3}", "spec: {lower: 2}, unit: V", ", peak: {derive: 'm.py:peak'}"
    write_study("{python: 'm.py:model'}", 40, outputs=outputs % more)
    found = run()
    assert len(lines("calls")) == 40 and found["converged"]
    v, f, peak = found["outputs"].values()
    for entry, truth in ((v, 5 / 6), (f, 5 / 6), (found, 2 / 3)):
        assert_holds((entry["yield"], *entry["intervals"]["yield"]), truth, within=3e-3)
    assert_holds((peak["mean"], *peak["intervals"]["mean"]), 1.5 + 2 / 3, within=1e-3)
    assert found["tighten"][0]["input"] == "b"
    assert found["tighten"][0]["yield"] == pytest.approx(1 - 0.25**2 / 1.5, abs=2e-3)
    assert f["worst_case"] == {
        "lowest": {"predicted": pytest.approx(1), "inputs": {"a": 1, "b": 0}}
    }

    checked = run(worst_case=True)
    assert checked["outputs"]["v"]["worst_case"]["highest"]["run"] == 4
    assert run() == checked and checked["yield"] == found["yield"] and len(lines("calls")) <= 43

    answer = cli("what-if", "study.yaml", "--out", "out", "b.upper=2", "a=1.5", "--json").stdout
    assert json.loads(answer)["yield"] == pytest.approx(0.75, abs=2e-3)
    beyond = cli("what-if", "study.yaml", "--out", "out", "b={nominal: 3, tolerance: 1}")
    assert "outside the range that was sampled" in beyond.stderr and "Yield of all" in beyond.stdout
