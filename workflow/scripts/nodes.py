"""Tabulate the univariate rules."""

import job

from lejagrid.replication import univariate, waveguide

snakemake = job.start(globals())
problem = waveguide.Problem(snakemake.params.problem, snakemake.wildcards.density)
settings = snakemake.params.univariate
table = univariate.nodes(problem.inputs[settings["parameter"]], settings["max_nodes"])
table.to_csv(snakemake.output[0], index=False)
