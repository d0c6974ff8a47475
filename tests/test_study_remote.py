"""A real UM-Bridge server, and a real Dask scheduler with worker processes, all on loopback."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import LEJAGRID, cli, lines, summary, wait_until, write_study

SERVER = """
import functools, sys, aiohttp.web, umbridge

class Product(umbridge.Model):
    get_input_sizes = lambda self, config: [1, 1]
    get_output_sizes = lambda self, config: [2]
    supports_evaluate = lambda self: True
    __call__ = lambda self, y, config: [[y[0][0] * y[1][0], y[1][0] ** 2]]

aiohttp.web.run_app = functools.partial(aiohttp.web.run_app, host="127.0.0.1")
umbridge.serve_models([Product("product")], int(sys.argv[1]))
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

    def started(*command):
        processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield started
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


def test_umbridge(start, port):
    server = start(sys.executable, "-c", SERVER, str(port))
    wait_until(lambda: is_listening(port))
    model = f"{{umbridge: {{url: 'http://127.0.0.1:{port}', name: product}}}}"
    write_study(model, outputs="[f, g]")
    cli("run", "study.yaml", "--out", "out", "--jobs", 2)
    assert [output["mean"] for output in summary()["outputs"].values()] == pytest.approx([2.25, 3])

    server.kill()
    server.wait()
    assert (
        "no UM-Bridge server answers" in cli("run", "study.yaml", "--out", "new", status=1).stderr
    )


def test_dask_survives_a_killed_worker(start, port):
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    start(sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", str(port), *local)
    worker = [
        sys.executable,
        "-m",
        "distributed.cli.dask_worker",
        address,
        "--no-nanny",
        "--nthreads=1",
    ]
    workers = {process.pid: process for process in (start(*worker, *local) for _ in range(2))}
    wait_until(lambda: is_listening(port))

    Path("m.py").write_text(SLOW_MODEL)
    write_study("{python: 'm.py:model'}", budget=30, extra=f"dask: {address}")
    run = start(*LEJAGRID, "run", "study.yaml", "--out", "out")
    wait_until(lambda: lines("victim"))
    workers[int(lines("victim")[0])].kill()
    assert run.wait(120) == 0
    assert set(map(int, lines("calls"))) <= workers.keys()

    write_study("{python: 'm.py:model'}", budget=30)
    cli("run", "study.yaml", "--out", "local")
    assert summary() == summary("local")
