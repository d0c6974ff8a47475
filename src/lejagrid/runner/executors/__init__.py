"""Where the runs are made: in local processes, on Dask, or as Slurm jobs."""
