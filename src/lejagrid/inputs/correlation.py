"""Turn the inputs' Pearson correlations into those of a Gaussian copula (Nataf's model).

With input a = Σ a_k h_k(z_a) in orthonormal Hermite polynomials, and b likewise, normal variables
of correlation ρ give the covariance Σ_{k ≥ 1} a_k b_k ρ^k. That is solved for ρ.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy import optimize, special

from lejagrid.arrays import Floats
from lejagrid.inputs.pairs import Correlations
from lejagrid.inputs.quantile_table import REACH, QuantileTable

_TERMS = 100
_ACCURACY = 1e-5
_MOST_STEPS = 300


def copula_matrix(tables: Mapping[str, QuantileTable], pairs: Correlations) -> Floats:
    """Return the (d, d) correlations of the copula, or raise ValueError naming entries."""
    names = list(tables)
    matrix, given = np.eye(len(names)), np.eye(len(names))
    series = {name: _hermite_series(name, tables[name]) for name in set().union(*pairs)}
    for (a, b), wanted in pairs.items():
        pearson = partial(_pearson, tables[a], tables[b], series[a], series[b])
        if not pearson(-1) < wanted < pearson(1):
            raise ValueError(
                f"{a} and {b} cannot have the correlation {wanted:g}: their distributions allow "
                f"only {pearson(-1):.3f} to {pearson(1):.3f}"
            )
        i, j = names.index(a), names.index(b)
        matrix[i, j] = matrix[j, i] = _solve(pearson, wanted)
        given[i, j] = given[j, i] = wanted
    impossible = _contradiction(given)
    if culprits := [names[k] for k in impossible or _contradiction(matrix)]:
        entries = ", ".join(
            f"({a}, {b}) = {pairs.get((a, b), 0):g}"
            for k, a in enumerate(culprits)
            for b in culprits[k + 1 :]
        )
        cause = "these correlations are impossible together"
        if not impossible:
            cause = (
                "a Gaussian copula, which joins the inputs, cannot give these distributions such "
                "strong correlations together, so weaken them a little"
            )
        raise ValueError(f"{cause}: {entries}; a pair not given counts as 0")
    return matrix


def _solve(pearson: Callable[[float], float], wanted: float) -> float:
    return optimize.brentq(lambda rho: pearson(rho) - wanted, -1, 1)


def _pearson(a: QuantileTable, b: QuantileTable, of_a: Floats, of_b: Floats, rho: float) -> float:
    """Sum the series, unless that is too slow to converge, as for two staircases and ρ near ±1."""
    remainder = np.sqrt(abs(1 - of_a @ of_a) * abs(1 - of_b @ of_b)) * abs(rho) ** _TERMS
    if remainder > _ACCURACY and a.discrete and b.discrete:
        return _covariance(a, b, rho) / np.sqrt(_covariance(a, a, 1) * _covariance(b, b, 1))
    return float(np.polynomial.Polynomial(of_a * of_b)(rho))


def _covariance(a: QuantileTable, b: QuantileTable, rho: float) -> float:
    """Sum Hoeffding's identity over the steps, with the normal distribution of Owen (1956)."""
    (h, of_a), (k, of_b) = _steps(a), _steps(b)
    h, rho = h[:, None], float(np.clip(rho, -1 + 1e-15, 1 - 1e-15))
    root = np.sqrt(1 - rho**2)
    both = (special.ndtr(h) + special.ndtr(k) - (h * k < 0)) / 2
    both -= special.owens_t(h, (k / h - rho) / root) + special.owens_t(k, (h / k - rho) / root)
    return float(of_a @ (both - special.ndtr(h) * special.ndtr(k)) @ of_b)


def _steps(table: QuantileTable) -> tuple[Floats, Floats]:
    """Return the scores and the heights of the steps. Of very many, neighbours are merged."""
    scores, heights = table.scores[:-1], np.diff(table.values)
    first = np.arange(0, len(scores), 1 + len(scores) // _MOST_STEPS)
    merged = np.add.reduceat(heights, first)
    scores = np.add.reduceat(scores * heights, first) / merged
    return np.where(np.abs(scores) < 1e-12, 1e-12, scores), merged  # Owen's formula divides by them


def _hermite_series(name: str, table: QuantileTable) -> Floats:
    """Return the coefficients of the standardised input."""
    if table.is_constant:
        raise ValueError(f"{name} is a constant, so it cannot be correlated")
    if table.words:
        raise ValueError(f"{name} is a choice of words, which have no order to be correlated by")
    z = np.linspace(-REACH - 4, REACH + 4, 20_001)
    weights = np.exp(-(z**2) / 2)
    weights /= weights.sum()
    y = table.from_normal(z)
    y -= weights @ y
    weighted = weights * y / np.sqrt(weights @ y**2)
    coefficients, previous, current = np.zeros(_TERMS), np.zeros_like(z), np.ones_like(z)
    for k in range(1, _TERMS):
        previous, current = current, (z * current - np.sqrt(k - 1) * previous) / np.sqrt(k)
        coefficients[k] = weighted @ current
    return coefficients


def _contradiction(matrix: Floats) -> list[int]:
    """Return inputs whose correlations are impossible, though not with any one left out."""

    def is_impossible(members: list[int]) -> bool:
        return len(members) > 1 and np.linalg.eigvalsh(matrix[np.ix_(members, members)])[0] < 1e-10

    members: list[int] = np.flatnonzero(np.count_nonzero(matrix, axis=0) > 1).tolist()
    if not is_impossible(members):
        return []
    for candidate in members.copy():
        if is_impossible(others := [k for k in members if k != candidate]):
            members = others
    return members
