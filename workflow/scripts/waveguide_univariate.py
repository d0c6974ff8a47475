"""Measure the univariate quadrature and interpolation errors."""

import numpy as np

from lejagrid_paper import univariate, waveguide
from lejagrid_paper.files import read

import job

snakemake = job.start(globals())
problem = waveguide.Setup(snakemake.params.problem, snakemake.wildcards.density)
name, max_nodes = (snakemake.params.univariate[key] for key in ("parameter", "max_nodes"))
model = problem.model_of([name])

nodes, reference = read(snakemake.input.nodes), read(snakemake.input.reference).iloc[0]
errors = univariate.quadrature_errors(model, nodes, reference)
errors.to_csv(snakemake.output.quadrature, index=False)

points = np.load(snakemake.input.points)[:, [list(problem.inputs).index(name)]]
errors = univariate.interpolation_errors(model, problem.inputs[name], max_nodes, points)
errors.to_csv(snakemake.output.interpolation, index=False)
