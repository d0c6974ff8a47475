"""Write the printed tables."""

from pathlib import Path

from lejagrid.replication import printed
from lejagrid.replication.tables import read

import job

snakemake = job.start(globals())
tables = {
    "waveguide_parameters": printed.waveguide_parameters(snakemake.params.waveguide),
    "magnet_parameters": read(snakemake.input.magnet_parameters),
    "magnet_monte_carlo": read(snakemake.input.monte_carlo)[printed.MONTE_CARLO_COLUMNS],
    "magnet_reference": printed.references(
        read(snakemake.input.monte_carlo), read(snakemake.input.converged)
    ),
}
for csv, tex in zip(snakemake.output.csv, snakemake.output.tex, strict=True):
    table = tables[Path(csv).stem]
    table.to_csv(csv, index=False)
    Path(tex).write_text(printed.to_latex(table), encoding="utf-8")
