"""Repeat the waveguide's comparisons."""

import lejagrid as lg
from lejagrid_paper import cases, repeats, waveguide

import job

snakemake = job.start(globals())
params = snakemake.params
problem = waveguide.Setup(params.problem, snakemake.wildcards.density)
size, configured = params.validation["samples"], params.validation["seed"]
seeds = [configured, *cases.other_seeds(configured, params.seeds)]
samples = [lg.sample(problem.inputs, size, seed=seed) for seed in seeds]
tables = {
    "multivariate": repeats.waveguide_curves(
        problem, samples, params.budget, params.factors, params.points
    ),
    "univariate": repeats.waveguide_interpolation(problem, samples[1:], params.univariate),
    "other_inputs": repeats.waveguide_other_inputs(problem, params.univariate),
}
for name, path in snakemake.output.items():
    tables[name].to_csv(path, index=False)
