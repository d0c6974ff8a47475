"""Draw the waveguide's validation points."""

import numpy as np

import lejagrid as lg
from lejagrid_paper import waveguide

import job

snakemake = job.start(globals())
problem = waveguide.Setup(snakemake.params.problem, snakemake.wildcards.density)
validation = snakemake.params.validation
np.save(
    snakemake.output[0], lg.sample(problem.inputs, validation["samples"], seed=validation["seed"])
)
