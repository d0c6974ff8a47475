"""A message must not contradict its own numbers."""

import numpy as np
import pytest

from lejagrid.analysis.advice import Symptoms, unconverged


@pytest.mark.parametrize(
    ("error", "runs", "words"),
    [
        (0.0102, 15, "error is just above 1% of"),
        (0.00999, 15, "error is just below 1% of"),
        (np.inf, 29, "The surrogate is constant"),
        (np.inf, 2, "only 2 count"),
    ],
)
def test_the_cause_suits_the_numbers(error, runs, words):
    symptoms = Symptoms("f", 1, error, 2 * error, error, 0, np.ones(runs), lambda: 1)
    assert words in unconverged([symptoms], 0.01, runs, 20)[0]
