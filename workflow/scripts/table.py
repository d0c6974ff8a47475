"""Select the numbers that one figure plots."""

from lejagrid.replication import tables

import job

snakemake = job.start(globals())
data = [tables.read(path) for path in snakemake.input.data]
tables.build(snakemake.wildcards.name, data).to_csv(snakemake.output[0], index=False)
