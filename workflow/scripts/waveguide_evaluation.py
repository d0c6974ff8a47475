"""Evaluate the waveguide at the validation points."""

import numpy as np

from lejagrid_paper import waveguide

import job

snakemake = job.start(globals())
problem = waveguide.Setup(snakemake.params.problem, snakemake.wildcards.density)
np.save(snakemake.output[0], problem.model(np.load(snakemake.input.points)))
