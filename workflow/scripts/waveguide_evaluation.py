"""Evaluate the waveguide at the validation points."""

import numpy as np
import job

from lejagrid.replication import waveguide

snakemake = job.start(globals())
problem = waveguide.Problem(snakemake.params.problem, snakemake.wildcards.density)
np.save(snakemake.output[0], problem.model(np.load(snakemake.input.points)))
