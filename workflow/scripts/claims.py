"""Judge the paper's claims."""

from pathlib import Path

from lejagrid.replication import claims, printed
from lejagrid.replication.tables import read

import job

snakemake = job.start(globals())
tables = {
    Path(path).stem: read(path) for path in [*snakemake.input.tables, snakemake.input.univariate]
}
table = claims.judge(tables, snakemake.params.criteria)
table.to_csv(snakemake.output.csv, index=False)
Path(snakemake.output.tex).write_text(printed.claims_to_latex(table), encoding="utf-8")
