"""Follow each surrogate's errors and moments through its run."""

import numpy as np
import pandas as pd

import lejagrid as lg
from lejagrid.replication import curves

import job

snakemake = job.start(globals())
points, values = np.load(snakemake.input.points), np.load(snakemake.input.model_values)
tables = [
    curves.follow(lg.load(path), points, values, **snakemake.params.costs).assign(method=method)
    for method, path in snakemake.input.items()
    if str(path).endswith(".npz")
]
pd.concat(tables).to_csv(snakemake.output[0], index=False)
