"""The share of the inputs on which a model fails."""

import numpy as np
import pytest
from scipy import stats

from lejagrid.analysis.failure_share import counted
from lejagrid.analysis.validation_runs import ValidationRuns


@pytest.mark.parametrize("failed", [0, 7, 30])
def test_its_interval_is_that_of_clopper_and_pearson(failed):
    succeeded, ones = np.arange(30) >= failed, np.ones(30)
    found = counted(
        ValidationRuns(succeeded, succeeded, True, ones, ones, np.arange(len(ones)), 1.0)
    )
    assert found == pytest.approx((failed / 30, *stats.binomtest(failed, 30).proportion_ci()))
