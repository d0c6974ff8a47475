"""Real signals, a second run, and a really full disk."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

import lejagrid as lg
from lejagrid.study.definition import read_study
from lejagrid.study.session import open_session

from helpers import LEJAGRID, cli, lines, summary, wait_until, write_study

RUN = ["run", "study.yaml", "--out", "out", "--jobs", "2"]
# From the seventh call on it waits while the file "hold" exists.
SOLVER = """
echo $$ >> started
while [ -e hold ] && [ "$(grep -nx $$ started | cut -d: -f1)" -gt 6 ]; do sleep 0.05; done
echo "$1 $2" >> finished
awk "BEGIN { printf \\"%.17g\\", exp($1 * $2 / 3) }"
"""


@pytest.fixture
def study():
    Path("solver.sh").write_text(SOLVER)
    write_study("{command: 'sh solver.sh {a} {b}'}", budget=30)


def start_and_hold():
    Path("hold").touch()
    process = subprocess.Popen(
        [*LEJAGRID, *RUN],
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts its background jobs, such as this test run, with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: len(lines("started")) == 8 or process.poll() is not None)
    assert process.poll() is None, process.stderr.read()
    return process


def stored():
    with closing(sqlite3.connect("out/store.sqlite")) as database:
        return database.execute("SELECT count(*) FROM evaluations").fetchone()[0]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_same_as_undisturbed():
    with open_session(read_study(Path("study.yaml")), Path("undisturbed")) as session:
        session.run()
    assert summary() == summary("undisturbed")
    assert lines("out/evaluations.csv") == lines("undisturbed/evaluations.csv")


@pytest.mark.parametrize(
    "sent", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.extra), signal.SIGKILL]
)
def test_a_killed_run_goes_on_and_repeats_nothing(study, sent):
    process = start_and_hold()
    wait_until(lambda: stored() == 6)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(sent)
    message = process.communicate(timeout=60)[1]
    assert "Traceback" not in message and process.returncode != 0
    assert sent == signal.SIGKILL or f"To go on, run:\n  lejagrid {' '.join(RUN)}" in message
    wait_until(lambda: all(map(has_ended, children)))

    Path("hold").unlink()
    cli(*RUN)
    assert len(lines("finished")) == len(set(lines("finished"))) == 30
    assert_same_as_undisturbed()


def test_a_second_run_in_the_folder_is_turned_away(study):
    process = start_and_hold()
    for extra in ([], ["--restart"]):
        assert "another run is using" in cli(*RUN, *extra, status=1).stderr
    Path("hold").unlink()
    process.communicate(timeout=120)
    assert process.returncode == 0 and len(lines("finished")) == 30


@pytest.fixture
def small_disk():
    Path("out").mkdir()
    command = "mount -t tmpfs -o size=2m tmpfs out"
    mounted = subprocess.run(command, shell=True, capture_output=True)
    if mounted.returncode:
        pytest.skip("mounting a small disk needs root")
    folder = Path("out").resolve()
    yield
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_loses_no_finished_evaluation(small_disk):
    Path("m.py").write_text(
        "import os, time\n"
        "def model(y):\n"
        "    print(*y[0], file=open('finished', 'a'))\n"
        "    if len(open('finished').readlines()) >= 6 and not os.path.exists('filled'):\n"
        "        open('filled', 'w')\n"
        "        os.system('cat /dev/zero > out/filler 2>/dev/null')\n"
        "    time.sleep(0.1)\n"
        "    return y[0, 0] ** y[0, 1]\n"
    )
    write_study("{python: 'm.py:model'}", budget=30)
    assert "disk is full" in cli(*RUN, status=1).stderr
    Path("out/filler").unlink()
    with lg.Store("out/store.sqlite") as store:
        assert 6 <= len(store.evaluations()[0]) == len(lines("finished")) < 30
    cli(*RUN)
    assert len(lines("finished")) == 30
    assert_same_as_undisturbed()


def test_a_terminal_gets_a_live_bar(study):
    ours, theirs = os.openpty()
    process = subprocess.Popen([*LEJAGRID, *RUN], stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # that is how a terminal ends
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.wait() == 0 and b"\x1b[" in shown and b"30/30 evaluations" in shown


def test_ctrl_c_is_heeded_even_if_python_drops_the_exception():
    script = (
        "import os; from lejagrid.runner import interruption; interruption.install()\n"
        "class Doomed: __del__ = lambda self: os.kill(os.getpid(), 15) or sum(range(99))\n"
        "Doomed(); print('dropped'); interruption.heed()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "dropped\n" and "in heed" in done.stderr
