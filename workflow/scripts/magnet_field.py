"""Solve the whole nominal magnet."""

import job

from lejagrid.models.magnet.whole import solve_whole

snakemake = job.start(globals())
field = solve_whole(None, snakemake.params.ampere_turns, snakemake.params.refinement)
field.save(snakemake.output[0])
