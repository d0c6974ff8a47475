"""Run a user's study file."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from lejagrid.runner.executors.threads import thread_limits
from lejagrid.study.definition import read_study
from lejagrid.study.session import DEFAULT_BATCH, open_session

import job

# The worker processes import this script, and must not run it.
if __name__ == "__main__":
    snakemake = job.start(globals())
    study, folder = read_study(Path(snakemake.input.study)), Path(snakemake.output.summary).parent
    # The batch size must not follow the number of cores, or the results would.
    batch = study.batch or max(DEFAULT_BATCH, study.cluster.jobs if study.cluster else 0)
    study, jobs = replace(study, batch=batch), min(snakemake.threads, batch)
    # Snakemake has given these variables all the job's threads, and each solver would take them.
    os.environ.update(thread_limits(snakemake.threads // jobs))
    with open_session(study, folder, jobs=jobs) as session:
        points, values = session.validate()
        for warning in session.run()["warnings"]:
            warnings.warn(f"{study.path}: {warning}", stacklevel=1)
    np.savez(snakemake.output.validation, points=points, values=values)
