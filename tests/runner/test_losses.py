"""Which lost runs are the point's fault. The models raise what a killed subprocess would."""

import errno
import random
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import KilledWorker

import lejagrid as lg
from lejagrid.errors import LostError, PreemptedError
from lejagrid.inputs.distributions import as_marginals
from lejagrid.runner.database import Database
from lejagrid.runner.evaluator import Evaluator
from lejagrid.runner.executors.calls import Deferred
from lejagrid.runner.executors.slots import Slots
from lejagrid.sampling.problem import Problem
from lejagrid.sampling.runs import Role, Run, Runs

from helpers import UNIT, saved

KILLED = subprocess.CalledProcessError(-9, "solver")


class Threads(Slots):
    def _make(self, call):
        return call()

    def _end_calls(self):
        pass


@pytest.fixture(params=[None, ThreadPoolExecutor, Threads])
def executor(request):
    if request.param is None:
        yield None
    else:
        with request.param(4) as pool:
            yield pool


class Trial:
    """Rows whose points are their numbers. `is_lost` gets that, and the number of the call."""

    def __init__(self, is_lost, executor, rows=30):
        self.is_lost, self.executor, self.calls = is_lost, executor, []
        self.runs = Runs()
        self.runs.is_stored = True  # for one point a call
        self.runs.add([Run(np.array([float(k)]), Role.OTHER) for k in range(rows)])

    def model(self, points):
        self.calls.append(number := int(points[0, 0]))
        if self.is_lost(number, len(self.calls)):
            raise KILLED
        return points

    def failed(self):
        problem = Problem(as_marginals([UNIT]))
        with Evaluator(self.model, problem, self.runs, self.executor, skips_failures=True) as own:
            own.evaluate(self.runs.rows)
        return [run.id for run in self.runs.failed()]


@pytest.mark.parametrize("first", [1, 10, 29])
def test_a_burst_of_kills_fails_no_point(executor, first):
    trial = Trial(lambda _, call: first <= call < first + 8, executor)
    assert trial.failed() == [] and len(trial.runs.done()) == 30


@pytest.mark.parametrize("rate", [0.17, 0.4])
def test_random_kills_fail_no_point(executor, rate):
    luck = [random.Random(number) for number in range(1000)]  # the same in any order of calls
    trial = Trial(lambda number, _: luck[number].random() < rate, executor, rows=1000)
    assert trial.failed() == []
    assert trial.runs.lost == pytest.approx(1000 * rate / (1 - rate), rel=0.25)


@pytest.mark.parametrize("bad", [[0], [29], [3, 17], list(range(10, 22))])
def test_a_point_that_is_always_lost_has_failed(executor, bad):
    trial = Trial(lambda number, _: number in bad, executor)
    assert trial.failed() == bad
    assert [Counter(trial.calls)[number] for number in bad] == [4] * len(bad)
    assert "more memory or a longer wall time" in trial.runs.rows[bad[0]].reason


@pytest.mark.parametrize("good_calls", [0, 10, 29])
def test_if_all_are_lost_it_stops_and_no_point_has_failed(executor, good_calls):
    trial = Trial(lambda _, call: call > good_calls, executor)
    with pytest.raises(LostError, match="all lost, so the study stops") as raised:
        trial.failed()
    assert not trial.runs.failed() and len(raised.value.good_values) == len(trial.runs.done())
    trial.is_lost = lambda *_: False
    assert trial.failed() == [] and len(trial.runs.done()) == 30


def test_no_number_of_cancelled_jobs_fails_a_point(executor):
    def is_lost(number, _):
        if number == 5:
            raise PreemptedError("its job was cancelled")

    trial = Trial(is_lost, executor)
    with pytest.raises(LostError, match="stopped again and again"):
        trial.failed()
    assert not trial.runs.failed()


def test_runs_that_began_before_an_outage_are_no_evidence_against_a_point():
    def is_lost(number, call):
        time.sleep(0.1 * call * (call <= 3))
        return call > 3

    with Threads(4) as pool:
        trial = Trial(is_lost, pool, rows=5)
        with pytest.raises(LostError):
            trial.failed()
    assert not trial.runs.failed() and len(trial.runs.done()) == 3


def test_dasks_killed_worker_is_a_loss():
    def model(points):
        if trial.runs.lost < 2:
            raise KilledWorker("task", None, 3)
        return points

    trial = Trial(None, None, rows=3)
    trial.model = model
    assert trial.failed() == [] and trial.runs.lost == 2


@pytest.mark.parametrize("store", [None, "runs.sqlite"])
def test_losses_change_nothing_in_a_result(store):
    def model(y):
        return np.exp(y[:, 0] * y[:, 1])

    def killed(y):
        if rng.random() < 0.3:
            raise KILLED
        return model(y)

    rng, options = random.Random(1), {"budget": 40, "on_failure": "skip"}
    result = lg.quantify(killed, [UNIT] * 2, store=store, **options)
    assert saved(result) == saved(lg.quantify(model, [UNIT] * 2, **options))


def test_deferred_runs_are_finished_from_the_first_row_that_succeeds():
    def model(points):
        time.sleep(0.05 * (4 - points[0, 0]))
        if points[0, 0] == 0:
            raise ValueError("no convergence")
        return Deferred(lambda: finished.append(points[0, 0]) or points)

    with Threads(4) as pool:
        trial, finished = Trial(None, pool, rows=4), []
        trial.model = model
        assert trial.failed() == [0] and finished == [1, 2, 3]


def test_an_error_of_the_disk_that_passes_is_no_full_disk(monkeypatch):
    def put(self, rows):
        if next(calls) == 3:
            raise OSError(errno.EIO, "disk I/O error")
        return original(self, rows)

    calls, original = iter(range(1000)), Database.put
    monkeypatch.setattr(Database, "put", put)
    assert len(lg.adapt(lambda y: np.exp(y), [UNIT], 6, store="runs.sqlite").values) == 6
