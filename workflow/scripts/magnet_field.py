"""Solve the whole nominal magnet."""

from lejagrid.models.magnet.whole import solve_whole

import job

snakemake = job.start(globals())
field = solve_whole(None, snakemake.params.ampere_turns, snakemake.params.refinement)
field.save(snakemake.output[0])
