"""Inputs with finitely many values: constants, whole numbers and measurements."""

from numbers import Real
from typing import Any

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.choice import Choice
from lejagrid.inputs.densities import Density
from lejagrid.inputs.distributions import is_discrete
from lejagrid.inputs.marginal import InputKind, Marginal

_MAX_ATOMS = 1_000_000
_MAX_DEGREE = 64
_SHORT_LIST = 8  # so few distinct values are likelier meant as cases than as measurements
_NEGLIGIBLE = 1e-12  # the probability at which an infinite tail is cut


class Discrete(Density):
    """Probabilities on ascending atoms. These keep the input's units, so they stay exact."""

    def __init__(self, atoms: Floats, weights: Floats) -> None:
        self.atoms, self.probabilities = atoms, weights / weights.sum()
        self.lower, self.upper = float(atoms[0]), float(atoms[-1])
        self._a, self._b = _lanczos(atoms, self.probabilities)

    def log_pdf(self, t: Floats) -> Floats:
        return np.log(np.interp(t, self.atoms, self.probabilities))

    def quantile(self, probability: Floats) -> Floats:
        return self.atoms[np.searchsorted(np.cumsum(self.probabilities)[:-1], probability)]

    def recurrence(self, n: int) -> tuple[Floats, Floats]:
        return self._a[:n], self._b[:n]


def _lanczos(atoms: Floats, probabilities: Floats) -> tuple[Floats, Floats]:
    """Return the recurrence. Orthogonalising against all earlier vectors keeps it stable."""
    n, mean = min(len(atoms), _MAX_DEGREE, 10**7 // len(atoms)), probabilities @ atoms
    a, b, vectors = np.zeros(n), np.zeros(n), np.zeros((n, len(atoms)))
    vectors[0] = np.sqrt(probabilities)
    for k in range(n):
        following = (atoms - mean) * vectors[k]
        a[k] = mean + following @ vectors[k]
        if k + 1 < n:
            for _ in range(2):
                following -= (vectors[: k + 1] @ following) @ vectors[: k + 1]
            b[k + 1] = np.linalg.norm(following)
            vectors[k + 1] = following / b[k + 1]
    return a, b


def as_discrete(given: Any) -> Marginal | None:
    """Return a number, an array of measurements or a discrete distribution; else None."""
    words: tuple[str, ...] = ()
    kind = InputKind.RANDOM
    if isinstance(given, Choice):
        order, words = np.argsort(given.values), given.words
        atoms, weights = np.array(given.values)[order], np.array(given.weights)[order]
    elif is_discrete(given):
        atoms, weights = _atoms_of(given)
    elif isinstance(given, Real | list | tuple | range) or hasattr(given, "dtype"):
        if isinstance(given, tuple) and len(given) == 2:
            raise TypeError(
                f"{given} could be bounds or two measurements; give a distribution, such as "
                "scipy.stats.uniform(lower, upper - lower), or an array"
            )
        atoms, counts = np.unique(_measurements(given), return_counts=True)
        weights = counts.astype(float)
        kind = InputKind.CHOICE if len(atoms) == counts.sum() <= _SHORT_LIST else kind
    else:
        return None
    density = Discrete(atoms[weights > 0].astype(float), weights[weights > 0].astype(float))
    support = density.lower, density.upper
    return Marginal(density, 0.0, 1.0, *support, bounded=True, words=words, kind=kind)


def _measurements(given: Any) -> Floats:
    values = np.atleast_1d(given)
    if values.dtype.kind not in "iuf" or values.ndim != 1 or not len(values):
        raise TypeError("expected a number, or a one-dimensional array of measured real values")
    if not np.isfinite(values).all():
        raise ValueError(f"the value {values[~np.isfinite(values)][0]} is not finite")
    return values


def _atoms_of(distribution: Any) -> tuple[Floats, Floats]:
    if not hasattr(distribution, "pmf"):
        raise TypeError("of discrete distributions, only SciPy's are understood")
    family = getattr(distribution, "dist", distribution)
    if hasattr(family, "xk"):  # given by its values, which need not be whole
        return family.xk + (distribution.support()[0] - family.xk[0]), family.pk
    quantile = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    ends = np.asarray(quantile(np.array([_NEGLIGIBLE, 1 - _NEGLIGIBLE])), dtype=float)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise ValueError("the distribution's parameters are not valid")
    if not ends[1] - ends[0] < _MAX_ATOMS:
        raise ValueError(f"it has more than {_MAX_ATOMS:,} values; use a continuous distribution")
    atoms = ends[0] + np.arange(round(ends[1] - ends[0]) + 1)
    # With an offset, SciPy may find that a value is not quite whole, and give it no probability.
    masses, steps = distribution.pmf(atoms), np.diff(distribution.cdf([atoms - 0.5, atoms + 0.5]).T)
    return atoms, np.where(masses > 0, masses, steps[:, 0])
