"""Let the rational surrogates of each curve compete with the ensemble of all others."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage

from lejagrid.arrays import Floats, Ints, Values, real_columns, shaped_like
from lejagrid.inputs.joint import Joint
from lejagrid.regression.ensemble import is_plausible, sites_of
from lejagrid.regression.rational.curve import Curve
from lejagrid.regression.rational.forms import FORMS
from lejagrid.regression.rational.orders import rms
from lejagrid.regression.rational.search import Search
from lejagrid.regression.selection import BEYOND_PROCESSES, CrossValidated
from lejagrid.regression.weights import weigh

FEWEST_TO_CHOOSE_ORDER = 8  # of which a fold must leave enough to choose an order
_CENTRAL = 1e-3, 3.0  # see `is_plausible`; further out, a line may have left the sweep
# A resonance visits one frequency too seldom to judge by. So the axis is cut into bins, and the
# errors in a window of them count together.
_BINS, _WINDOW = 40, 5
_QUIET = 100  # a point whose squared error is so many times below its window's is judged alone


@np.errstate(all="ignore")  # a pole may fall on the axis; such a fit loses
def with_rational(
    fitted: CrossValidated,
    joint: Joint,
    curve: Curve,
    points: Floats,
    values: Values,
    weights: Floats,
) -> CrossValidated:
    """`fitted` is the fit of the (n, outputs) values, which the nonzero `weights` validate."""
    validation = np.flatnonzero(weights)
    if len(validation) < FEWEST_TO_CHOOSE_ORDER:
        return fitted
    own, columns = curve_values(curve, values)
    truth, others = real_columns(own[validation]), fitted.predicted[:, columns]
    to_beat, unit = rms(shaped_like(others - truth, own)), rms(own - own.mean(axis=0))
    if to_beat <= BEYOND_PROCESSES * unit or not unit:
        return fitted
    search = search_of(joint, curve, points, values, validation)
    if search.least_misfit() >= to_beat:
        return fitted

    rivals = [found for form in FORMS.values() if (found := search.crossfit(form, columns))]
    shuffled = usable_rows(joint, points, validation)[: len(validation)]
    of_rivals = [rival.predicted(real_columns(own[shuffled])) for rival in rivals]
    predictions = np.array([others, *(found[np.argsort(shuffled)] for found in of_rivals)])
    pooled = partial(_pooled, points=len(curve.axis))
    shares, combined = weigh(predictions / unit, truth / unit, weights[validation], pooled)

    kept, predicted = np.ones(len(fitted.noise)), fitted.predicted.copy()
    kept[columns], predicted[:, columns] = shares[0], unit * combined
    noise, terms = fitted.noise * kept, list(fitted.ensemble.rational)
    for rival, share in zip(rivals, shares[1:], strict=True):
        if share.any():
            terms.append(rival.term._replace(factor=share))
            noise[columns] += share * rival.noise
    return CrossValidated(replace(fitted.ensemble.scaled(kept), rational=terms), predicted, noise)


def search_of(
    joint: Joint, curve: Curve, points: Floats, values: Values, validation: Ints
) -> Search:
    rows, (own, _) = usable_rows(joint, points, validation), curve_values(curve, values)
    return Search(curve.axis, sites_of(joint, points[rows]), own[rows], len(validation))


def usable_rows(joint: Joint, points: Floats, validation: Ints) -> Ints:
    """Return the validation runs, and then the other rows that do not lie far out."""
    central = np.flatnonzero(is_plausible(joint, points, _CENTRAL))
    shuffled = np.random.default_rng(0).permutation  # data may come sorted
    return np.r_[shuffled(validation), shuffled(np.setdiff1d(central, validation))]


def curve_values(curve: Curve, values: Values) -> tuple[Values, Ints]:
    """Return its own among the (n, outputs) values, real if they can be, and their real columns."""
    own, parts = values[:, curve.outputs], 2 if np.iscomplexobj(values) else 1
    columns = np.arange(parts * curve.outputs.start, parts * curve.outputs.stop)
    return (own, columns) if own.imag.any() else (own.real, columns[::parts])


def _pooled(errors: Floats, points: int) -> Floats:
    """Average the last dimension over a window. It has one or two columns for each point."""
    bins = (np.arange(points) * min(_BINS, points) // points).repeat(errors.shape[-1] // points)
    _, firsts, sizes = np.unique(bins, return_index=True, return_counts=True)
    means = np.add.reduceat(errors, firsts, axis=-1) / sizes
    in_window = ndimage.convolve1d(means, np.full(_WINDOW, 1 / _WINDOW))[..., bins]
    return np.minimum(in_window, _QUIET * errors)
