"""The study files listed in the config, each with the same three figures."""

import re


wildcard_constraints:
    study="|".join(map(re.escape, STUDIES)) or "no study",
    view="|".join(catalogue.STUDY_FIGURES),


STUDY_RESULTS = expand(
    "results/figures/{study}_{view}.pdf", study=STUDIES, view=catalogue.STUDY_FIGURES
)


def study_threads(wildcards):
    """A client that only waits for other machines needs one."""
    study = STUDIES[wildcards.study]
    return 1 if study.runs_elsewhere else study.batch or 8


# The store is no output, because Snakemake deletes those before it runs a job again. Nor is
# surrogate.npz, which a model that fails at the grid's centre does not get.
rule study:
    """Run a study file, and evaluate its model at random points for cross-validation."""
    input:
        study=lambda wc: STUDIES[wc.study].path,
        model=lambda wc: [*STUDIES[wc.study].files, *STUDIES[wc.study].other_files],
        code=code("study"),
    output:
        result="results/studies/{study}/result.npz",
        summary="results/studies/{study}/summary.json",
        report="results/studies/{study}/report.html",
        validation="results/studies/{study}/validation.npz",
    params:
        versions=versions("study"),
    log:
        "results/logs/study_{study}.log",
    threads: study_threads
    resources:
        mem_mb=lambda _, threads: 2000 * threads,
        runtime=1440,
    message:
        "The results of the study {wildcards.study}"
    script:
        "../scripts/study.py"


rule study_tables:
    """The numbers of a study's figures."""
    input:
        study=lambda wc: STUDIES[wc.study].path,
        result=rules.study.output.result,
        validation=rules.study.output.validation,
        code=code("study_tables"),
    output:
        **{view: f"results/tables/{{study}}_{view}.csv" for view in catalogue.STUDY_FIGURES},
    params:
        steps=config["curves"]["points"],
        versions=versions("study_tables"),
    log:
        "results/logs/study_tables_{study}.log",
    resources:
        mem_mb=2000,
        runtime=30,
    message:
        "The tables of the study {wildcards.study}"
    script:
        "../scripts/study_tables.py"


rule study_surrogate:
    """The grid's interpolant, for whoever asks for it by name."""
    input:
        study=lambda wc: STUDIES[wc.study].path,
        after=rules.study_tables.output,  # only one job at a time can hold the store
        code=code("study_surrogate"),
    output:
        "results/studies/{study}/surrogate.npz",
    params:
        versions=versions("study_surrogate"),
    log:
        "results/logs/study_surrogate_{study}.log",
    resources:
        mem_mb=2000,
        runtime=30,
    message:
        "The interpolant of the study {wildcards.study}"
    script:
        "../scripts/study_surrogate.py"


rule study_figure:
    """One figure of a study, as PDF and PNG."""
    input:
        data="results/tables/{study}_{view}.csv",
        code=code("drawing"),
    output:
        "results/figures/{study}_{view}.pdf",
        report(
            "results/figures/{study}_{view}.png",
            caption="../report/figure.rst",
            category="Your studies",
            labels={"figure": "{study}_{view}"},
        ),
    params:
        caption=lambda wc: catalogue.STUDY_FIGURES[wc.view],
        versions=versions("drawing"),
    log:
        "results/logs/figure_{study}_{view}.log",
    message:
        "The figure {wildcards.study}_{wildcards.view}"
    script:
        "../scripts/drawing.py"
