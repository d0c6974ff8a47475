"""What a study file's `cluster` asks of a batch system for each run."""

import math
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from lejagrid.errors import naming
from lejagrid.runner.executors.threads import thread_limits

_MEGABYTES = {"m": 1, "g": 2**10, "t": 2**20}
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_NUMBER = r"\d+(?:\.\d+)?"
_PART_OF_A_TIME = re.compile(
    rf"({_NUMBER}) *(d(?:ays?)?|h(?:ours?|rs?)?|m(?:inutes?|ins?)?|s(?:econds?|ecs?)?) *"
)
# With these, a job is no longer one run that we can follow.
_UNSUITABLE = {"--array", "-a", "--clusters", "-M", "--job-name", "-J", "--wait", "-W", "--wrap"}
_UNSUITABLE |= {"--parsable", "--quiet", "-Q", "--test-only"}


@dataclass(frozen=True)
class Cluster:
    jobs: int  # in the queue at a time
    cores: int
    ranks: int | None
    megabytes: int | None  # of each node
    minutes: int | None
    options: tuple[str, ...]

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Self:
        cores, ranks = keys.get("cores", keys.get("ranks", 1)), keys.get("ranks")
        if ranks and cores % ranks:
            raise ValueError(f"cluster.ranks: {cores} cores cannot be shared by {ranks} ranks")
        with naming("cluster.memory"):
            megabytes = _megabytes(keys["memory"]) if "memory" in keys else None
        with naming("cluster.walltime"):
            minutes = _minutes(keys["walltime"]) if "walltime" in keys else None
        with naming("cluster.options"):
            options = tuple(map(_checked_option, keys.get("options", ())))
        return cls(keys["jobs"], cores, ranks, megabytes, minutes, options)

    def script_lines(self, starts_mpi: bool) -> list[str]:
        """Return the head of a job's script. A later option overrides an earlier one."""
        # With a task for each core, the job suits both threads and an MPI launcher.
        tasks = self.ranks or self.cores
        cores_of_a_task = self.cores // tasks
        threads = cores_of_a_task if self.ranks or starts_mpi else self.cores
        options = [f"--ntasks={tasks}", f"--cpus-per-task={cores_of_a_task}", "--no-requeue"]
        options += [f"--mem={self.megabytes}M"] if self.megabytes else []
        # Since Slurm 22.05, srun does not inherit its cores from the job.
        variables = thread_limits(threads) | {"SRUN_CPUS_PER_TASK": "$SLURM_CPUS_PER_TASK"}
        return [
            *(f"#SBATCH {option}" for option in (*options, *self.options)),
            *(f"export {name}={value}" for name, value in variables.items()),
        ]


def _megabytes(text: str) -> int:
    match = re.fullmatch(rf"({_NUMBER}) *([mgt])(?:i?b)?", text.strip().lower())
    if not match or not float(match[1]):
        raise ValueError(f"expected a size with its unit, such as 500MB or 32GB, not {text!r}")
    return math.ceil(float(match[1]) * _MEGABYTES[match[2]])


def _minutes(text: str) -> int:
    """Slurm counts in whole minutes."""
    plain, seconds = text.strip().lower(), 0.0
    if match := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", plain):
        parts = zip(match.groups("0"), _SECONDS.values(), strict=True)
        seconds = sum(int(number) * unit for number, unit in parts)
    elif not _PART_OF_A_TIME.sub("", plain):
        seconds = sum(float(n) * _SECONDS[unit[0]] for n, unit in _PART_OF_A_TIME.findall(plain))
    if not seconds:
        raise ValueError(f"expected a time such as 90min, 2h or 02:00:00, not {text!r}")
    return math.ceil(round(seconds / 60, 6))


def _checked_option(option: str) -> str:
    if not option.startswith("-") or not option.isprintable():
        raise ValueError(f"expected an option of sbatch, such as --account=NAME, not {option!r}")
    for word in shlex.split(option):
        name = word.partition("=")[0] if word.startswith("--") else word[:2]
        if name in _UNSUITABLE:
            raise ValueError(f"with {name}, lejagrid could not follow its jobs; leave it out")
    return option
