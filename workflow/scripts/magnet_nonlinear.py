"""Solve the nonlinear and the linearised magnet, for a chunk of the first validation shapes."""

import numpy as np
import pandas as pd

import lejagrid as lg
from lejagrid.replication import magnet

import job

snakemake = job.start(globals())
model = magnet.load(snakemake.input.field, snakemake.params.model)
params = snakemake.params
inputs = magnet.inputs(params.offsets)
chunks = np.array_split(lg.sample(inputs, params.samples, seed=params.seed), params.chunks)
shapes = chunks[int(snakemake.wildcards.chunk)]
table = pd.DataFrame(shapes, columns=list(inputs))
table["linearised"] = model.average_gradient(shapes)
table["nonlinear"] = model.nonlinear_gradient(shapes)
table.to_csv(snakemake.output[0], index=False)
