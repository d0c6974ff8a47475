"""Random studies that cross the features agree with brute force; the benchmarks run many more."""

import numpy as np
import pytest

import crossed


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [174, 257, 321])
def test_a_few_discrete_points(seed):
    """A what-if with noise, twice; and an interruption among copies of `data`."""
    assert max(comparison.miss for comparison in crossed.compare(seed, 2**15)) < 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_intervals_hold_and_an_interruption_changes_nothing():
    found = [comparison for seed in range(8) for comparison in crossed.compare(seed)]
    # They are 95% intervals, and those of one study miss together. A fault would miss more often,
    # or by many widths, as only a small plain sample should when it lacks a kink altogether.
    assert len(found) > 100 and np.mean([own.miss == 0 for own in found]) >= 0.93
    assert max(own.miss for own in found if not own.statistic.startswith("data alone")) < 3
    assert np.nanmedian([own.bluntness for own in found if own.statistic.endswith("yield")]) < 7


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_with_operating_conditions():
    found = [own for seed in range(3) for own in crossed.compare_at_all_conditions(seed, 2**14)]
    assert len(found) > 15 and max(own.miss for own in found) < 1
