"""A real UM-Bridge server, and a real Dask scheduler with worker processes, all on loopback."""

import json
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, nullcontext
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import distributed
import numpy as np
import psutil
import pytest

import lejagrid as lg
from lejagrid.runner.simulators.attempts import Attempts
from lejagrid.runner.simulators.turns import Request
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import (
    LEJAGRID,
    ROOT,
    UNIT,
    blocks,
    cli,
    lines,
    shell,
    summary,
    wait_until,
    write_study,
)

RUN, OUT = ["run", "study.yaml", "--out", "out"], Path("out")
FINER = {"more": ", config: {divisor: 2, mesh: '2', fine: true}"}
SERVER = """
import functools, sys, time, aiohttp.web, umbridge

class Product(umbridge.Model):
    get_input_sizes = lambda self, config: [1, 1]
    get_output_sizes = lambda self, config: [2]
    supports_evaluate = lambda self: True

    def __call__(self, y, config):
        (a,), (b,) = y
        print(time.monotonic(), repr(config), file=open("requests", "a"))
        time.sleep(config.get("sleep", 0))
        return [[a * b / config.get("divisor", 1), float(config.get("g", b**2))]]

aiohttp.web.run_app = functools.partial(aiohttp.web.run_app, host="127.0.0.1")
umbridge.serve_models([Product("forward")], int(sys.argv[1]))
"""
HELD_SOLVER = """
echo $$ >> started
while [ -e hold ]; do sleep 0.05; done
echo "$1 $2" >> finished
echo $1
"""
SLOW_MODEL = """
import os, time
def model(y):
    calls = open("calls").readlines() if os.path.exists("calls") else []
    if len(calls) >= 5 and not os.path.exists("victim"):
        print(os.getpid(), file=open("victim", "a"), flush=True)
        time.sleep(600 if open("victim").readline().strip() == str(os.getpid()) else 0)
    print(os.getpid(), file=open("calls", "a"))
    return y[0, 0] ** y[0, 1]
"""


@pytest.fixture
def start():
    processes = []

    def started(*command, stderr=subprocess.DEVNULL):
        process = subprocess.Popen(
            command, stderr=stderr, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        )
        processes.append(process)
        return process

    yield started
    Path("hold").unlink(missing_ok=True)
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def server(start, port):
    process = start(sys.executable, "-c", SERVER, str(port))
    wait_until(lambda: is_listening(port))
    return process


def served_study(port, path="", name="forward", more="", beside="", host="127.0.0.1"):
    model = f"{{umbridge: {{url: 'http://{host}:{port}{path}', name: {name}{more}}}{beside}}}"
    return read_study(write_study(model, outputs="[f, g]"))


def once(study):
    return Attempts(study.simulator, study.sources, study.retries, Path.cwd())(
        np.array([[2.0, 3.0]])
    )


def test_umbridge(server, port):
    served_study(port)
    cli(*RUN, "--jobs", 2)
    assert [output["mean"] for output in summary()["outputs"].values()] == pytest.approx([2.25, 3])
    for other, words in (({"host": "localhost"}, "the server: was"), (FINER, "with the config")):
        with pytest.raises(ValueError, match=words), open_session(served_study(port, **other), OUT):
            pass
    with open_session(served_study(port, host="localhost"), OUT, accept_changes=True) as session:
        assert not len(session.wanted())

    server.kill()
    server.wait()
    assert "no UM-Bridge server answers" in cli(*RUN, "--restart", status=1).stderr


def test_a_store_that_never_noted_its_server_resumes(server, port):
    study = served_study(port)
    with open_session(study, OUT) as session:
        summary_then = session.run()
    with closing(sqlite3.connect(OUT / "store.sqlite")) as database, database:
        assert database.execute("DELETE FROM facts WHERE name = 'the server'").rowcount == 1
    with open_session(served_study(port, host="localhost"), OUT) as session:
        assert not len(session.wanted()) and session.finish() == summary_then


def test_umbridge_config_and_faults(server, port):
    assert once(served_study(port, **FINER)).tolist() == [[3, 9]]
    assert "{'divisor': 2, 'mesh': '2', 'fine': True}" in lines("requests")[0]
    for options, words in [
        ({"path": "/models"}, "check the url's path.*404"),
        ({"name": "forwrd"}, "did you mean 'forward'"),
        ({"more": ", config: {g: nan}"}, "not finite"),
        ({"more": ", config: {divisor: 0}", "beside": ", retries: 1"}, "model raised an exception"),
        ({"more": ", config: {sleep: 2}", "beside": ", timeout: 0.2"}, "time limit is 0.2 s"),
    ]:
        with pytest.raises(lg.ModelError, match=words):
            once(served_study(port, **options))
    first, second = (float(line.split()[0]) for line in lines("requests") if "r': 0" in line)
    assert second - first >= 1  # it paused


def test_runs_that_only_wait_their_turn_are_no_failures(server, port):
    study = served_study(port, more=", config: {sleep: 0.6}", beside=", timeout: 1")
    study = replace(study, budget=6, on_failure="skip")
    with open_session(study, OUT, jobs=3) as session, pytest.raises(lg.ModelError) as raised:
        session.run()
    assert "run one at a time" in str(raised.value) and "--jobs 1" in str(raised.value)
    with lg.Store(OUT / "store.sqlite") as store:
        assert not store.failures()[1]


def test_a_time_out_is_the_points_own_if_nothing_was_ahead_or_it_was_overtaken():
    def send(name, x):
        Path(name).mkdir()
        return Request(Path(name), np.array([x]))

    first = send("first", 1.0)
    assert not first.may_have_waited() and not send("retry", 1.0).may_have_waited()
    second = send("second", 2.0)
    assert second.may_have_waited()
    time.sleep(0.15)
    send("third", 3.0).note_answer()
    assert not second.may_have_waited() and not send("fourth", 4.0).may_have_waited()


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ([504, "[[6, 9]]"], None),
        ([504, 502, 504], "a gateway error came 3 times"),
        (["[[null, 9]]"], r"not a number: \[\[null, 9\]\]"),
    ],
)
def test_a_gateway_and_a_null(answers, words, monkeypatch):
    class Gateway(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = answers.pop(0) if self.path == "/Evaluate" else "[]"
            self.send_response(answer if isinstance(answer, int) else 200)
            self.end_headers()
            text = f'{{"models": ["forward"], "inputSizes": [2], "output": {answer}}}'
            self.wfile.write(text.encode())

        do_POST = do_GET

    monkeypatch.setattr("lejagrid.runner.simulators.server._GATEWAY_PAUSES", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Gateway) as gateway:
        threading.Thread(target=gateway.serve_forever, daemon=True).start()
        study = served_study(gateway.server_port)
        with pytest.raises(lg.ModelError, match=words) if words else nullcontext():
            assert once(study).tolist() == [[6, 9]]
        gateway.shutdown()


def test_a_load_balancer_is_asked_once_for_sizes_and_may_lose_runs():
    class Balancer(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            asked.append(self.path)
            if self.path == "/Evaluate" and asked.count("/Evaluate") in (2, 3):
                return  # the connection closes with no answer
            output = json.loads(body)["input"] if self.path == "/Evaluate" else []
            self.send_response(200)
            self.end_headers()
            answer = {"models": ["forward"], "inputSizes": [2], "output": output}
            self.wfile.write(json.dumps(answer).encode())

        do_POST = do_GET

    asked = []
    with HTTPServer(("127.0.0.1", 0), Balancer) as balancer:
        threading.Thread(target=balancer.serve_forever, daemon=True).start()
        study = replace(served_study(balancer.server_port), budget=5, on_failure="skip")
        with open_session(study, OUT, jobs=2) as session:
            found = session.run()
        balancer.shutdown()
    assert (found["evaluations"], found["failed"], found["lost"]) == (5, 0, 2)
    assert asked.count("/InputSizes") == 1


class Cluster:
    def __init__(self, start, port):
        self._start, self.address = start, f"tcp://127.0.0.1:{port}"
        self.scheduler = self._run("scheduler", "--port", str(port))
        wait_until(lambda: is_listening(port))

    def add_worker(self):
        return self._run("worker", self.address, "--no-nanny", "--nthreads=1")

    def _run(self, role, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return self._start(sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, *local)


@pytest.fixture
def cluster(start, port):
    return Cluster(start, port)


def has_waiting_worker(cluster):
    with distributed.Client(cluster.address, set_as_default=False) as client:
        return "_alone" in str(client.call_stack())


def test_dask_survives_a_killed_worker(start, cluster):
    workers = {process.pid: process for process in (cluster.add_worker() for _ in range(2))}
    Path("m.py").write_text(SLOW_MODEL)
    write_study("{python: 'm.py:model'}", budget=30, extra=f"dask: {cluster.address}")
    run = start(*LEJAGRID, *RUN)
    wait_until(lambda: lines("victim"))
    workers[int(lines("victim")[0])].kill()
    assert run.wait(120) == 0
    assert set(map(int, lines("calls"))) <= workers.keys()

    write_study("{python: 'm.py:model'}", budget=30)
    cli("run", "study.yaml", "--out", "local")
    assert summary() == summary("local")


def test_dask_without_workers_after_ctrl_c_and_with_a_killed_client_or_scheduler(start, cluster):
    def run():
        with Path("messages").open("w") as messages:
            return start(*LEJAGRID, *RUN, stderr=messages)

    Path("solver.sh").write_text(HELD_SOLVER)
    Path("hold").touch()
    model = "{command: 'sh solver.sh {a} {b}', retries: 2}"
    write_study(model, budget=3, extra=f"dask: {cluster.address}")
    client = run()
    wait_until(lambda: "has no workers" in Path("messages").read_text())
    cluster.add_worker()
    wait_until(lambda: lines("started"))
    client.send_signal(signal.SIGINT)
    assert client.wait(60) == 130
    wait_until(lambda: not psutil.pid_exists(int(lines("started")[0])))

    client = run()
    wait_until(lambda: len(lines("started")) == 2)
    client.kill()
    client.wait()
    # The next client's first run goes to a new worker, which must wait for the old one's.
    cluster.add_worker()
    client = run()
    wait_until(lambda: len(lines("started")) == 3 or has_waiting_worker(cluster))
    Path("hold").unlink()
    assert client.wait(120) == 0
    assert len(lines("finished")) == 3 and not list(OUT.glob("logs/finished-*"))

    Path("hold").touch()
    write_study(model, budget=4, extra=f"dask: {cluster.address}")
    client = run()
    wait_until(lambda: len(lines("started")) == 5)
    cluster.scheduler.kill()
    assert client.wait(120) == 1
    assert "has gone" in Path("messages").read_text()
    assert "Traceback" not in Path("messages").read_text()


def test_a_dask_client_or_its_executor_never_replays_a_failure(cluster):
    def model(y):
        return y[:, 0] * float(Path("factor").read_text())

    cluster.add_worker()
    with distributed.Client(cluster.address) as client:
        for executor in (client, client.get_executor()):
            with pytest.raises(lg.ModelError, match="FileNotFoundError") as kept_alive:
                lg.adapt(model, [UNIT], 3, executor=executor)
            Path("factor").write_text("3")
            assert lg.adapt(model, [UNIT], 3, executor=executor).variance() == pytest.approx(3)
            assert lg.quantify(model, [UNIT], 30, batch=2, executor=executor).converged
            Path("factor").unlink()
            assert kept_alive.value.points.size


@pytest.mark.extra
def test_the_manuals_dask_snippets(port):
    page = ROOT / "docs/clusters.md"
    keys, commands = (
        block.replace("8786", str(port))
        for kind in ("yaml", "sh")
        for block in blocks(page, kind)
        if "8786" in block
    )
    Path("m.py").write_text("def model(y):\n    return y[:, 0] + y[:, 1]\n")
    write_study("{python: 'm.py:model'}", extra=keys)
    # The trap ends the scheduler and the workers that the snippet starts in the background.
    shell("trap 'jobs -p > started; kill $(cat started); wait' EXIT\n" + commands)
    assert summary()["outputs"]["f"]["mean"] == pytest.approx(3) and summary()["batch"] == 32
