"""Errors against cost, from the history of each adaptive run, and the tables made of them."""


def surrogates(wildcards):
    methods = catalogue.MAGNET_METHODS if wildcards.case == "magnet" else catalogue.WAVEGUIDE_METHODS
    return {method: f"results/surrogates/{wildcards.case}_{method}.npz" for method in methods}


def curve_costs(wildcards):
    budget = MAGNET["budget"] if wildcards.case == "magnet" else WAVEGUIDE["multivariate"]["budget"]
    return {"budget": budget, "count": config["curves"]["points"]}


rule cross_validation:
    """The surrogate's errors on the random sample, and its moments, step by step."""
    input:
        unpack(surrogates),
        points="results/data/{case}/points.npy",
        model_values="results/data/{case}/values.npy",
        code=sources("replication/curves.py"),
    output:
        "results/data/{case}/curves.csv",
    params:
        costs=curve_costs,
    log:
        "results/logs/cross_validation_{case}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/cross_validation.py"


def table_data(wildcards):
    names = catalogue.TABLES[wildcards.name]
    if names == ("magnet/chunks",):
        return expand(rules.magnet_nonlinear.output, chunk=CHUNKS)
    return [f"results/data/{name}.csv" for name in names]


rule table:
    """The numbers that a figure plots."""
    input:
        data=table_data,
        code=sources("replication/tables.py"),
    output:
        "results/tables/{name}.csv",
    wildcard_constraints:
        name="|".join(catalogue.TABLES),
    log:
        "results/logs/table_{name}.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/table.py"


rule typeset_tables:
    """The tables that are printed, as CSV and for LaTeX."""
    input:
        magnet_parameters=rules.magnet_geometry.output.parameters,
        monte_carlo=rules.monte_carlo_reference.output.reference,
        converged=rules.magnet_converged_reference.output[0],
        code=sources("replication/printed.py", "formats/tex.py"),
    output:
        csv=expand("results/tables/{name}.csv", name=catalogue.PRINTED),
        tex=expand("results/tables/{name}.tex", name=catalogue.PRINTED),
    params:
        waveguide=WAVEGUIDE["parameters"],
    log:
        "results/logs/typeset_tables.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/typeset_tables.py"
