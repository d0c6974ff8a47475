"""Numba's cache, shared between unlike hosts, full, or damaged."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys, numpy as np
from llvmlite import binding
real = binding.get_host_cpu_features
def features():
    found = real()
    found["avx512f"] = sys.argv[1] == "wide"
    return found
binding.get_host_cpu_features = features
if sys.argv[1] == "full":
    from numba.core import caching
    def refuse(*_):
        raise OSError(28, "No space left on device")
    caching.IndexDataCacheFile.save = refuse

from lejagrid.grids import horner
from lejagrid.grids.index_set import IndexSet
indices = IndexSet.link(np.array([0, 0, 1]), np.array([0]), np.array([1]))
program = horner.flatten(indices, [np.array([0.0, 1.0])], [np.ones(1)], np.array([[2.0], [3.0]]))
points, out = np.linspace(0, 1, 300)[:, None], np.empty((300, 1))
horner.evaluate(program, points, out)
np.testing.assert_allclose(out, 2 + 3 * points)
"""


def evaluate_on(host):
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "NUMBA_CPU_NAME": "generic"}
    subprocess.run([sys.executable, "-c", SCRIPT, host], env=environment, check=True)
    return list(Path("cache").rglob("*.nbc"))


def test_the_values_are_right_whatever_becomes_of_the_cache():
    assert not evaluate_on("full")
    files = evaluate_on("wide")
    assert files and evaluate_on("narrow") == files
    for path in files:
        path.write_bytes(path.read_bytes()[:100])
    evaluate_on("narrow")
