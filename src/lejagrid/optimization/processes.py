"""Fit the margins of similar limits by a Gaussian process, in whichever form predicts them best.

A margin is positive in spec. Its scale is that of the form, which suits a reliability index better
than the output's own unit does.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg

from lejagrid.arrays import Floats, Ints
from lejagrid.optimization.tolerant import Tolerant
from lejagrid.outputs.bounds import Bounds
from lejagrid.regression.candidates import centre_and_unit
from lejagrid.regression.covariance import Sites
from lejagrid.regression.process import Process, factorised, tune
from lejagrid.regression.radial import Matern, Radial, SquaredExponential
from lejagrid.regression.trended import Trended

_MOST_DIRECTIONS = 2
_RUNS_PER_INPUT = 4  # for each direction; with fewer it would fit the runs, and not the model
_TUNING_COLUMNS, _EFFORT = 16, 2
_LARGEST_EXPONENT = 50.0


class MarginForm(ABC):
    """The (n, c) real `columns` that are fitted in place of the values of k bounds."""

    columns: Floats

    @abstractmethod
    def margins(self, columns: Floats) -> Floats:
        """Return the (m, k) margins, given (m, c) columns."""

    def plain(self, margins: Floats) -> Floats:
        """Return those in the outputs' own units."""
        return margins

    def amplitudes(self, of_columns: Floats) -> Floats:
        """Return the (k,) sizes of the margins' errors, given the (c,) of the columns'."""
        return of_columns


class Plain(MarginForm):
    def __init__(self, bounds: Bounds) -> None:
        self.columns = bounds.margins

    def margins(self, columns: Floats) -> Floats:
        return columns


class Compressed(Plain):
    """Far values are drawn in, lest they spoil the fit near the limit."""

    def __init__(self, bounds: Bounds, scale: Floats) -> None:
        self.columns, self._scale = np.arcsinh(bounds.margins / scale), scale

    def plain(self, margins: Floats) -> Floats:
        return self._scale * np.sinh(margins.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))


class Logarithmic(Plain):
    """A power law of the inputs becomes a plane."""

    def __init__(self, bounds: Bounds) -> None:
        self._limits, self._signs = bounds.limits, bounds.signs * np.sign(bounds.limits)
        self.columns = self._signs * np.log(bounds.real / bounds.limits)

    def plain(self, margins: Floats) -> Floats:
        exponents = (self._signs * margins).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        return self._signs * np.abs(self._limits) * np.expm1(exponents)


class Complex(MarginForm):
    """The real and imaginary parts are smooth where the magnitude has a null."""

    def __init__(self, bounds: Bounds) -> None:
        self._limits, self._signs = bounds.limits, bounds.signs
        self.columns = np.c_[bounds.values.real, bounds.values.imag]

    def margins(self, columns: Floats) -> Floats:
        real, imaginary = np.split(columns, 2, axis=1)
        return self._signs * (np.sqrt(real**2 + imaginary**2) - self._limits)

    def amplitudes(self, of_columns: Floats) -> Floats:
        return np.hypot(*np.split(of_columns, 2)) / np.sqrt(2)


class MarginProcess:
    """Methods take (m, d) coordinates x. See Rasmussen and Williams (2006), section 5.4.2."""

    def __init__(
        self, x: Floats, form: MarginForm, remoteness: Floats, covariance: Trended
    ) -> None:
        self.form, self._covariance = form, covariance
        self._origin, self._scale = centre_and_unit(x)
        centre, unit = centre_and_unit(form.columns)
        standard, sites = (form.columns - centre) / unit, self._sites(x)
        varying = np.flatnonzero(np.ptp(standard, axis=0))
        tuned_on = standard[:, varying[:: 1 + len(varying) // _TUNING_COLUMNS]]
        tolerant = Tolerant(covariance, remoteness)
        tuning = tune(tolerant, sites, tuned_on if len(varying) else standard, _EFFORT)
        (_, theta, self.nugget), lower = factorised(tuning, sites)
        self._theta = tolerant.inner_part(theta)
        self._root = linalg.solve_triangular(lower, np.eye(len(lower)), lower=True).T
        whitened = self._root.T @ standard
        weights = self._root @ whitened * unit
        self._mean = Process(covariance, self._theta, sites, weights, centre + weights.sum(axis=0))
        # The hyperparameters have seen every run, as in generalised cross-validation.
        self.overfit = 1 / max(1 - covariance.size(x.shape[1]) / len(x), 0.25)
        self.amplitudes = form.amplitudes(unit * np.sqrt(np.mean(whitened**2, axis=0)))
        residuals = weights / np.sum(self._root**2, axis=1)[:, None]
        self.left_out = form.margins(form.columns - residuals)

    @cached_property
    def noise(self) -> Floats:
        """The (k,) standard deviations that the inputs do not explain."""
        return self.amplitudes * np.sqrt(self.nugget)

    def margins(self, x: Floats) -> Floats:
        return self.form.margins(self._mean(self._sites(x)))

    def errors(self, x: Floats) -> Floats:
        """Return the (m, k) standard errors of those."""
        sites = self._sites(x)
        prior = self._covariance.diagonal(self._theta, sites) + 1
        variance = np.maximum(prior - np.sum(self._explained(sites) ** 2, axis=1), 0)
        return np.sqrt(variance)[:, None] * self.amplitudes * self.overfit

    def covariance(self, x: Floats) -> Floats:
        """Return that of the errors, for an amplitude of 1."""
        sites = self._sites(x)
        explained = self._explained(sites)
        prior = self._covariance.matrix(self._theta, sites, sites) + 1
        return prior - explained @ explained.T

    def _explained(self, sites: Sites) -> Floats:
        matrix = self._covariance.matrix(self._theta, sites, self._mean.centres)
        return (matrix + 1) @ self._root

    def _sites(self, x: Floats) -> Sites:
        standard = (x - self._origin) / self._scale
        return Sites(standard, standard)


def best_process(x: Floats, bounds: Bounds, remoteness: Floats, judges: Ints) -> MarginProcess:
    """Choose the form, and then the covariance, by the leave-one-out errors at these runs."""
    scale = np.median(np.abs(bounds.margins[judges]), axis=0)
    scale = np.where(scale > 0, scale, centre_and_unit(bounds.margins)[1])
    truth = np.arcsinh(bounds.margins[judges] / scale)

    def misfit(process: MarginProcess) -> float:
        predicted = np.arcsinh(process.form.plain(process.left_out[judges]) / scale)
        return float(np.abs(predicted - truth).mean()) * process.overfit**2

    def fitted(form: MarginForm, kind: type[Radial], directions: int) -> MarginProcess:
        return MarginProcess(x, form, remoteness, Trended(kind(kind.__name__, directions)))

    # An output often depends on a ratio or a sum of inputs, which an oblique direction can follow.
    d = x.shape[1]
    most = min(len(x) // max(d**2 // 2, _RUNS_PER_INPUT * d), _MOST_DIRECTIONS)
    best = min((fitted(form, Matern, most) for form in _forms(bounds, scale)), key=misfit)
    others = (fitted(best.form, SquaredExponential, directions) for directions in {0, most})
    return min(best, *others, key=misfit)


def success_process(x: Floats, has_succeeded: Floats) -> MarginProcess:
    """Regress on 1 for a success and 0 for a failure. The margin is the excess over 2/3."""
    labels = Bounds(has_succeeded[:, None], np.array([2 / 3]), np.ones(1))
    return MarginProcess(x, Plain(labels), np.zeros((len(x), 1)), Trended(Matern("", directions=1)))


def _forms(bounds: Bounds, scale: Floats) -> Iterator[MarginForm]:
    yield Complex(bounds) if bounds.values.imag.any() else Plain(bounds)
    yield Compressed(bounds, scale)
    if (bounds.real * np.sign(bounds.limits) > 0).all():
        yield Logarithmic(bounds)
