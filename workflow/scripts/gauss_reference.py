"""Compute the waveguide's reference moments."""

import pandas as pd

from lejagrid_paper import waveguide

import job

snakemake = job.start(globals())
problem = waveguide.Setup(snakemake.params.problem, snakemake.wildcards.density)
univariate = snakemake.params.univariate
for path, names, nodes in (
    (snakemake.output.univariate, [univariate["parameter"]], univariate["gauss_nodes"]),
    (snakemake.output.multivariate, list(problem.inputs), snakemake.params.nodes),
):
    pd.DataFrame([problem.gauss_moments(names, nodes)]).to_csv(path, index=False)
