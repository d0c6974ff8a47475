"""Build one surrogate of the magnet."""

import lejagrid as lg
from lejagrid.replication import magnet

import job

snakemake = job.start(globals())
model = magnet.load(snakemake.input.field, snakemake.params.model)
inputs = magnet.inputs(snakemake.params.offsets)
lg.adapt(model.average_gradient, inputs, **snakemake.params.options).save(snakemake.output[0])
