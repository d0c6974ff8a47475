"""Tabulate a study's convergence, cross-validation errors and Sobol indices."""

from pathlib import Path

import numpy as np

import lejagrid as lg
from lejagrid.formats.csv_file import format_csv
from lejagrid.replication import studies

import job

snakemake = job.start(globals())
surrogate, validation = lg.load(snakemake.input.surrogate), np.load(snakemake.input.validation)
tables = studies.tables(
    surrogate, validation["points"], validation["values"], snakemake.params.steps
)
for view, path in snakemake.output.items():
    text = format_csv(list(tables[view].columns), tables[view].to_numpy(dtype=object).tolist())
    Path(path).write_text(text, encoding="utf-8")
