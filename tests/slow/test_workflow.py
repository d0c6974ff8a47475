"""The whole DAG on the small config, in a copy of the project whose path has a space."""

import csv
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest
import yaml
from rocrate.rocrate import ROCrate
from snakemake.utils import available_cpu_count

import lejagrid as lg
from lejagrid.formats.yaml_file import read_yaml
from lejagrid.iga import read_petiga
from lejagrid_paper import catalogue, configuration, provenance

from helpers import ROOT, SAMPLES, blocks, lines, shell, write_study

pytestmark = pytest.mark.xdist_group("workflow")
ODD_NAME = r"=R$\x{"


def snakemake(folder, *arguments, status=0):
    cores = () if {"--cores", "workflow/profiles/slurm"} & set(arguments) else ("--cores", "2")
    command = [sys.executable, "-m", "snakemake", *arguments, *cores]
    done = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == status, done.stdout[-4000:]
    return done.stdout


def planned(folder, *arguments):
    """Return the rules that would run."""
    return set(jobs(snakemake(folder, "--dry-run", *arguments)))


def jobs(printed):
    """Return the number of jobs of each rule."""
    counts = re.findall(r"^(?!total)(\w+) +(\d+)$", printed, re.MULTILINE)
    return {rule: int(count) for rule, count in counts}


@pytest.fixture
def talkative(built):
    """The options with which Snakemake lists a job's threads and resources, not its message."""
    text = 'include: "Snakefile"\nfor each in workflow.rules:\n    each.message = None\n'
    (built / "talkative.smk").write_text(text)
    return "all", "--snakefile", "talkative.smk", "--dry-run", "--forcerun"


@contextmanager
def edited(path, old, new):
    text, times = path.read_text(), path.stat()
    assert old in text
    path.write_text(text.replace(old, new, 1))
    try:
        yield
    finally:
        path.write_text(text)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def digests(folder):
    paths = [
        *folder.glob("results/tables/*"),
        *folder.glob("results/figures/*"),
        *folder.glob("results/*.*"),
    ]
    return {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in paths if p.suffix != ".gz"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The project after the tutorial, whose last steps build all that its first would."""
    folder = tmp_path_factory.mktemp("a project")
    for path in [*provenance.source_files(ROOT), *ROOT.glob("src/**/*.nb[ic]")]:
        (folder / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, folder / path.relative_to(ROOT))
    study = folder / "examples/function/study.yaml"
    study.write_text(study.read_text().replace("  R:", f"  '{ODD_NAME}':"))
    small = read_yaml(ROOT / "workflow/small.yaml") | {"studies": ["examples/function/study.yaml"]}
    small["comparison"]["cases"] = {"mine": "examples/function/study.yaml"}
    (folder / "config.yaml").write_text(yaml.safe_dump(configuration.load(ROOT, small)))
    _, *steps = blocks(ROOT / "docs/tutorial-paper.md", "sh")
    for step in steps:
        shell(step, folder)
    return folder


def test_the_tutorials_changes_reach_its_archive(built):
    unpacked = built / "lejagrid"
    assert "linewidth: 2\n" in (unpacked / "src/lejagrid/plots/lejagrid.mplstyle").read_text()
    nodes = pd.read_csv(unpacked / "results/data/waveguide_uniform/nodes.csv")
    assert nodes["node"].between(1.79, 2.21).all()  # the permittivity's range


def test_every_output_is_made(built):
    results = built / "results"
    for name in [*catalogue.FIGURES, *(f"function_{view}" for view in catalogue.STUDY_FIGURES)]:
        pdf = (results / f"figures/{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF") and b"/Subtype /Image" not in pdf
        assert (results / f"figures/{name}.png").stat().st_size > 10_000
        assert name.endswith("geometry") or len(pd.read_csv(results / f"tables/{name}.csv")) > 1
        assert (
            name.startswith("function")
            or f'plot("{name}"' in (built / "paper/manuscript.typ").read_text()
        )
    assert (results / "manuscript.pdf").stat().st_size > 100_000
    claims = pd.read_csv(results / "tables/claims.csv")
    verdicts = {"confirmed", "not confirmed", "inconclusive"}
    assert len(claims) >= 15 and set(claims["as_configured"]) <= verdicts
    steady = claims["verdict"] == claims["as_configured"]
    assert (steady | claims["verdict"].str.startswith("depends on the")).all()
    assert pd.read_csv(results / "tables/magnet_monte_carlo.csv")["mean"][0] == pytest.approx(
        -238, abs=3
    )
    assert f"'{ODD_NAME}" in set(pd.read_csv(results / "tables/function_sobol.csv")["parameter"])
    assert all(
        re.fullmatch(r"\\newcommand\{\\[A-Za-z]+\}\{.+\}", line)
        for line in lines(results / "numbers.tex")
    )


def test_one_line_compares_the_methods_on_a_users_model(built):
    table = pd.read_csv(built / "results/tables/comparison_mine.csv")
    assert set(table["method"]) == {"leja", "clenshaw-curtis", "patterson", "least-squares"}
    assert table.groupby("method")[["rms_error", "mean_error"]].last().max(axis=None) < 1e-2
    printed = snakemake(built, "results/figures/comparison_mine.pdf", "--force")
    assert "On mine, with up to 60 evaluations, " in printed
    printed = snakemake(built, "results/tables/comparison_mine.csv", "--force", "--dry-run")
    stored = re.search(r"at most 740 runs of its model, with (\d+) in its store", printed)
    assert stored and 600 < int(stored[1]) <= 740


@pytest.mark.extra
def test_a_refused_store_leaves_no_old_figure_up_to_date(built, tmp_path):
    shutil.copytree(built / "examples/function", "own")
    Path("own.yaml").write_text(
        "comparison: {cases: {own: {study: own/study.yaml, methods: [leja, patterson]}}}"
    )
    options = "--snakefile", built / "Snakefile", "--configfile", "own.yaml"
    command = tmp_path, "results/figures/comparison_own.pdf", *options
    snakemake(*command)
    with Path("own/circuit.py").open("a") as model:
        model.write("# a remark\n")
    assert "rename the folder" in snakemake(*command, status=1)
    assert "On own, " in snakemake(*command, "--config", "comparison={accept_changes: true}")


def test_the_nonlinear_magnets_tables_are_its_surrogates(built):
    result = lg.load(built / "results/surrogates/magnet_nonlinear.npz")
    (moments,) = pd.read_csv(built / "results/tables/magnet_nonlinear_moments.csv").to_dict(
        "records"
    )
    assert [moments[f"mean{end}"] for end in ("", "_lower", "_upper")] == pytest.approx(
        result.mean()
    )
    assert moments["variance_lower"] < 30.3 < moments["variance_upper"]
    sobol = pd.read_csv(built / "results/tables/magnet_nonlinear_sobol.csv", index_col="parameter")
    assert list(sobol["total_order"]) == pytest.approx(result.sobol().total_order.value)
    assert sobol.loc["y2", "first_order"] > 0.05


def test_chaospy_finds_our_nodes(built):
    check = pd.read_csv(built / "results/tables/chaospy_check.csv", index_col="check")
    assert (
        check.loc[["Leja nodes, uniform", "Leja nodes, beta"], "largest_difference"] < 1e-4
    ).all()


def test_a_config_of_the_first_release_is_accepted(tmp_path):
    shutil.copytree(ROOT / "workflow/schemas", tmp_path / "workflow/schemas")
    shutil.copy(SAMPLES / "v1/config.yaml", tmp_path)
    old, new = configuration.load(tmp_path, {}), configuration.load(ROOT, {})
    assert old["magnet"]["nonlinear"].pop("samples") == 16
    del new["magnet"]["nonlinear"]["samples"]
    assert old == new


def test_the_exported_geometry(built):
    gap = read_petiga(built / "results/geometry/air_gap.dat")
    np.testing.assert_allclose(gap([0, 1], 0.0), [[-2, 0, 0], [2, 0, 0]])
    field = meshio.read(built / "results/geometry/magnet_field.vtk")
    corners = field.points[field.cells_dict["triangle6"]]
    np.testing.assert_allclose(
        corners[:, 3:], (corners[:, :3] + corners[:, [1, 2, 0]]) / 2, atol=1e-9
    )
    assert 2 < np.linalg.norm(field.cell_data["B"][0], axis=1).max() < 4


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in snakemake(built)


def test_a_change_of_style_solves_nothing(built):
    with edited(built / "src/lejagrid/plots/lejagrid.mplstyle", "font.size: 10", "font.size: 11"):
        assert planned(built) == {
            *("figure", "drawing", "manuscript", "all"),
            # For the study's report, and from the stores:
            *("study", "study_tables", "study_figure", "comparison", "comparison_figure"),
        }


def test_each_job_imports_only_what_its_rule_lists(built):
    logs = {path.stem: path.read_text() for path in built.glob("results/logs/*.log")}
    assert len(logs) > 70
    assert [name for name, text in logs.items() if "not among the rule's inputs" in text] == []


@pytest.mark.extra
def test_rewording_a_warning_reruns_few_jobs(built):
    with edited(built / "src/lejagrid/analysis/advice.py", "Raise the", "Increase the"):
        counts = jobs(snakemake(built, "--dry-run", "results/manuscript.pdf"))
    assert "magnet_nonlinear_surrogate" in counts and sum(counts.values()) <= 20


@pytest.mark.parametrize(
    ("file", "old", "rerun", "spared"),
    [
        ("src/lejagrid_paper/saturation.py", "SATURATED = ", "magnet_saturation", "claims"),
        pytest.param(
            "src/lejagrid_paper/model_errors.py",
            "BILITY = ",
            "magnet_discretisation",
            "claims",
            marks=pytest.mark.extra,
        ),
        ("src/lejagrid/iga/newton.py", "_TANGENTS = ", "magnet_nonlinear_solves", "sensitivity"),
        pytest.param(
            "constraints.txt",
            "scikit-fem==",
            "magnet_field",
            "waveguide_collocation",
            marks=pytest.mark.extra,
        ),
        ("constraints.txt", "fonttools==", "figure", "claims"),  # which Matplotlib needs
    ],
)
def test_a_changed_constant_or_pin_reruns_what_uses_it(built, file, old, rerun, spared):
    with edited(built / file, old, old + "1"):
        rules = planned(built)
    assert {rerun, "manuscript"} <= rules and spared not in rules


def test_the_manuscript_marks_what_other_settings_do_not_bear_out(built):
    log = (built / "results/logs/manuscript.log").read_text()
    assert "surrogate errs by less than 1%" in log and "saturation adds variance" not in log


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        pytest.param(
            "src/lejagrid/models/magnet/iron.py", "79.58", "80.0", marks=pytest.mark.extra
        ),
        ("config.yaml", "ampere_turns: 2600", "ampere_turns: 2500"),
    ],
)
def test_a_change_to_the_magnet_leaves_the_waveguide_alone(built, file, old, new):
    with edited(built / file, old, new):
        assert {
            "magnet_field",
            "magnet_evaluation",
            "magnet_collocation",
            "sensitivity",
        } <= planned(built)
        waveguide = [
            f"results/figures/{name}.pdf" for name in catalogue.FIGURES if "waveguide" in name
        ]
        assert not planned(built, *waveguide)


def test_a_mistake_in_the_config_names_the_key(built):
    with edited(built / "config.yaml", "chunks:", "chunsk:"):
        message = snakemake(built, status=1)
    assert "magnet.chunsk: unknown key" in message and "Traceback" not in message


def test_verify_passes_and_fails(built):
    expected, numbers = (
        built / "results/expected/headline.csv",
        json.loads((built / "results/numbers.json").read_text()),
    )
    committed = expected.read_text()
    names = [row["name"] for row in csv.DictReader(committed.splitlines())]
    message = snakemake(
        built, "verify", status=1
    )  # the small config does not give the paper's numbers
    assert "magnet_leja_rms:" in message and "Traceback" not in message
    assert "Error in rule verify" in message and "src/lejagrid" not in message
    claims = pd.read_csv(built / "results/tables/claims.csv")[["key", "verdict"]]
    verdicts = built / "results/expected/verdicts.csv"
    assert list(pd.read_csv(verdicts)["key"]) == list(claims["key"])
    claims.to_csv(verdicts, index=False)

    def expect(moved):
        rows = (f"{name},{numbers[name]['value'] + (name in moved)},1e-9\n" for name in names)
        return edited(expected, committed, "name,value,tolerance\n" + "".join(rows))

    with expect([]):
        assert f"All {len(names)} numbers" in snakemake(built, "verify")
        with edited(verdicts, "magnet:saltelli,confirmed", "magnet:saltelli,not confirmed"):
            message = snakemake(built, "verify", status=1)
    assert "Saltelli's sampling): confirmed, expected not confirmed" in message
    with expect(["magnet_mean", "magnet_sobol_w1"]):
        message = snakemake(built, "verify", status=1)
    assert "2 of" in message and "magnet_mean:" in message and "magnet_sobol_w1:" in message


@pytest.mark.extra
def test_the_report_has_captioned_figures(built):
    snakemake(built, "--report", "report.html")
    report = (built / "report.html").read_text()
    assert "Beyond the paper" in report and "Magnet: first-order Sobol indices" in report
    assert not re.search(r"<(script|link)[^>]+(src|href)=\"http", report)


@pytest.fixture
def unpacked(built, tmp_path):
    with tarfile.open(built / "results/archive.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "lejagrid"


def test_the_archive_checks_and_draws_a_figure_again(built, unpacked):
    sums = dict(line.split("  ", 1)[::-1] for line in lines(unpacked / "SHA256SUMS"))
    assert {
        "Snakefile",
        "constraints.txt",
        "results/surrogates/magnet_leja.npz",
        "provenance.json",
    } <= sums.keys()
    assert all(
        hashlib.sha256((unpacked / name).read_bytes()).hexdigest() == sums[name] for name in sums
    )
    recorded = json.loads((unpacked / "provenance.json").read_text())
    assert (
        recorded["seeds"]["magnet.saltelli"] == 3
        and recorded["versions"]["numpy"] == np.__version__
    )

    figure = Path("results/figures/magnet_sobol.pdf")
    (unpacked / figure).unlink()
    printed = snakemake(unpacked, figure)
    assert jobs(printed) == {"figure": 1}
    assert "The figure magnet_sobol\n" in printed and "src/lejagrid" not in printed
    assert digests(unpacked) == digests(built)


@pytest.mark.extra
def test_the_archive_rebuilds_the_same_bytes(built, unpacked):
    with edited(unpacked / "config.yaml", "ampere_turns: 2600", "ampere_turns: 2500"):
        assert "magnet_field" in planned(unpacked)

    # From nothing, in other chunks; the stores must spare it every evaluation that they hold.
    stores = {path: path.read_bytes() for path in unpacked.glob("results/**/*.sqlite")}
    targets = (
        "results/tables/magnet_monte_carlo.csv",
        "results/figures/function_sobol.pdf",
        "results/figures/comparison_mine.pdf",
        "magnet_nonlinear_solves",
    )
    snakemake(unpacked, *targets, "--forceall", "--config", "magnet={chunks: 1}")
    assert digests(unpacked) == digests(built)
    assert len(stores) == 5
    assert {path: path.read_bytes() for path in unpacked.glob("results/**/*.sqlite")} == stores


def test_the_archive_explains_itself(built):
    unpacked = built / "lejagrid"
    readme = (unpacked / "README.md").read_text()
    assert readme.startswith(f"# An archive of lejagrid {lg.__version__}\n")
    assert readme.endswith((ROOT / "README.md").read_text().rpartition("-->\n\n")[2])
    assert "of processor time" in (unpacked / "results/logs/magnet_field.log").read_text()

    crate = ROCrate(unpacked)
    assert crate.mainEntity.id == "Snakefile" and crate.root_dataset["version"] == lg.__version__
    assert crate.name and crate.description and crate.datePublished and crate.license
    assert "results/manuscript.pdf" in [entity.id for entity in crate.data_entities]
    assert all((unpacked / entity.id).exists() for entity in crate.data_entities)


def test_provenance_tells_a_clean_tree_from_a_changed_one():
    assert provenance.checkout(Path()) == {"commit": None, "clean": None}
    if shutil.which("git"):
        subprocess.run(["git", "init", "-q"], check=True)
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *identity, "commit", "-qm", "Start", "--allow-empty"], check=True)
        assert provenance.checkout(Path())["clean"] is True
        Path("new").touch()
        assert provenance.checkout(Path())["clean"] is False


@pytest.mark.extra
def test_the_login_node_does_not_cap_a_cluster_jobs_threads(built, talkative):
    command = [sys.executable, "-m", "snakemake", *talkative, "study"]
    local = min(available_cpu_count(), 8)
    for profile, threads in (("workflow/profiles/slurm", 8), ("none", local)):
        done = subprocess.run([*command, "--profile", profile], cwd=built, capture_output=True)
        assert f"threads: {threads}".encode() in done.stdout + done.stderr or threads == 1


@pytest.mark.extra
def test_a_study_asks_for_resources_that_fit(built, talkative, tmp_path):
    def resources(keys):
        study = write_study("{command: 'echo {a} {b}'}", path=tmp_path / "own.yaml", extra=keys)
        options = "--profile", "workflow/profiles/slurm", "--config", f"studies=[{study}]"
        printed = snakemake(built, "results/studies/own/summary.json", *talkative[1:-1], *options)
        threads = re.search(r"threads: (\d+)", printed)
        return int(threads[1]) if threads else 1, int(re.search(r"mem_mb=(\d+)", printed)[1])

    assert resources("batch: 256\ndask: tcp://127.0.0.1:1") == (1, 2000)
    assert resources("batch: 256") == (32, 64000)


@pytest.mark.extra
def test_a_studys_solvers_share_its_threads(built, tmp_path):
    (tmp_path / "solver.sh").write_text("echo $OMP_NUM_THREADS >> threads; echo $1")
    model = "{command: 'sh solver.sh {a} {b}'}"
    study = write_study(model, 3, tmp_path / "shared.yaml", extra="batch: 2")
    options = "--cores", "6", "--set-threads", "study=6", "--config", f"studies=[{study}]"
    snakemake(built, "results/studies/shared/summary.json", *options)
    assert set(lines(tmp_path / "threads")) == {"3"}


@pytest.mark.extra
def test_rules_get_default_resources_unless_a_profile_has_its_own(built, talkative, tmp_path):
    target = *talkative, "results/tables/claims.csv"
    assert re.search(r"runtime=10\b", snakemake(built, *target))
    (tmp_path / "config.yaml").write_text("default-resources: [runtime=7]")
    assert re.search(r"runtime=7\b", snakemake(built, "--profile", tmp_path, *target))


@pytest.mark.extra
def test_studies_are_found_beside_the_config_under_another_directory(built, tmp_path):
    assert "study" in planned(built, "--directory", tmp_path)


@pytest.mark.extra
def test_use_as_a_module(built):
    Path("Snakefile").write_text(
        f"module paper:\n    snakefile: {str(built / 'Snakefile')!r}\n    prefix: 'paper'\n"
        "use rule * from paper as paper_*\n"
    )
    assert {"paper_study", "paper_manuscript"} <= planned(Path(), "paper_all")
    snakemake(Path(), "paper/results/figures/waveguide_geometry.pdf")
    assert Path("paper/results/figures/waveguide_geometry.png").exists()
