"""Tabulate the univariate rules."""

from lejagrid_paper import univariate, waveguide

import job

snakemake = job.start(globals())
problem = waveguide.Setup(snakemake.params.problem, snakemake.wildcards.density)
settings = snakemake.params.univariate
table = univariate.nodes(problem.inputs[settings["parameter"]], settings["max_nodes"])
table.to_csv(snakemake.output[0], index=False)
