"""Random sequences of steps on one store agree with brute force; the benchmarks run many more."""

import numpy as np
import pytest
import sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_python_a_study_file_and_a_loaded_result_agree():
    """The model fails and is mended, then the budget grows, and the focus changes."""
    found = sequences.compare(11, 2**16)
    assert len(found) == 12 and max(map(sequences.factor_missed, found)) == 1


def test_the_intervals_hold_for_a_late_kink_where_the_model_failed():
    found = sequences.compare(16, with_study_file=False)
    found = [own for own in found if own.statistic != sequences.HIDDEN]
    assert len(found) >= 6 and np.mean([own.miss == 0 for own in found]) >= 0.8
    assert max(map(sequences.factor_missed, found)) < 2
