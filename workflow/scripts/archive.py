"""Pack the sources and the results."""

from pathlib import Path

import job

from lejagrid.replication.archive import write_archive

snakemake = job.start(globals())
params = snakemake.params
write_archive(Path(snakemake.output[0]), Path(params.root), params.settings, params.checkout)
