"""The built wheel, away from the checkout."""

import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import lejagrid as lg
from lejagrid.models import magnet, waveguide
from lejagrid.study.definition import read_study

from helpers import ROOT, cli, summary

pytestmark = pytest.mark.xdist_group("packaging")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    # A file in place of each cache folder makes the install read-only even for root.
    for package in [path.parent for path in folder.rglob("__init__.py")]:
        (package / "__pycache__").touch()
    environment = {
        "PYTHONPATH": str(folder / "site"),
        "HOME": str(folder),
        "XDG_CACHE_HOME": str(folder / "cache"),
    }
    return folder, {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | environment


def test_the_library_does_not_require_snakemake(installed):
    metadata = next(installed[0].glob("site/*.dist-info/METADATA")).read_text().splitlines()
    required = [
        line for line in metadata if line.startswith("Requires-Dist") and "extra" not in line
    ]
    assert any("numba" in line for line in required) and not any(
        "snakemake" in line for line in required
    )


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("waveguide", waveguide.PARAMETERS),
        pytest.param("magnet", magnet.PARAMETERS, marks=pytest.mark.extra),
    ],
)
def test_both_models_run_from_a_read_only_install(installed, name, inputs):
    folder, environment = installed
    study = ROOT / "examples" / name / "study.yaml"
    cli("run", study, "--out", "out", env=environment)
    (output,) = summary()["outputs"].values()
    assert tuple(output["sobol_total_order"]) == inputs
    if name == "magnet":
        assert output["variance"] == pytest.approx(21.7974, rel=0.08)  # as published
    else:
        points = lg.sample(read_study(study).inputs, 200_000, seed=0)
        assert output["variance"] == pytest.approx(waveguide.s11(points).var(), rel=0.01)
    assert list(Path(folder, "cache").rglob("*.nbi"))


def test_kernels_work_with_no_writable_cache_at_all(installed):
    folder, environment = installed
    nowhere = environment | {"XDG_CACHE_HOME": str(folder / "site/lejagrid/py.typed")}
    script = "import lejagrid as lg, scipy.stats as s\n"
    script += "print(lg.__file__, lg.tensor(abs, [s.uniform()], 1).mean())"
    done = subprocess.run(
        [sys.executable, "-c", script], env=nowhere, capture_output=True, text=True
    )
    assert done.stdout.split() == [str(folder / "site/lejagrid/__init__.py"), "[0.5]"], done.stderr


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [("linux", "x86_64", True), ("darwin", "arm64", True), ("linux", "aarch64", False)],
)
def test_the_mesher_is_required_just_where_it_exists(system, machine, has_wheel):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (mesher,) = (Requirement(line) for line in required if line.startswith("netgen"))
    assert (
        mesher.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == has_wheel
    )


def test_without_the_mesher_the_magnet_says_what_it_lacks(monkeypatch):
    monkeypatch.setitem(sys.modules, "netgen.meshing", None)
    with pytest.raises(ImportError, match="pip install netgen-mesher"):
        magnet.Magnet(whole_refinement=0.4).average_gradient([[0.0] * 14])
