"""Turn the user's continuous distributions into marginals, or refuse them by name."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import scipy  # it loads scipy.stats on first use, which a saved surrogate never needs

from lejagrid.arrays import EPSILON
from lejagrid.inputs.densities import Numerical
from lejagrid.inputs.marginal import Marginal
from lejagrid.inputs.of_chaospy import from_chaospy, is_chaospy, refuse_shared_sources, split_joint
from lejagrid.inputs.of_scipy import from_frozen, from_random_variable, known_moments
from lejagrid.limits import MAX_INPUTS

Inputs: TypeAlias = Mapping[str, Any] | Iterable[Any]
_MOMENT_TOLERANCE = 1e-5


def by_name(inputs: Inputs) -> dict[str, Any]:
    """Return the inputs as they are; those of a list are named x1, x2, ..."""
    if is_chaospy(inputs):
        inputs = split_joint(inputs)
    if isinstance(inputs, set | frozenset):
        raise TypeError("inputs must be a dict or a list; a set has no order")
    if hasattr(inputs, "items"):  # a pandas Series too
        return {str(name): distribution for name, distribution in inputs.items()}
    if isinstance(inputs, Iterable) and not isinstance(inputs, str):
        return {f"x{k}": distribution for k, distribution in enumerate(inputs, start=1)}
    raise TypeError(
        "inputs must be a dict or a list of independent, univariate distributions, "
        f"not {type(inputs).__name__}"
    )


def as_marginals(
    inputs: Inputs, convert: Callable[[Any], Marginal] | None = None
) -> dict[str, Marginal]:
    named = by_name(inputs)
    if not 1 <= len(named) <= MAX_INPUTS:
        raise ValueError(f"there must be 1 to {MAX_INPUTS:,} inputs, not {len(named):,}")
    refuse_shared_sources(named)
    marginals = {}
    for name, distribution in named.items():
        try:
            marginals[name] = (convert or as_marginal)(distribution)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"input {name!r}: {error}") from None
    return marginals


def as_marginal(distribution: Any) -> Marginal:
    """Return a continuous, univariate distribution of finite variance as a `Marginal`."""
    if isinstance(distribution, Marginal):
        return distribution
    with np.errstate(all="ignore"):
        marginal = _convert(distribution)
    if isinstance(marginal.density, Numerical):
        _check_moments(marginal, *known_moments(distribution))
    if marginal.spread < 1e3 * EPSILON * abs(marginal.mean):
        raise ValueError("the distribution is too narrow for floating point; shift it towards 0")
    return marginal


def _check_moments(marginal: Marginal, mean: float, variance: float) -> None:
    if variance == np.inf:
        raise ValueError(
            "the distribution has too few moments: its variance is infinite; truncate it"
        )
    if len(marginal.density.recurrence(2)[1]) < 2:
        if np.isfinite(variance):
            raise ValueError(
                f"the distribution's variance is finite ({variance:.3g}), but its tails are too "
                "heavy to integrate; truncate it"
            )
        raise ValueError(
            "the distribution has too few moments, or tails too heavy to integrate; truncate it"
        )
    # A formula may subtract the squared mean, and lose digits by that.
    slack = _MOMENT_TOLERANCE * marginal.spread**2 + 1e4 * EPSILON * marginal.mean**2
    if abs(marginal.spread**2 - variance) > slack or (marginal.mean - mean) ** 2 > slack * 1e-4:
        raise ValueError(
            f"the distribution's density gives the mean {marginal.mean:.8g} and the variance "
            f"{marginal.spread**2:.8g}, but it states {mean:.8g} and {variance:.8g}"
        )


def is_discrete(distribution: Any) -> bool:
    ancestors = {
        kind.__name__ for kind in type(getattr(distribution, "dist", distribution)).__mro__
    }
    return bool(ancestors & {"rv_discrete", "DiscreteDistribution"}) or (
        is_chaospy(distribution) and distribution.interpret_as_integer
    )


def _convert(distribution: Any) -> Marginal:
    if is_discrete(distribution):
        raise ValueError("the distribution is discrete, which only quantify allows")
    family = getattr(distribution, "dist", distribution)
    if isinstance(family, scipy.stats.rv_continuous):
        return from_frozen(family, distribution)
    if is_chaospy(distribution):
        return from_chaospy(distribution)
    if hasattr(distribution, "icdf"):
        return from_random_variable(distribution)
    raise TypeError(
        "expected a univariate SciPy or Chaospy distribution, such as scipy.stats.uniform(0, 1), "
        f"not {type(distribution).__name__}"
    )
