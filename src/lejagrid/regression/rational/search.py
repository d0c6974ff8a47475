"""Choose a curve's order and tune its regressions, and predict each validation run without it.

As in `crossfit`, the validation runs are dealt into folds. The delay, the order and the
hyperparameters with which a fold is predicted were all found without it.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints, Values, real_columns, shaped_like
from lejagrid.regression.covariance import Sites
from lejagrid.regression.crossfit import fold_count
from lejagrid.regression.process import Posterior, Tuning, condition, tune
from lejagrid.regression.rational.forms import FORMS, Form, least_damping
from lejagrid.regression.rational.model import ROUGH, SMOOTH, RationalTerm, Representation
from lejagrid.regression.rational.orders import GAIN, REFERENCE_RUNS, Fits, Option, options, rms

_SCREENING_RUNS = 100  # that rank the orders,
_TUNING_RUNS = 300  # and that tune the best
_TUNING_COLUMNS = 12
_SCREENING_REACH, _SCREENING_NUGGET = 0.02, 1e-8  # make a process that is nearly a parabola
_TIE = 1.05  # the ratio within which two errors count as equal
_HEADROOM = 30  # a misfit so many times below the regression's error does not limit it


class Screened(NamedTuple):
    error: float  # with no tuning
    option: Option


class Configuration(NamedTuple):
    fits: Fits
    form: Form
    tunings: list[Tuning]
    rows: Ints  # that chose all this
    error: float  # at those


class Crossfitted(NamedTuple):
    term: RationalTerm
    by_folds: Floats  # (m, columns): each predicted by a fit in which it had no say
    left_out: Floats  # the same by `term` itself, each left out of the conditioning alone
    noise: float  # a standard deviation

    def predicted(self, truth: Floats) -> Floats:
        """Return the worse of the two at each validation run.

        `left_out` is too hopeful. But the folds may all have found a better order than `term`
        has, and would then vouch for a surrogate that is not the one in use.
        """
        errors = [np.linalg.norm(own - truth, axis=1) for own in (self.left_out, self.by_folds)]
        return np.where(np.greater(*errors)[:, None], self.left_out, self.by_folds)


class Search:
    """Of (n, k) `values` at `sites`, the validation runs first, in a well-spread order."""

    def __init__(self, axis: Floats, sites: Sites, values: Values, validation: int) -> None:
        self._sites, self._values, self._validation = sites, values, validation
        self._rows = np.arange(len(values))
        self._options = cache(lambda *reference: options(axis, values, np.array(reference)))

    def least_misfit(self) -> float:
        """Return the error that no regression of the parameters can get below."""
        return min((option.misfit for option in self._options_of(self._rows)), default=np.inf)

    def hopeful_errors(self) -> tuple[float, float]:
        """Return the errors of the likeliest form, and of a process of the values themselves.

        They have no folds, so they are quick to find, and good only to compare.
        """
        rows = self._rows[:_TUNING_RUNS]
        best = {form: own[0].error for form in FORMS.values() if (own := self._screen(form, rows))}
        recipe = self._choose(min(best, key=best.__getitem__), rows) if best else None
        sites, columns = self._sites.take(rows), real_columns(self._values[rows])
        left_out = _regress(_best_tuning(sites, _telling(columns)), sites, columns).left_out
        plain = rms(shaped_like(left_out, self._values) - self._values[rows])
        return recipe.error if recipe else np.inf, plain

    def crossfit(self, form: Form, columns: Ints) -> Crossfitted | None:
        final = self._choose(form, self._rows)
        if final is None:
            return None
        term, left_out = self._condition(final, columns)
        if not np.isfinite(left_out).all():
            return None
        by_folds = left_out[: self._validation].copy()
        seen = self._rows[: min(self._validation, _TUNING_RUNS)]
        for members in np.array_split(seen, min(fold_count(len(self._rows)), len(seen))):
            recipe = self._choose(form, np.setdiff1d(self._rows, members))
            by_folds[members] = self._condition(recipe, columns)[1][members] if recipe else np.inf
        return Crossfitted(term, by_folds, left_out[: self._validation], self._noise(final.fits))

    def _options_of(self, rows: Ints) -> list[Option]:
        return self._options(*rows[:REFERENCE_RUNS].tolist())

    def _screen(self, form: Form, rows: Ints) -> list[Screened]:
        """Return the options that could win, the best first."""
        rows, d = rows[:_SCREENING_RUNS], self._sites.standard.shape[1]
        untuned = Tuning(SMOOTH, np.log([_SCREENING_REACH / d] * d + [1]), _SCREENING_NUGGET)
        ranking: list[Screened] = []
        for option in sorted(self._options_of(rows), key=lambda option: option.misfit):
            if ranking and option.misfit > min(error for error, _ in ranking):
                break
            ratios = option.fits.of(rows)
            groups = form.encode(ratios, ratios)
            left_out = _regress(untuned, self._sites.take(rows), np.hstack(groups)).left_out
            parts = np.hsplit(left_out, np.cumsum([group.shape[1] for group in groups])[:-1])
            ranking.append(Screened(self._error(option.fits, form, parts, rows), option))
        return sorted((own for own in ranking if own.error < np.inf), key=lambda own: own.error)

    def _choose(self, form: Form, rows: Ints) -> Configuration | None:
        """Tune the best option, and also a closer fit if its misfit may be what limits it.

        With no tuning, too low an order can look as good as the right one.
        """
        ranking = self._screen(form, rows)
        if not ranking:
            return None
        first = _simplest_of_the_best(ranking)
        best = self._tune(first.fits, form, rows[:_TUNING_RUNS])
        enough = max(best.error / _HEADROOM, GAIN * min(own.option.misfit for own in ranking))
        if first.misfit <= enough:
            return best
        closer = _simplest_of_the_best([own for own in ranking if own.option.misfit <= enough])
        other = self._tune(closer.fits, form, rows[:_TUNING_RUNS])
        return min(best, other, key=lambda recipe: recipe.error)

    def _tune(self, fits: Fits, form: Form, rows: Ints) -> Configuration:
        ratios, sites = fits.of(rows), self._sites.take(rows)
        groups, shape = form.encode(ratios, ratios), Representation(fits.scale, fits.order, form)
        tunings = [_best_tuning(sites, _effects(shape, groups, k)) for k in range(len(groups))]
        left_out = [_regress(t, sites, g).left_out for t, g in zip(tunings, groups, strict=True)]
        return Configuration(fits, form, tunings, rows, self._error(fits, form, left_out, rows))

    def _error(self, fits: Fits, form: Form, groups: Sequence[Floats], rows: Ints) -> float:
        curves = Representation(fits.scale, fits.order, form).curves(groups)
        return rms(curves - self._values[rows])

    def _condition(self, recipe: Configuration, columns: Ints) -> tuple[RationalTerm, Floats]:
        """Return the fit of all runs, and its prediction of each from the others."""
        fits, form, tunings, rows, _ = recipe
        groups = form.encode(fits.of(self._rows), like=fits.of(rows))
        fitted = [_regress(t, self._sites, g, rows) for t, g in zip(tunings, groups, strict=True)]
        shape = Representation(fits.scale, fits.order, form, least_damping(fits.of(rows)))
        seen = real_columns(self._values[rows])
        reach = np.array([seen.min() - np.ptp(seen), seen.max() + np.ptp(seen)])
        processes = [posterior.process for posterior in fitted]
        term = RationalTerm(columns, shape, processes, reach, np.ones(len(columns)))
        return term, term.link([posterior.left_out for posterior in fitted])

    def _noise(self, fits: Fits) -> float:
        """Take that part of the misfit which changes from one point of the axis to the next."""
        scale = fits.scale
        misfit = scale.backward(fits.of(self._rows)(scale.x)) - self._values
        return rms(np.diff(misfit, 2)) / np.sqrt(6 * (1 + np.iscomplexobj(misfit)))


def _simplest_of_the_best(ranking: list[Screened]) -> Option:
    best = (option for error, option in ranking if error <= _TIE * ranking[0].error)
    return min(best, key=lambda option: option.fits.order)


def _best_tuning(sites: Sites, values: Floats) -> Tuning:
    def error(tuning: Tuning) -> float:
        return float(np.abs(condition(tuning, sites, values).left_out - values).mean())

    return min((tune(covariance, sites, values) for covariance in (SMOOTH, ROUGH)), key=error)


def _regress(tuning: Tuning, sites: Sites, values: Floats, rows: Ints | None = None) -> Posterior:
    """Fit the values about their mean, or about that of some `rows`."""
    centre = (values if rows is None else values[rows]).mean(axis=0)
    process, left_out, noise = condition(tuning, sites, values - centre)
    return Posterior(process._replace(offset=process.offset + centre), left_out + centre, noise)


def _effects(shape: Representation, groups: Sequence[Floats], k: int) -> Floats:
    """Return how group k moves a typical curve, to first order, where it moves that most.

    Tuning on the parameters themselves would follow those that hardly matter, and are noisy.
    """
    group, step = groups[k], 1e-6
    deviations = group - np.median(group, axis=0)
    typical = int(np.linalg.norm(deviations, axis=1).argmin())
    still = [own[[typical] * len(own)] for own in groups]
    moved = [*still[:k], still[k] + step * deviations, *still[k + 1 :]]
    effects = real_columns(shape.curves(moved) - shape.curves(still))
    return _telling(np.where(np.isfinite(effects), effects, 0))


def _telling(columns: Floats) -> Floats:
    """Return a few of the columns, standardised, each of which stands for as much variance."""
    running = np.cumsum(columns.var(axis=0))
    shares = (np.arange(_TUNING_COLUMNS) + 0.5) / _TUNING_COLUMNS
    chosen = columns[:, np.unique(np.searchsorted(running, shares * running[-1]))]
    return np.nan_to_num((chosen - chosen.mean(axis=0)) / chosen.std(axis=0), posinf=0, neginf=0)
