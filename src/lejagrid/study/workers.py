"""Who makes a study's runs: local processes, Dask's workers, or Slurm jobs."""

from concurrent.futures import Executor
from contextlib import AbstractContextManager

from lejagrid.runner.executors.dask import dask_executor
from lejagrid.runner.executors.local import LocalPool
from lejagrid.runner.executors.slurm import SlurmJobs
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.study.definition import Study


def executor_for(study: Study, model: Attempts, jobs: int) -> AbstractContextManager[Executor]:
    if study.cluster:
        name = model.receipts.model if model.receipts else "check"
        return SlurmJobs(study.cluster, model.logs, name, model.simulator.starts_mpi)
    if study.dask:
        return dask_executor(study.dask, model.abandon)
    return LocalPool(jobs)
