"""Compare the methods on a model whose runs are stored."""

import os
from pathlib import Path

from lejagrid.runner.executors.threads import thread_limits
from lejagrid_paper.comparison import results
from lejagrid_paper.comparison.case import Case
from lejagrid_paper.comparison.stored_model import stored

import job

# The worker processes import this script, and must not run it.
if __name__ == "__main__":
    snakemake = job.start(globals())
    case = Case.of(Path(snakemake.input.study), snakemake.params.settings)
    folder, accepts = Path(snakemake.output.verdict).parent, snakemake.resources.accept_changes
    os.environ.update(thread_limits(1))  # each of the job's threads runs a solver
    with stored(case, folder, snakemake.threads, bool(accepts)) as model:
        results.write(snakemake.wildcards.compared, case, model, **snakemake.output)
