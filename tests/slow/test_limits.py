"""Past a limit the answer is a refusal, even with little memory to spare."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource, struct, zipfile
from pathlib import Path
import numpy as np, psutil
from scipy import stats
import lejagrid as lg
from lejagrid.formats.csv_file import read_columns
from lejagrid.iga import read_petiga
from lejagrid.study.definition import read_study

def written(content, size=None):
    with open("file", "wb") as file:
        file.write(content)
        file.truncate(size)
    return Path("file")

def lying_archive():
    with zipfile.ZipFile("file", "w") as archive, archive.open("values.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(member, header)
    return "file"

def workbook_bomb():
    with zipfile.ZipFile("file", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("xl/sharedStrings.xml", "w") as member:
            for _ in range(257):
                member.write(bytes(2**20))
    return Path("file")

study = "inputs: {a: 1}\\noutputs: f\\nbudget: 9\\nvalidation: 200000000"
u, f = stats.uniform(), np.sin
lg.adapt(f, [u], 3), lg.load
cap = psutil.Process().memory_info().vms + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
bomb = "a0: &a0 [x, x]\\n" + "".join(f"a{k}: &a{k} [*a{k - 1}, *a{k - 1}]\\n" for k in range(1, 60))
for attempt, words in [
    (lambda: lg.tensor(f, [u] * 20, 8), "too large"),
    (lambda: lg.tensor(f, [u] * 2000, 4000), "too large"),
    (lambda: lg.tensor(f, [u], 10**9, "clenshaw-curtis"), "too large"),
    (lambda: lg.smolyak(f, [u] * 100, 10), "too large"),
    (lambda: lg.smolyak(f, [u] * 2000, 4000, "leja"), "too large"),
    (lambda: lg.adapt(f, [u], 10**12), "too large"),
    (lambda: lg.adapt(f, [u] * 10**6, 10), "2,000 inputs"),
    (lambda: lg.Leja(u).quadrature(10**7), "limit"),
    (lambda: lg.sample([u], 10**12, seed=0), "limit"),
    (lambda: read_study(written(bomb.encode())), "aliases"),
    (lambda: read_study(written(b"a: &a [*a]")), "itself"),
    (lambda: read_study(written(b"[" * 100_000)), "nested"),
    (lambda: read_study(written(b"", 2**31)), "limit"),
    (lambda: read_columns(written(b"", 2**31), ["a"]), "limit"),
    (lambda: read_columns(written(b"PK\\3\\4", 2**31), ["a"]), "limit"),
    (lambda: read_columns(workbook_bomb(), ["a"]), "unpacked, it is larger than the limit"),
    (lambda: read_study(written(study.encode())), "validation is too large"),
    (lambda: read_petiga(written(b"", 2**33)), "limit"),
    (lambda: read_petiga(written(b"", 2**31)), "file mark"),
    (lambda: read_petiga(written(struct.pack(">5i", 1211299, 1, 1, 2, 2**31 - 1))), "truncated"),
    (lambda: lg.load(lying_archive()), "damaged"),
]:
    try:
        attempt()
    except ValueError as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"no refusal with {words!r}")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_refusals_under_a_memory_cap():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
