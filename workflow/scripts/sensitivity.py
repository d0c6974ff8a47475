"""Compute the magnet's Sobol indices. As in the paper, they are of the Clenshaw-Curtis grid."""

import pandas as pd

import lejagrid as lg
from lejagrid.replication import magnet

import job

snakemake = job.start(globals())
surrogate, inputs = (
    lg.load(snakemake.input.clenshaw_curtis),
    magnet.inputs(snakemake.params.offsets),
)
sampled, exact = lg.saltelli(surrogate, inputs, **snakemake.params.saltelli), surrogate.sobol()
table = {
    "parameter": surrogate.names,
    "sampling": sampled.first_order,
    "basis_change": exact.first_order,
    "sampling_total": sampled.total_order,
    "basis_change_total": exact.total_order,
    "basis_change_leja": lg.load(snakemake.input.leja).sobol().first_order,
}
pd.DataFrame(table).to_csv(snakemake.output[0], index=False)
