"""Fail if a headline number has moved."""

from pathlib import Path

import job

from lejagrid.replication.verification import verify

snakemake = job.start(globals())
print(verify(Path(snakemake.input.numbers), Path(snakemake.input.expected)))
