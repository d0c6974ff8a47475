"""From tables to the manuscript, its verification and its archive."""

from lejagrid.replication import provenance

TABLES = expand("results/tables/{name}.csv", name=[*catalogue.TABLES, *catalogue.PRINTED])
FIGURES = expand("results/figures/{name}.pdf", name=catalogue.FIGURES)
FINDING_CODE = sources("replication/verdicts.py", "replication/published.py", "formats/tex.py")


rule claims:
    """A verdict on each checkable claim of the paper."""
    input:
        tables=TABLES,
        univariate="results/data/waveguide_beta/interpolation_1d.csv",
        code=FINDING_CODE + sources("replication/claims.py", "replication/printed.py"),
    output:
        csv=report("results/tables/claims.csv", caption="../report/claims.rst", category="Claims"),
        tex="results/tables/claims.tex",
    params:
        criteria=config["claims"],
    log:
        "results/logs/claims.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/claims.py"


rule numbers:
    """Every number that the manuscript quotes."""
    input:
        tables=TABLES + [rules.claims.output.csv],
        references=expand(rules.gauss_reference.output.multivariate, density=catalogue.DENSITIES),
        code=FINDING_CODE + sources("replication/numbers.py"),
    output:
        json="results/numbers.json",
        tex="results/numbers.tex",
    params:
        waveguide=WAVEGUIDE,
        magnet={key: value for key, value in MAGNET.items() if key != "chunks"},
    log:
        "results/logs/numbers.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/quoted_numbers.py"


rule manuscript:
    """The replication article."""
    input:
        text=sorted(ROOT.glob("paper/*.typ")) + [ROOT / "paper/references.yaml"],
        results=[*FIGURES, *TABLES, rules.claims.output.csv, rules.numbers.output.json],
    output:
        report("results/manuscript.pdf", caption="../report/manuscript.rst", category="Manuscript"),
    params:
        captions={name: figure.caption for name, figure in catalogue.FIGURES.items()},
    log:
        "results/logs/manuscript.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/manuscript.py"


RESULTS = [
    *rules.manuscript.output,
    *FIGURES,
    *rules.magnet_geometry.output.patches,
    rules.magnet_geometry.output.field,
    *rules.typeset_tables.output,
    *rules.claims.output,
    *rules.numbers.output,
    *TABLES,
    *STUDY_RESULTS,
]


rule verify:
    """Compare the headline numbers with the committed ones."""
    input:
        numbers=rules.numbers.output.json,
        expected=ROOT / "results/expected/headline.csv",
    log:
        "results/logs/verify.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/verify.py"


rule archive:
    """Everything needed to check and rebuild the results, with checksums."""
    input:
        results=RESULTS,
        sources=lambda _: provenance.source_files(ROOT),
    output:
        "results/archive.tar.gz",
    params:
        root=str(ROOT),
        checkout=lambda _: provenance.checkout(ROOT),
        settings=dict(config),
    log:
        "results/logs/archive.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/archive.py"


localrules:
    verify,
    archive,
