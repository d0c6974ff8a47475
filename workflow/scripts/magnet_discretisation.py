"""Measure the magnet's discretisation error, on the first validation shapes."""

import pandas as pd

import lejagrid as lg
from lejagrid.replication import magnet

import job

snakemake = job.start(globals())
params = snakemake.params
shapes = lg.sample(
    magnet.inputs(params.offsets), params.discretisation["samples"], seed=params.seed
)
rows = magnet.discretisation_errors(
    snakemake.input.field, params.model, params.discretisation, shapes
)
pd.DataFrame(rows).to_csv(snakemake.output[0], index=False)
