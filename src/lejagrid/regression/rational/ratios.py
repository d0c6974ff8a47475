"""Fit each run's curve with a ratio N(x)/D(x) of polynomials, on x in [−1, 1].

A polynomial is a row of Chebyshev coefficients, and D's last one is 1. A power |H|² is
N(x)/|D(x)|² with a real N, so that its D has the poles of H too.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lejagrid.arrays import EPSILON, Floats, Mask, Values

_STEPS = 4
_RUNS_AT_ONCE = 32  # bounds the memory


class Order(NamedTuple):
    poles: int
    zeros: int


class Ratios(NamedTuple):
    numerator: Values  # (n, degree + 1)
    denominator: Values  # (n, poles + 1)

    def __call__(self, x: Floats) -> Values:
        above, below = evaluate(self.numerator, x), evaluate(self.denominator, x)
        if np.isrealobj(above):
            return above / (below.real**2 + below.imag**2)
        return np.divide(above, below, out=above)


def fit_ratios(x: Floats, curves: Values, order: Order, weights: Floats) -> Ratios:
    """Minimise Σ |weights · (N/D − curve)|² for each of (n, k) curves: complex ones, or powers."""
    fit = _iterate if np.iscomplexobj(curves) else _fit_powers
    blocks = [slice(k, k + _RUNS_AT_ONCE) for k in range(0, len(curves), _RUNS_AT_ONCE)]
    parts = [fit(x, curves[rows], order, weights[rows]) for rows in blocks]
    return Ratios(*map(np.concatenate, zip(*parts, strict=True)))


def evaluate(polynomials: Values, x: Values) -> Values:
    return polynomials @ chebyshev.chebvander(x, polynomials.shape[1] - 1).T


def shifted(polynomials: Values, shifts: Values) -> Values:
    """Return each p(x + shift)."""
    nodes = chebyshev.chebpts1(polynomials.shape[1])
    values = chebyshev.chebval(nodes + shifts[:, None], polynomials.T[..., None], tensor=False)
    return _through(nodes, values)


def roots_of(polynomials: Values) -> Values:
    """Return the (n, degree) eigenvalues of the colleague matrices."""
    degree = polynomials.shape[1] - 1
    # Column j expands x T_j in T_0, ..., T_degree; at a root, the last is a sum of the others.
    times_x = (np.eye(degree + 1, degree, 1) + np.eye(degree + 1, degree, -1)) / 2
    times_x[1, 0] = 1
    last = -polynomials[:, :-1] / polynomials[:, -1:]
    matrices = times_x[:-1] + last[:, :, None] * times_x[-1]
    return np.linalg.eigvals(np.nan_to_num(matrices, posinf=0, neginf=0)).astype(complex)


def has_roots_above(polynomials: Values, level: float) -> Mask:
    """Tell which have all roots above Im x = level. This is far quicker than finding them.

    By Schur's test: with q(x) the conjugate of p(x̄), p has its roots in the upper half-plane just
    if |p(i)| < |q(i)|, and (q(i) p − p(i) q)/(x − i) has them there.
    """
    p = shifted(polynomials, np.full(len(polynomials), 1j * level))
    above, i = np.ones(len(p), dtype=bool), np.array([1j])
    for degree in range(p.shape[1] - 1, 0, -1):
        p_at_i, q_at_i, nodes = evaluate(p, i), evaluate(p.conj(), i), chebyshev.chebpts1(degree)
        above &= (np.abs(p_at_i) < np.abs(q_at_i))[:, 0]
        values = evaluate(p, nodes)
        p = _through(nodes, (values - p_at_i / q_at_i * values.conj()) / (nodes - i))
    return above


def from_roots(roots: Values) -> Values:
    nodes = chebyshev.chebpts1(roots.shape[1] + 1)
    return _through(nodes, np.prod(2 * (nodes[:, None] - roots[:, None]), axis=2) / 2)


def _through(nodes: Floats, values: Values) -> Values:
    return values @ np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1)).T


def _iterate(x: Floats, curves: Values, order: Order, weights: Floats) -> Ratios:
    """Solve N − curve · D = 0 by least squares, again and again, weighted by the last 1/|D|.

    Sanathanan and Koerner, IEEE Transactions on Automatic Control 8(1), 56–58, 1963.
    """
    above, below = (chebyshev.chebvander(x, degree) for degree in (order.zeros, order.poles))
    system = np.empty((*curves.shape, order.zeros + order.poles + 2), curves.dtype)
    system[..., : order.zeros + 1] = above
    system[..., order.zeros + 1 :] = -curves[..., None] * below
    own = weights
    for _ in range(_STEPS):
        ratios = Ratios(*np.hsplit(_null_vectors(system * own[..., None]), [order.zeros + 1]))
        sizes = np.abs(evaluate(ratios.denominator, x))
        own = weights / (sizes + EPSILON * sizes.max(axis=1, keepdims=True))
    return ratios


def _fit_powers(x: Floats, powers: Floats, order: Order, weights: Floats) -> Ratios:
    """Fit at twice the degrees, and keep one pole of each conjugate pair."""
    doubled = _iterate(x, powers, Order(2 * order.poles, 2 * order.zeros), weights)
    roots = roots_of(doubled.denominator)
    upper = np.take_along_axis(roots, np.argsort(-roots.imag)[:, : order.poles], axis=1)
    denominator = from_roots(upper)
    squares = np.abs(evaluate(denominator, x)) ** 2 + EPSILON**2
    basis = chebyshev.chebvander(x, 2 * order.zeros) / squares[..., None]
    system = np.concatenate([basis, -powers[..., None]], axis=2)
    return Ratios(_null_vectors(system * weights[..., None])[:, :-1], denominator)


def _null_vectors(systems: Values) -> Values:
    """Return for each matrix A the c that minimises |A c|, with its last entry 1."""
    r = np.asarray(np.linalg.qr(systems, mode="r"))
    # On a short axis there may be more unknowns than equations. The spare ones become zero.
    r = np.pad(r, ((0, 0), (0, r.shape[2] - r.shape[1]), (0, 0)))
    solution = np.ones(r.shape[:2], r.dtype)
    # Back substitution, as a solver would raise for all if one matrix were singular.
    for k in reversed(range(r.shape[1] - 1)):
        known, pivot = np.sum(r[:, k, k + 1 :] * solution[:, k + 1 :], axis=1), r[:, k, k]
        solution[:, k] = np.where(pivot == 0, 0, -known / np.where(pivot == 0, 1, pivot))
    return solution
