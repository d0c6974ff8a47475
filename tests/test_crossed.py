"""Random studies that cross the features agree with brute force; the benchmarks run many more."""

import numpy as np
import pytest

import crossed


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_intervals_hold_and_an_interruption_changes_nothing():
    misses = np.array([found.miss for seed in range(8) for found in crossed.compare(seed)])
    # They are 95% intervals. A fault would miss more often, or by many of their widths.
    assert len(misses) > 60 and np.mean(misses == 0) >= 0.95 and misses.max() < 3
