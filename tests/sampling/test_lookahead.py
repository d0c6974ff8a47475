"""How far ahead of the values points are chosen, with simulated workers and no clock."""

import heapq

import numpy as np
from scipy import stats

import lejagrid as lg
from lejagrid.inputs.distributions import as_marginals
from lejagrid.methods.samplers import samplers_for
from lejagrid.sampling.loop import Loop
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Runs, points_of

from helpers import UNIT


def simulate(seed, workers=8, budget=400):
    """Return the workers' busy share when one run in ten is slow, and the points."""
    problem = Problem(as_marginals([stats.uniform()] * 8))
    settings, runs = Settings("quantify", budget, batch=workers), Runs()
    loop = Loop(problem, runs, samplers_for(problem, settings, runs).leading, False)
    rng, running, begun, now, busy = np.random.default_rng(seed), [], set(), 0, 0
    loop.advance()
    while wanted := loop.wanted():
        for run in [run for run in wanted if run not in begun][: workers - len(running)]:
            duration = 10 if rng.random() < 0.1 else 1
            heapq.heappush(running, (now + duration, run.id, run))
            begun.add(run)
            busy += duration
        now, _, run = heapq.heappop(running)
        runs.settle(run, np.array(1 / (4 + run.point @ (1 / np.arange(1, 9)))))
        loop.advance()
    return busy / (workers * now), points_of(runs.rows, 8)


def test_slow_runs_leave_few_workers_idle_and_change_no_point():
    shares, points = zip(*map(simulate, range(3)), strict=True)
    assert np.mean(shares) > 0.85
    assert all(np.array_equal(own, points[0]) for own in points)


def test_a_large_batch_is_filled_from_the_start():
    assert len(lg.Quantification([UNIT] * 2, 200, batch=32).ask()) >= 32
