"""The migration draws points in the order of the release with stores of version 2.

Such a store has no row for a point that was asked for and not yet told. The migration finds it by
drawing the sequence again, so another order would strand a run that the user has paid for.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lejagrid as lg
from lejagrid.inputs.distributions import as_marginals
from lejagrid.methods.method import Method
from lejagrid.runner.migration.roles import released_sampler
from lejagrid.runner.store import SEQUENCE
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.runs import Runs

from helpers import SAMPLES

# Without symmetry, so that no tie is left for round-off to break.
INPUTS = [stats.beta(2, 3), stats.gamma(4, scale=0.2), stats.lognorm(0.3)]
MODELS = {
    "smooth": lambda y: np.exp(y @ [0.7, -0.4, 0.2]) + y[:, 0] / (1 + y[:, 1] * y[:, 2]),
    "kinked": lambda y: np.abs(y @ [1.3, -0.6, 0.4] - 0.45) + y[:, 0] * y[:, 1] / 7,
}


def replayed(budget, batch):
    problem, settings = Problem(as_marginals(INPUTS)), Settings("quantify", budget, batch=batch)
    return Method(
        problem, settings, Runs(), released_sampler({SEQUENCE: ""}, 2, problem, settings, 0)
    )


def asked(method, model, batch):
    """Return the points in the order in which they are first asked for."""
    points = []
    study = (
        replayed(90, batch)
        if method == "Quantification"
        else lg.Refinement(INPUTS, budget=90, batch=batch)
    )
    while len(wanted := study.ask()):
        points.append(wanted)
        study.tell(MODELS[model](wanted))
    return np.concatenate(points)


@pytest.mark.parametrize("batch", [1, 8])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["Quantification", "Refinement"])
def test_the_order_is_that_of_the_release(method, model, batch):
    with np.load(SAMPLES / "v2/python/order.npz") as then:  # `asked`, run at commit 446e1b4
        assert_allclose(asked(method, model, batch), then[f"{method} {model} {batch}"], rtol=1e-6)
