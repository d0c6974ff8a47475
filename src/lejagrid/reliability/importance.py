"""Importance samples of the standard normal space, placed where a spec may be broken.

Subset simulation (Au and Beck, 2001) finds the regions. The sample itself comes from a mixture of
normal distributions on them, with defensive parts, so its weights are exact even where the search
was poor: Hesterberg, "Weighted average importance sampling and defensive mixture distributions",
Technometrics 37 (1995).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist

from lejagrid.arrays import Floats
from lejagrid.inputs.sobol_points import sobol_points

# Maps (n, d) points z of standard normal space to U: the margin over its standard error.
UFunction: TypeAlias = Callable[[Floats], Floats]

SMALLEST_RATE = 1e-9  # the inputs' tables end about there
REPLICATES = 8
_PARTICLES, _CHAIN = 600, 5  # at each level, the least safe fifth moves on by five steps
_ACCEPTED = 0.4  # the share of the steps that their length is tuned to
_SEEDS, _REGIONS = 400, 12
_NEXT_TO = 3  # times the rate
_REFITS, _PILOT = 2, 4  # each to a sample that is so many times smaller
_DEFENSIVE = 0.125  # of the sample is plain, and as much has a wider spread
_ADDED_VARIANCE, _MOST_ADDED = 16, 8  # of that part, over all inputs and for one
CAUTION = 2.0  # standard errors are taken to be up to so many times too small


class ImportanceSample(NamedTuple):
    z: Floats  # (n, d): `REPLICATES` independent parts, one after the other
    weights: Floats  # (n,): the probability that each point stands for

    def probability(self, terms: Floats) -> tuple[float, float]:
        """Return the expectation of (n,) terms, and its standard error."""
        parts = REPLICATES * (self.weights * terms).reshape(REPLICATES, -1).sum(axis=1)
        return float(parts.mean()), float(parts.std(ddof=1) / np.sqrt(REPLICATES))


def sample_at_failures(
    u: UFunction, dimension: int, size: int, seed: Sequence[int], modes: Sequence[UFunction] = ()
) -> ImportanceSample:
    """If `u` is the least of several `modes`, each is searched, lest one hide the others."""
    rng = np.random.default_rng(seed)
    searches = [_subset_simulation(mode, dimension, rng) for mode in modes or [u]]
    rates = [weights @ special.ndtr(-levels / CAUTION) for _, levels, weights in searches]
    shares = np.sqrt(np.add(rates, SMALLEST_RATE))
    shares /= shares.sum()
    centres, seeds = [], []
    for (z, levels, weights), share in zip(searches, shares, strict=True):
        seeds.append(own := rng.choice(z, _SEEDS, p=_interest(levels, weights)))
        labels = hierarchy.fcluster(hierarchy.ward(own), np.ceil(share * _REGIONS), "maxclust")
        centres += [own[labels == label].mean(axis=0) for label in np.unique(labels)]
    regions = _refitted(np.array(centres), np.concatenate(seeds), shares.repeat(_SEEDS))
    # The particles have few ancestors, so the regions are fitted again to independent points.
    for k in range(_REFITS):
        z, weights = mixture_sample(*regions, size // _PILOT, [*seed, k + 1])
        regions = _refitted(regions[0], z, _interest(u(z), weights))
    return mixture_sample(*regions, size, [*seed, 0])


def _interest(levels: Floats, weights: Floats) -> Floats:
    """Return each point's share of three regions: out of spec, conceivably so, and next to it."""
    logs = np.log(weights + np.finfo(float).tiny)
    likely, conceivable = (logs + special.log_ndtr(-z) for z in (levels, levels / CAUTION))
    order = np.argsort(levels, kind="stable")
    reach = _NEXT_TO * max(np.exp(likely).sum(), SMALLEST_RATE)
    near = order[: np.searchsorted(np.cumsum(weights[order]), reach) + 1]
    shares = special.softmax(likely) + special.softmax(conceivable)
    shares[near] += special.softmax(logs[near])
    return shares / 3


def _refitted(centres: Floats, z: Floats, shares: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the centre, the spread and the share of the points that are nearest to each centre."""
    nearest = cdist(z, centres).argmin(axis=1)
    members = shares * (nearest == np.unique(nearest[shares > 0])[:, None])
    totals = members.sum(axis=1)
    centres, squares = (members @ power / totals[:, None] for power in (z, z**2))
    # A narrower spread than the inputs' own could give the weights an infinite variance.
    return centres, np.sqrt(np.maximum(squares - centres**2, 1)), np.sqrt(totals)


def mixture_sample(
    centres: Floats, spreads: Floats, shares: Floats, size: int, seed: Sequence[int]
) -> ImportanceSample:
    """Sample (k, d) normal distributions in proportion to (k,) shares, and the defensive ones."""
    d, n = centres.shape[1], size // REPLICATES
    centres = np.r_[np.zeros((2, d)), centres]
    spreads = np.r_[np.ones((1, d)), np.full((1, d), wide_spread(d)), spreads]
    shares = np.r_[_DEFENSIVE, _DEFENSIVE, (1 - 2 * _DEFENSIVE) * shares / shares.sum()]
    part = np.searchsorted(np.cumsum(shares), (np.arange(n) + 0.5) / n)
    normal = [special.ndtri(sobol_points(d, n, [*seed, k])) for k in range(REPLICATES)]
    z = (centres[part] + spreads[part] * np.array(normal)).reshape(-1, d)

    # The logarithm of each part's density over the standard normal one.
    precisions = spreads**-2
    ratios = z**2 @ (1 - precisions).T / 2 + z @ (precisions * centres).T
    ratios -= np.sum(precisions * centres**2 / 2 + np.log(spreads), axis=1)
    counts = np.bincount(part, minlength=len(shares))
    return ImportanceSample(z, np.exp(-special.logsumexp(ratios, axis=1, b=REPLICATES * counts)))


def wide_spread(dimension: int) -> float:
    """Return a standard deviation with which a sample of so many inputs reaches the tails."""
    return float(np.sqrt(1 + min(_ADDED_VARIANCE / dimension, _MOST_ADDED)))


def _subset_simulation(
    u: UFunction, dimension: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Return the particles of all levels, their U, and the probability of each."""
    z = rng.standard_normal((_PARTICLES, dimension))
    levels, mass, step = u(z), 1.0, 0.6
    left_behind = []
    while mass > SMALLEST_RATE:
        inner, outer = np.split(np.argsort(levels, kind="stable"), [_PARTICLES // _CHAIN])
        if (threshold := levels[inner[-1]]) < 0:
            break
        left_behind.append((z[outer], levels[outer], np.full(len(outer), mass / _PARTICLES)))
        mass /= _CHAIN
        chain = [(z[inner], levels[inner])]
        for _ in range(_CHAIN):  # such a step leaves the normal distribution as it is
            here, level_here = chain[-1]
            there = np.sqrt(1 - step**2) * here + step * rng.standard_normal(here.shape)
            level_there = u(there)
            moves = level_there <= threshold
            chain.append(
                (np.where(moves[:, None], there, here), np.where(moves, level_there, level_here))
            )
            step = min(step * np.exp(moves.mean() - _ACCEPTED), 1)
        z, levels = map(np.concatenate, zip(*chain[1:], strict=True))
    left_behind.append((z, levels, np.full(_PARTICLES, mass / _PARTICLES)))
    z, levels, weights = map(np.concatenate, zip(*left_behind, strict=True))
    return z, levels, weights
