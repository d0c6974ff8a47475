"""The peers of `quantify`. Each works in the logarithm of a lognormal or log-uniform input."""

import math
import time
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import openturns as ot
from pyapprox.probability.univariate.gaussian import GaussianMarginal
from pyapprox.probability.univariate.uniform import UniformMarginal
from pyapprox.surrogates import sparsegrids
from pyapprox.surrogates.affine.indices.admissibility import AlwaysAdmissible
from pyapprox.surrogates.affine.indices.growth_rules import LinearGrowthRule
from pyapprox.util.backends.numpy import NumpyBkd
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from lejagrid.arrays import Floats

from problem import Model, Problem

_LARGEST_BASIS = 3000  # of the candidates among which LARS chooses
# The limits are on the processor's time, so that a busy machine does not weaken a peer.
_LARS_SECONDS = 4  # after which no higher degree is begun
_PYAPPROX_SECONDS = 20
_GRADIENT_ENTRIES = 16_000_000  # scikit-learn holds points² × inputs numbers while it tunes

ot.Log.Show(ot.Log.NONE)
ot.TBB.Disable()


def in_logarithms(problem: Problem) -> Problem:
    inputs, logarithmic = [], []
    for given in problem.inputs:
        logarithmic.append(given.dist.name in ("lognorm", "loguniform"))
        if given.dist.name == "lognorm":
            inputs.append(stats.norm(np.log(given.median()), given.args[0]))
        elif given.dist.name == "loguniform":
            lower, upper = np.log(given.support())
            inputs.append(stats.uniform(lower, upper - lower))
        else:
            inputs.append(given)

    def model(working: Floats) -> Floats:
        points = working.copy()
        points[:, logarithmic] = np.exp(points[:, logarithmic])
        return problem.model(points)

    return Problem(problem.name, model, inputs)


def gaussian_process(problem: Problem, budget: int, seed: int) -> Model:
    """Fit scikit-learn's anisotropic Matérn 5/2 process, with a nugget, to Sobol' points."""
    points, d = problem.sobol_sample(budget, seed), len(problem.inputs)
    values, centre, spread = problem.model(points), points.mean(axis=0), points.std(axis=0)
    standard = (points - centre) / spread
    kernel = kernels.ConstantKernel(1, (1e-2, 1e6)) * kernels.Matern(
        np.full(d, 2 * np.sqrt(d)), (0.05, 1e4), nu=2.5
    ) + kernels.WhiteKernel(1e-3, (1e-10, 1))
    some = slice(math.isqrt(_GRADIENT_ENTRIES // d))
    tuned = GaussianProcessRegressor(kernel, normalize_y=True).fit(standard[some], values[some])
    fitted = GaussianProcessRegressor(tuned.kernel_, optimizer=None, normalize_y=True)
    fitted.fit(standard, values)
    return lambda x: fitted.predict((x - centre) / spread)


def _openturns_marginal(given: Any) -> Any:
    if given.dist.name == "uniform":
        return ot.Uniform(*given.support())
    return ot.Normal(*given.args) if given.dist.name == "norm" else ot.Gumbel(*given.args[::-1])


def openturns_lars(problem: Problem, budget: int, seed: int) -> Model:
    """Fit sparse chaos to Sobol' points; raise the degree until that twice gains nothing."""
    points, d = problem.sobol_sample(budget, seed), len(problem.inputs)
    values = problem.model(points)[:, None]
    marginals = [_openturns_marginal(given) for given in problem.inputs]
    order = ot.HyperbolicAnisotropicEnumerateFunction(d, 0.75)
    families = [ot.StandardDistributionPolynomialFactory(marginal) for marginal in marginals]
    basis = ot.OrthogonalProductPolynomialFactory(families, order)
    lars = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    fits: list[tuple[float, Any]] = []
    deadline = time.process_time() + _LARS_SECONDS
    for degree in count(1):
        size = order.getBasisSizeFromTotalDegree(degree)
        best = min(range(len(fits)), key=lambda k: fits[k][0], default=0)
        if size > _LARGEST_BASIS or len(fits) > best + 2 or time.process_time() > deadline:
            break
        algorithm = ot.FunctionalChaosAlgorithm(
            points,
            values,
            ot.JointDistribution(marginals),
            ot.FixedStrategy(basis, size),
            ot.LeastSquaresStrategy(lars),
        )
        algorithm.run()
        result = algorithm.getResult()
        fits.append((min(result.getErrorHistory()), result.getMetaModel()))
    return lambda x: np.asarray(fits[best][1](x))[:, 0]


def pyapprox_grids(problem: Problem, budgets: tuple[int, ...]) -> dict[int, Model]:
    """Return PyApprox's adaptive Leja grid at each budget that it reaches in time."""
    if len(problem.inputs) > 64:  # it needs an array dimension for each
        return {}
    # It finds no nodes in a tiny interval or for Gumbel's density, so it gets standard variables.
    standard = [
        stats.uniform(-1, 2) if given.dist.name == "uniform" else stats.norm()
        for given in problem.inputs
    ]

    def translate(points: Floats, sources: list[Any], targets: list[Any]) -> Floats:
        columns = zip(points.T, sources, targets, strict=True)
        return np.column_stack(
            [np.where(x < a.median(), b.ppf(a.cdf(x)), b.isf(a.sf(x))) for x, a, b in columns]
        )

    def model(working: Floats) -> Floats:
        return problem.model(translate(working, standard, problem.inputs))

    def predict(surrogate: Any, points: Floats) -> Floats:
        return surrogate(translate(points, problem.inputs, standard).T)[0]

    backend, deadline = NumpyBkd(), time.process_time() + _PYAPPROX_SECONDS
    marginals = {
        "uniform": UniformMarginal(-1, 1, backend),
        "norm": GaussianMarginal(0, 1, backend),
    }
    bases = [sparsegrids.LejaLagrangeFactory(marginals[s.dist.name], backend) for s in standard]
    factory = sparsegrids.TensorProductSubspaceFactory(backend, bases, LinearGrowthRule(1, 1))
    fitter = sparsegrids.SingleFidelityAdaptiveSparseGridFitter(
        backend, factory, AlwaysAdmissible(backend)
    )
    grids: dict[int, Model] = {}
    cost, latest = 0, None
    while cost <= max(budgets) and time.process_time() < deadline:
        points = fitter.step_samples()
        if points is None:
            break
        for budget in budgets:
            if 0 < cost <= budget < cost + points.shape[1]:
                grids[budget] = partial(predict, latest)
        fitter.step_values(model(points.T)[None])
        cost, latest = cost + points.shape[1], _with_candidates(fitter, backend)
    return grids


def _with_candidates(fitter: Any, backend: Any) -> Any:
    """Return the grid on all that was evaluated; its own result leaves out the candidates."""
    known = fitter.get_selected_indices(), fitter.get_candidate_indices()
    indices = np.hstack([part for part in known if part is not None])
    return sparsegrids.CombinationSurrogate(
        backend,
        len(indices),
        fitter._fitter._get_subspaces_for_indices(indices),  # noqa: SLF001 (it has no public way)
        sparsegrids.compute_smolyak_coefficients(indices, backend),
        1,
        indices=indices,
    )
