"""A stand-in for sbatch, squeue and scancel, which keeps its jobs in the folder $MOCK_SLURM.

It answers as Slurm 22.05 does. `scancel --as STATE` ends a job as Slurm itself would. A file
`refusal` makes sbatch fail with that text, and a file `hold` keeps jobs in the queue.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

JOBS = Path(os.environ.get("MOCK_SLURM", ""))


def sbatch(*arguments):
    if (JOBS / "refusal").exists():
        sys.exit((JOBS / "refusal").read_text())
    script, *own = [word for word in arguments if word != "--wait"]
    text = Path(script).read_text()
    words = shlex.split(" ".join(re.findall("^#SBATCH (.*)", text, re.MULTILINE)))
    options = dict(word.partition("=")[::2] for word in words)
    for number in count(1):
        with suppress(FileExistsError):
            (job := JOBS / str(number)).mkdir()
            break
    (job / "script").write_text(text)
    (job / "options").write_text(json.dumps(options))
    print(f"Submitted batch job {number}", flush=True)
    with open(options.get("--output", os.devnull).replace("%j", job.name), "a") as log:  # noqa: PTH123
        command = [sys.executable, __file__, "node", job.name, *own]
        node = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)
    if "--wait" in arguments:
        node.wait()
        sys.exit(_state(job) != "COMPLETED")


def node(number, *arguments):
    job = JOBS / number
    while (JOBS / "hold").exists() and not (job / "ending").exists():
        time.sleep(0.02)
    (job / "began").write_text(str(os.getpid()))
    variables = os.environ | {"SLURM_JOB_ID": number}
    command = ["false"] if (job / "ending").exists() else ["bash", job / "script", *arguments]
    status = subprocess.call(command, env=variables)
    (job / "draft").write_text(str(-status if status < 0 else 256 * status))
    (job / "draft").rename(job / "status")


def squeue(*_):
    for job in (path.parent for path in JOBS.glob("*/options")):
        state, name = _state(job), json.loads((job / "options").read_text() or "{}")
        status = (job / "status").read_text() if (job / "status").exists() else 0
        began = (job / "began").stat().st_mtime if (job / "began").exists() else time.time()
        queued = round(began - (job / "script").stat().st_mtime)
        reason = "Resources" if (JOBS / "hold").exists() else "None"
        print(job.name, state, status, queued, reason, name.get("--job-name", "script"), sep="|")


def scancel(*arguments):
    import psutil

    state = arguments[1] if arguments[0] == "--as" else "CANCELLED"
    for job in (JOBS / word for word in arguments if word.isdigit()):
        if not (job / "status").exists():
            (job / "ending").write_text(state)
            with suppress(OSError, ValueError, psutil.Error):
                for process in psutil.Process(int((job / "began").read_text())).children(True):
                    with suppress(psutil.Error):
                        process.terminate()


def _state(job):
    if not (job / "status").exists():
        if (job / "ending").exists():
            return "COMPLETING"
        return "RUNNING" if (job / "began").exists() else "PENDING"
    if (job / "ending").exists():
        return (job / "ending").read_text()
    return "COMPLETED" if (job / "status").read_text() == "0" else "FAILED"


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
