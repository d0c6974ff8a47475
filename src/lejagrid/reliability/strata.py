"""Verify a limit state by runs drawn at random from strata of known probability.

The processes only sort the space: the first stratum is predicted to be out of spec, and the
others are shells of ever safer points around it. The rate is the sum over the strata of their
probability times the share of their runs that is out of spec, however wrong the sorting was.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lejagrid.arrays import Floats, Ints
from lejagrid.reliability.importance import CAUTION, SMALLEST_RATE, ImportanceSample, UFunction

_FIRST_SHELL = 2.0  # it ends at so many times the predicted rate,
_GROWTH = 4.0  # and each further one at so many times the one before, or more
_MOST_SHELLS = 3
_NEGLIGIBLE = 0.05  # of the rate: the shells end where a cautious prediction leaves so little
_FIRST_SHARE = 1 / 3  # of the runs, roughly, gives the interval its lower end
_DRAWS = 2**15
_STEPS = np.geomspace(0.5, 1e-4, 24)  # the last ones fit even a very thin shell


class Stratum(NamedTuple):
    probability: float
    standard_error: float  # of that, from the importance sample
    beyond: float  # what a cautious prediction leaves outside all shells; 0 but for the last


def stratify(sample: ImportanceSample, u: Floats) -> list[tuple[Stratum, Ints]]:
    """Return each stratum, with its rows of the importance sample."""
    order = np.argsort(u, kind="stable")
    weights, u = sample.weights[order], u[order]
    within, risks = np.cumsum(weights), weights * special.ndtr(-u / CAUTION)
    beyond = np.cumsum(risks[::-1])[::-1] - risks
    predicted = int(np.searchsorted(u, 0))
    rate = max(weights[:predicted].sum(), weights @ special.ndtr(-u), SMALLEST_RATE)
    first = _FIRST_SHELL * rate
    last = max(within[np.argmax(beyond <= _NEGLIGIBLE * rate)], first)
    shells = min(1 + round(np.log(last / first) / np.log(_GROWTH)), _MOST_SHELLS)
    edges = np.geomspace(last, first, shells)[::-1]
    ends = np.unique([predicted, *np.searchsorted(within[:-1], edges) + 1])
    strata = []
    for rows in filter(len, np.split(order, ends)[:-1]):
        is_member = np.bincount(rows, minlength=len(order)).astype(float)
        left = beyond[ends[-1] - 1] * (rows[-1] == order[ends[-1] - 1])
        strata.append((Stratum(*sample.probability(is_member), float(left)), rows))
    return strata


def allocate(strata: Sequence[Stratum], runs: int) -> Ints:
    """Return the stratum of each run. Any start of the sequence is in the same proportion.

    If no run surprises, the interval's width is about Σ probability / runs, which is least for
    runs in proportion to the roots of the probabilities.
    """
    shares = np.sqrt([stratum.probability for stratum in strata])
    shares[0] = max(shares[0], _FIRST_SHARE * shares.sum())
    counts, chosen = np.zeros(len(strata)), np.zeros(runs, dtype=np.int64)
    for k in range(runs):
        chosen[k] = np.argmin(counts / shares)
        counts[chosen[k]] += 1
    return chosen


def draw(
    sample: ImportanceSample,
    u: Floats,
    members: Sequence[Ints],
    u_function: UFunction,
    rng: np.random.Generator,
) -> Floats:
    """Return a random point of each of these strata, which are given by their rows of the sample.

    A point that is drawn again wanders off within its stratum, by steps that leave the normal
    distribution as it is. So no run is paid for twice.
    """
    drawn = [rng.choice(own, p=sample.weights[own] / sample.weights[own].sum()) for own in members]
    z = sample.z[drawn]
    again = np.setdiff1d(np.arange(len(drawn)), np.unique(drawn, return_index=True)[1])
    lowest, highest = (np.array([end(u[members[k]]) for k in again]) for end in (np.min, np.max))
    for step in _STEPS if len(again) else ():
        there = np.sqrt(1 - step**2) * z[again] + step * rng.standard_normal(z[again].shape)
        level = u_function(there)
        stays = (level >= lowest) & (level <= highest)
        z[again[stays]] = there[stays]
    return z


def interval(strata: Sequence[Stratum], runs: Ints, broken: Ints) -> tuple[float, float]:
    """Return the rate's 95% interval, if `broken` of each stratum's `runs` were out of spec.

    The strata's Clopper-Pearson distributions are added up, as in the melded intervals of Fay,
    Proschan and Brittain, Biometrics 71 (2015).
    """
    rng = np.random.default_rng(0)
    probability, standard_error, beyond = np.transpose(strata)
    masses = np.maximum(rng.normal(probability, standard_error, (_DRAWS, len(strata))), 0)

    def highest_shares(hits: Ints) -> Floats:
        shares = rng.beta(hits + 1, np.maximum(runs - hits, 1), masses.shape)
        return np.where(hits < runs, shares, 1)

    lower = np.quantile(np.sum(masses * (1 - highest_shares(runs - broken)), axis=1), 0.025)
    upper = np.quantile(np.sum(masses * highest_shares(broken), axis=1), 0.975)
    return float(min(lower, 1)), float(min(upper + beyond.sum() + SMALLEST_RATE, 1))
