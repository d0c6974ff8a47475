"""The surrogates that compete: polynomials, and fits of the output or of its logarithm."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Mask
from lejagrid.grids.interpolant import Interpolant
from lejagrid.regression.covariance import Sites
from lejagrid.regression.crossfit import COVARIANCES, crossfit, similar_columns
from lejagrid.regression.ensemble import Member
from lejagrid.regression.refit import refits

_FEWEST_FOR_REFITS = 18  # fewer cannot choose among so many candidates
_REFIT_LEAD = 1.2  # short of this the interpolant stays, which keeps an idle input exactly idle
_FOR_LOGARITHMS = ("matern", "anova")  # an output of one sign is often nearly a product

# In standard deviations of log|q|:
_CLOSE = (
    0.2  # an interpolant of it that misses a validation run by more can be wildly off between them
)
_REACH = 4  # how far a fit of it may go beyond the values seen
_LEAST_LOG_SPREAD = 0.01  # with less, the logarithm is as good as linear

# A process that misses the validation runs by more than this share of the standard deviation
_SUPPORTED = 0.01
_NORMAL_TAIL = 5.5  # is believed only to so many of those from their mean.
# But it may go beyond the values seen by at least, and at most, so many times their tail's length.
_LEAST_MARGIN, _LEAST_LOG_MARGIN, _MOST_MARGIN = 0.75, 0.1, 2
_FAR = 1e9  # standard deviations: as good as no limit


class Polynomial(NamedTuple):
    on_grid: Floats  # (grid points, columns)
    predicted: Floats  # (m, columns), each made without that point; infinite if ruled out


class Candidate(NamedTuple):
    """A surrogate, offset + term, of some of the columns."""

    kind: str
    term: Member
    offset: Floats  # (the term's columns,)
    predicted: Floats  # (m, the term's columns)
    noise: Floats  # a standard deviation


def polynomials(
    grid: Interpolant | None, points: Floats, values: Floats, validation: Ints, unordered: Mask
) -> list[Polynomial]:
    """Return the interpolant, and then the least-squares fits."""
    if grid is None:
        return []
    interpolant = Polynomial(grid.values, grid.extrapolate(points[validation]))
    found = [interpolant]
    if len(validation) < _FEWEST_FOR_REFITS:
        return found
    to_beat = np.hypot.reduce(interpolant.predicted - values[validation]) / _REFIT_LEAD
    for on_grid, left_out in refits(grid, points, values, unordered):
        is_better = np.hypot.reduce(left_out[validation] - values[validation]) < to_beat
        found.append(Polynomial(on_grid, np.where(is_better, left_out[validation], np.inf)))
    return found


def processes(
    covariances: Sequence[str], sites: Sites, values: Floats, validation: Ints, columns: Ints
) -> Iterator[Candidate]:
    """Yield a process of each kind, for each group of similar ones among `columns`."""
    if not len(columns):
        return
    centre, unit = centre_and_unit(values)
    standard = (values - centre) / unit
    for group in (columns[members] for members in similar_columns(standard[:, columns])):
        for name in covariances:
            fit = crossfit(COVARIANCES[name], sites, standard[:, group], validation)
            reach = _reach(standard[:, group], validation, fit.predicted, is_logarithm=False)
            term = Member(group, fit.process, unit[group], reach)
            predicted = centre[group] + term.link(fit.predicted)
            yield Candidate(name, term, centre[group], predicted, unit[group] * np.sqrt(fit.noise))

        own = group[_suits_logarithm(values[:, group])]
        for name in _FOR_LOGARITHMS if len(own) else ():
            factor, logs = _logarithms(values[:, own])
            fit = crossfit(COVARIANCES[name], sites, logs, validation)
            reach = _reach(logs, validation, fit.predicted, is_logarithm=True)
            term = Member(own, fit.process, factor, reach, is_logarithm=True)
            noise = np.abs(factor) * np.sqrt(fit.noise)
            yield Candidate(f"log {name}", term, 0 * noise, term.link(fit.predicted), noise)


def log_interpolant(
    grid: Interpolant | None, validation: Floats, truth: Floats, values: Floats, columns: Ints
) -> Iterator[Candidate]:
    """Yield the interpolant of log|q|, which is exact for a power law in lognormal inputs."""
    if grid is None:
        return
    suited = columns[_suits_logarithm(values[:, columns])]
    of_that_sign = (np.sign(grid.values) == np.sign(values[0])).all(axis=0)
    columns = suited[of_that_sign[suited]]
    if len(columns):
        factor, logs = _logarithms(values[:, columns])
        reach = _beyond_extremes(logs, _REACH * logs.std(axis=0))
        latent = grid.with_values(np.log(grid.values[:, columns] / factor))
        term, zero = (
            Member(columns, latent, factor, reach, is_logarithm=True),
            np.zeros(len(columns)),
        )
        predicted = term.link(latent.extrapolate(validation))
        misfit = np.abs(np.log(predicted / truth[:, columns])).max(axis=0)
        predicted[:, misfit > _CLOSE * latent.values.std(axis=0)] = np.inf
        yield Candidate("log interpolant", term, zero, predicted, zero)


def _logarithms(values: Floats) -> tuple[Floats, Floats]:
    """Return the signed geometric mean, and log(values / that)."""
    factor = np.sign(values[0]) * np.exp(np.log(np.abs(values)).mean(axis=0))
    return factor, np.log(values / factor)


def _reach(centred: Floats, validation: Ints, predicted: Floats, is_logarithm: bool) -> Floats:
    """Return the (2, columns) limits of a process. Between rare runs it can swing far out."""
    least, furthest = (_LEAST_LOG_MARGIN, _REACH) if is_logarithm else (_LEAST_MARGIN, _FAR)
    spread, extremes = centred.std(axis=0), _beyond_extremes(centred, 0)
    tails = np.abs(extremes - np.median(centred, axis=0))
    margins = np.clip(_NORMAL_TAIL * spread - np.abs(extremes), least * tails, _MOST_MARGIN * tails)
    misses = np.sum((predicted - centred[validation]) ** 2, axis=0)
    margins[:, misses < len(validation) * (_SUPPORTED * spread) ** 2] = np.inf
    return _beyond_extremes(centred, np.minimum(margins, furthest * spread))


def _beyond_extremes(values: Floats, margins: Floats | float) -> Floats:
    return np.array([values.min(axis=0), values.max(axis=0)]) + margins * np.array([[-1], [1]])


def _suits_logarithm(values: Floats) -> Mask:
    """Tell which columns keep one sign, vary by enough to matter, and do not approach zero."""
    of_one_sign = (np.sign(values) == np.sign(values[0])).all(axis=0) & (values[0] != 0)
    logs = np.log(np.abs(values), where=of_one_sign, out=np.zeros_like(values))
    logs -= logs.mean(axis=0)
    spread = logs.std(axis=0)
    return (spread > _LEAST_LOG_SPREAD) & (np.mean(logs**3, axis=0) > -(spread**3))


def centre_and_unit(values: Floats) -> tuple[Floats, Floats]:
    """Return each column's mean and standard deviation, or 1 for the latter if it is zero."""
    reach = np.ptp(values, axis=0)
    centre = np.where(reach > 0, values.mean(axis=0), values[0])
    reach[reach == 0] = 1
    spread = np.std((values - centre) / reach, axis=0)  # scaled, so that no square underflows
    return centre, np.where(spread > 0, reach * spread, 1)
