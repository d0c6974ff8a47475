"""Find the few conditions at which some part may be at its worst.

A large sample of parts then needs predictions at those alone.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from lejagrid.arrays import Floats, Mask
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points
from lejagrid.reliability.importance import wide_spread

# Maps (n, d) points to (n, m) numbers, of which the lowest are the worst.
Margins: TypeAlias = Callable[[Floats], Floats]

_FEW = 16  # so many listed conditions are all taken
_MOST_PARTS, _FEWEST_PARTS, _NUMBERS = 256, 32, 2**22  # of the pilot; and of all its margins
_HALVINGS = 3  # of the grid's step in a range
_NEGLIGIBLE = 0.005  # standard deviations: a setting that is worse by no more is left out
_POINTS_PER_CALL = 2**14
_STREAM = 13


class Critical(NamedTuple):
    settings: Floats  # (k, d)
    gap: Floats  # (m,): by how much the parts' margins may be lower at the other settings


def critical_conditions(
    joint: Joint, margins: Margins, reach_at: Margins | None = None, halvings: int = _HALVINGS
) -> Critical:
    """Try all conditions on a pilot sample. `reach_at` says how far margins may be off there."""
    conditions = joint.conditions
    settings = conditions.grid()
    count = margins(settings[:1]).shape[1]
    if len(settings) <= _FEW and not conditions.has_range:
        return Critical(settings, np.zeros(count))
    parts = _pilot(joint, len(settings) * count)
    found, coarser = at_settings(joint, margins, parts, settings), len(settings)
    for level in range(1, 1 + halvings * conditions.has_range):
        added = conditions.neighbours(settings[np.unique(found.argmin(axis=0))], level)
        if 0 < len(added) * found[0].size <= _NUMBERS:
            coarser, settings = len(settings), np.r_[settings, added]
            found = np.r_[found, at_settings(joint, margins, parts, added)]
    reach = np.zeros_like(found[:, 0]) if reach_at is None else reach_at(settings)

    # Half of the parts, on a coarser grid, choose settings. The others show what those miss.
    trial, test = np.split(found, 2, axis=1)
    chosen = _needed(trial[:coarser], reach[:coarser])
    missed = test[:coarser][chosen].min(axis=0) - test.min(axis=0)
    return Critical(settings[_needed(found, reach)], 2 * np.sqrt(np.mean(missed**2, axis=0)))


def at_settings(joint: Joint, function: Margins, parts: Floats, settings: Floats) -> Floats:
    """Return a function's (k, n, m) values for each of n parts at each of k settings."""
    together = max(_POINTS_PER_CALL // len(parts), 1)
    blocks = []
    for own in np.split(settings, range(together, len(settings), together)):
        points = joint.conditions.applied(np.tile(parts, (len(own), 1)), own.repeat(len(parts), 0))
        blocks.append(function(points).reshape(len(own), len(parts), -1))
    return np.concatenate(blocks)


def in_blocks(count: int, numbers_each: int) -> Iterator[slice]:
    """Divide so many parts, so that the margins of one block take little memory."""
    size = max(_NUMBERS // 8 // numbers_each, 1)
    return (slice(first, first + size) for first in range(0, count, size))


def _pilot(joint: Joint, numbers_each: int) -> Floats:
    """Every other part is from a wider spread, since those that fail are seldom typical."""
    d = len(joint.names)
    count = 2 * int(np.clip(_NUMBERS // numbers_each, _FEWEST_PARTS, _MOST_PARTS) // 2)
    z = special.ndtri(sobol_points(d, count, [_STREAM]))
    z[np.random.default_rng(0).permutation(count)[::2]] *= wide_spread(d)
    return joint.from_normal(z)


def _needed(margins: Floats, reach: Floats) -> Mask:
    """Tell which of k settings are, given (k, n, m) margins and their (k, m) reach."""
    worst, spread = margins.min(axis=0), margins.std(axis=1)
    negligible, so_far = _NEGLIGIBLE * worst.std(axis=0), np.full_like(worst, np.inf)
    is_needed = np.zeros(len(margins), dtype=bool)
    wins = np.bincount(margins.argmin(axis=0).ravel(), minlength=len(margins))
    for k in np.argsort(-wins, kind="stable"):
        lowest = margins[k] - reach[k]
        if ((lowest <= worst) & (lowest < so_far - negligible)).any():
            is_needed[k], so_far = True, np.minimum(so_far, margins[k])
    # Further out than any of these parts, the worst is the one with the fewest deviations to spare.
    with np.errstate(divide="ignore", invalid="ignore"):
        is_needed[np.nan_to_num(margins.mean(axis=1) / spread).argmin(axis=0)] = True
    return is_needed
