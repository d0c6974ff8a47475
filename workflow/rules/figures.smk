"""Figures. Each depends on finished numbers and on plotting code, so restyling solves nothing."""


def figure_data(wildcards):
    if wildcards.name == "waveguide_geometry":
        return []
    if wildcards.name == "magnet_geometry":
        return rules.magnet_geometry.output.drawing
    return f"results/tables/{wildcards.name}.csv"


rule figure:
    """One figure, as PDF and PNG."""
    input:
        data=figure_data,
        code=FIGURE_CODE,
    output:
        "results/figures/{name}.pdf",
        report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category=lambda wc: catalogue.FIGURES[wc.name].category,
            labels={"figure": "{name}"},
        ),
    params:
        caption=lambda wc: catalogue.FIGURES[wc.name].caption,
        waveguide=lambda wc: WAVEGUIDE["parameters"] if wc.name == "waveguide_geometry" else None,
    wildcard_constraints:
        name="|".join(catalogue.FIGURES),
    log:
        "results/logs/figure_{name}.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/figure.py"
