"""Estimates from random samples: cross-validation errors and Saltelli's Sobol indices."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from lejagrid.analysis.sobol import SobolIndices
from lejagrid.arrays import Floats, Values, as_count, as_values, finite_rows
from lejagrid.errors import ModelError
from lejagrid.inputs.distributions import Inputs, as_marginals
from lejagrid.inputs.marginal import at_quantiles
from lejagrid.limits import MAX_COORDINATES


class Errors(NamedTuple):
    """Norms of |surrogate − model| over a sample; each has the output's shape."""

    max: Floats
    mean: Floats
    rms: Floats


def sample(inputs: Inputs, size: int, *, seed: int) -> Floats:
    """Return independent random points, as (size, d). A larger size extends a smaller.

    Parameters
    ----------
    inputs
        As in `adapt`.
    size
        The number of points.
    seed
        Of NumPy's default generator.

    Examples
    --------
    >>> from scipy import stats
    >>> sample({"w": stats.uniform(27, 6)}, 2, seed=0).round(2)
    array([[30.82],
           [28.62]])
    """
    marginals = as_marginals(inputs).values()
    shape = as_count("size", size), len(marginals)
    if shape[0] * shape[1] > MAX_COORDINATES:
        raise ValueError(
            f"{shape[0]:,} points in {shape[1]} inputs are too many: the limit is "
            f"{MAX_COORDINATES:,} coordinates"
        )
    return at_quantiles(marginals, np.random.default_rng(seed).random(shape))


def cross_validate(
    surrogate: Callable[[Floats], Values], points: ArrayLike, values: ArrayLike
) -> Errors:
    """Return the `max`, `mean` and `rms` difference from a model, in the output's own units.

    Parameters
    ----------
    surrogate
        Any function of the points, such as a `Surrogate` or a `Result`.
    points
        The (n, d) points, which should have had no part in the fit.
    values
        The model's (n, ...) values there.

    Examples
    --------
    >>> cross_validate(lambda y: y[:, 0], [[0.0], [1.0]], [0.0, 3.0]).max
    np.float64(2.0)
    """
    # Ours find named columns themselves.
    predicted = surrogate(
        cast(Floats, points) if hasattr(surrogate, "names") else np.asarray(points)
    )
    error = np.abs(predicted - as_values(values, len(predicted), predicted.shape[1:]))
    if not np.isfinite(error).all():
        raise ValueError(f"the value in row {np.argwhere(~np.isfinite(error))[0, 0]} is not finite")
    return Errors(error.max(axis=0), error.mean(axis=0), np.sqrt(np.mean(error**2, axis=0)))


def saltelli(
    model: Callable[[Floats], Values], inputs: Inputs, *, samples: int, seed: int
) -> SobolIndices:
    """Estimate the `first_order` and `total_order` Sobol indices, each (d, ...), by sampling.

    With two samples A and B, and A_k the first with column k from the second,

        V_k = E[(q(B) − μ) (q(A_k) − q(A))],    V_k^total = E|q(A_k) − q(A)|² / 2;

    both are averaged with their mirror images, in which A and B change places.

    Parameters
    ----------
    model
        A cheap function of (n, d) points. It is evaluated at (2d + 2) · `samples` of them.
    inputs
        As in `adapt`.
    samples
        The size of A, and of B.
    seed
        Of NumPy's default generator.

    References
    ----------
    - Saltelli and others, *Computer Physics Communications* 181(2), 259–270, 2010.

    Examples
    --------
    >>> from scipy import stats
    >>> indices = saltelli(lambda y: y @ [1, 2], [stats.norm()] * 2, samples=10**5, seed=0)
    >>> indices.first_order.round(1)
    array([0.2, 0.8])
    """

    def evaluate(points: Floats) -> Values:
        values = as_values(model(points.copy()), len(points))
        bad = ~finite_rows(values)
        if bad.any():
            error = ModelError(f"the model is not finite at {points[bad][0].tolist()}")
            error.points, error.good_points = points[bad], points[~bad]
            error.good_values = values[~bad]
            raise error
        return values

    m = as_count("samples", samples, 2)
    points = sample(inputs, 2 * m, seed=seed)  # A above B
    values = evaluate(points)
    partner = np.roll(values - values.mean(axis=0), m, axis=0)
    first, total = [], []
    for k in range(points.shape[1]):
        mixed = points.copy()
        mixed[:, k] = np.roll(points[:, k], m)
        change = evaluate(mixed) - values
        first.append(np.mean(partner.conj() * change, axis=0).real)
        total.append(np.mean(np.abs(change) ** 2, axis=0) / 2)
    return SobolIndices.from_variances(np.array(first), np.array(total), values.var(axis=0), values)
