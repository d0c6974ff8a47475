"""Fail if a headline number has moved."""

from pathlib import Path

from lejagrid.replication.verification import verify

import job

snakemake = job.start(globals())
print(verify(Path(snakemake.input.numbers), Path(snakemake.input.expected)))
