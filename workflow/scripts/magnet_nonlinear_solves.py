"""Solve the saturating magnet for the surrogates of both its outputs."""

from pathlib import Path

from lejagrid_paper import magnet, nonlinear, solves
from lejagrid_paper.sampling import quasi_random_points

import job

# The worker processes import this script, and must not run it.
if __name__ == "__main__":
    snakemake = job.start(globals())
    params, output = snakemake.params, snakemake.output
    inputs = magnet.inputs(params.offsets)
    store = Path(output.design).parents[2] / "solves/magnet_nonlinear"
    with solves.stored(store, params.model, params.offsets, snakemake.threads) as solve:
        sample = solve(quasi_random_points(inputs, params.samples, params.seed))
        design = nonlinear.design(solve, inputs, params.budget, params.seed)  # shares most of them
    sample.to_csv(output.sample, index=False)
    design.to_csv(output.design, index=False)
