"""Test whether given runs could be a random sample of the inputs, as validation runs must be."""

from collections.abc import Iterator

import numpy as np
import scipy
from scipy import special

from lejagrid.arrays import Floats
from lejagrid.formats.prose import count_of
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points

_FALSE_ALARMS = 0.001  # of all tests together, by Bonferroni's bound
_HARMLESS = 0.03  # a smaller departure, as from rounded inputs, is let pass however clear it is
_FEWEST_VALUES = 20  # of a continuous input, or half as many as there are points
_FEWEST_FOR_PAIRS = 8  # points, from which Fisher's z is near enough to normal
_REFERENCE_POINTS, _STREAM = 2**13, 8


def departure(joint: Joint, points: Floats) -> str:
    """Say how distinct (n, d) points differ from a random sample, if they clearly do."""
    return next(_departures(joint, points), "")


def _departures(joint: Joint, points: Floats) -> Iterator[str]:
    n, names = len(points), joint.names
    varying = [k for k, table in enumerate(joint.tables.values()) if not table.is_constant]
    level = _FALSE_ALARMS / max(len(varying) * (len(varying) + 1), 1)
    unit = _uniform(joint, points)
    for k in varying:
        name, ordered, distinct = names[k], np.sort(unit[:, k]), len(np.unique(points[:, k]))
        if not joint.tables[name].discrete and distinct < min(n / 2, _FEWEST_VALUES):
            yield f"{name} takes only {count_of(distinct, 'value')}"
        gap = np.diff(ordered, prepend=0, append=1).max()
        if gap > _HARMLESS and (n + 1) * (1 - gap) ** n < level:
            yield f"they leave out a range that holds {gap:.0%} of {name}"
        test = scipy.stats.ks_1samp(ordered, lambda u: u)
        if test.statistic > _HARMLESS and test.pvalue < level:
            yield f"their values of {name} do not follow its distribution"
    if len(varying) < 2 or n < _FEWEST_FOR_PAIRS:
        return
    reference = np.zeros(1)
    if joint.pairs:
        drawn = joint.points(sobol_points(len(names), _REFERENCE_POINTS, [_STREAM]))
        reference = _uniform(joint, drawn)[:, varying]
    # The distance from the middle shows designs in the shape of a cross or a sphere.
    for feature in (lambda u: u, lambda u: np.abs(u - 0.5)):
        expected = _fisher_z(feature(reference)) if joint.pairs else 0
        misses = np.abs(_fisher_z(feature(unit[:, varying])) - expected)
        # Fisher's z has a little more than its usual variance for ranks that are correlated.
        error = np.sqrt(1.2 / (n - 3) + bool(joint.pairs) / _REFERENCE_POINTS)
        if misses.max() > max(-special.ndtri(level / 2) * error, _HARMLESS):
            a, b = (names[varying[k]] for k in np.unravel_index(misses.argmax(), misses.shape))
            yield f"{a} and {b} do not vary together as the inputs say"


def _uniform(joint: Joint, points: Floats) -> Floats:
    """Return the distribution functions; at an atom, a random place within its step."""
    jitter = np.random.default_rng(0).uniform(-0.5, 0.5, points.shape)
    columns = zip(joint.tables.values(), points.T, jitter.T, strict=True)
    return np.column_stack(
        [table.uniform(y) + shift * table.mass(y) for table, y, shift in columns]
    )


def _fisher_z(columns: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.arctanh(np.triu(np.nan_to_num(np.corrcoef(columns.T)), 1).clip(-0.999, 0.999))
