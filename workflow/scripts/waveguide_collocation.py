"""Build the waveguide's surrogates."""

from lejagrid_paper import waveguide

import job

snakemake = job.start(globals())
problem = waveguide.Setup(snakemake.params.problem, snakemake.wildcards.density)
for method, path in snakemake.output.items():
    problem.adapt(method, snakemake.params.budget).save(path)
