"""Fit the margins of similar limits by a Gaussian process, in whichever form predicts them best.

A margin is positive in spec. Its scale is that of the form, which suits a reliability index better
than the output's own unit does.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import linalg

from lejagrid.arrays import Floats, Ints
from lejagrid.outputs.bounds import Bounds
from lejagrid.regression.candidates import centre_and_unit
from lejagrid.regression.covariance import Sites
from lejagrid.regression.process import Process, factorised, tune
from lejagrid.regression.radial import Matern, SquaredExponential
from lejagrid.regression.trended import Trended

_COVARIANCES = Trended(Matern("matern")), Trended(SquaredExponential("smooth", directions=2))
_TUNING_COLUMNS = 16
_LARGEST_EXPONENT = 50.0


class Form(ABC):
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


class Plain(Form):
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


class Complex(Form):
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

    def __init__(self, x: Floats, form: Form, rows: Ints, covariance: Trended) -> None:
        self.form, self.rows, self._covariance = form, rows, covariance
        self._origin, self._scale = centre_and_unit(x[rows])
        centre, unit = centre_and_unit(form.columns[rows])
        standard, sites = (form.columns[rows] - centre) / unit, self._sites(x[rows])
        varying = np.flatnonzero(np.ptp(standard, axis=0))
        tuned_on = standard[:, varying[:: 1 + len(varying) // _TUNING_COLUMNS]]
        tuning = tune(covariance, sites, tuned_on if len(varying) else standard)
        self._tuning, lower = factorised(tuning, sites)
        self._root = linalg.solve_triangular(lower, np.eye(len(lower)), lower=True).T
        whitened = self._root.T @ standard
        weights = self._root @ whitened * unit
        offset = centre + weights.sum(axis=0)
        self._mean = Process(covariance, tuning.theta, sites, weights, offset)
        self.amplitudes = form.amplitudes(unit * np.sqrt(np.mean(whitened**2, axis=0)))
        residuals = weights / np.sum(self._root**2, axis=1)[:, None]
        self.left_out = form.margins(form.columns[rows] - residuals)

    @property
    def nugget(self) -> float:
        return self._tuning.nugget

    @cached_property
    def noise(self) -> Floats:
        """The (k,) standard deviations that the inputs do not explain."""
        return self.amplitudes * np.sqrt(self.nugget)

    def margins(self, x: Floats) -> Floats:
        return self.form.margins(self._mean(self._sites(x)))

    def errors(self, x: Floats) -> Floats:
        """Return the (m, k) standard errors of those."""
        sites = self._sites(x)
        prior = self._covariance.diagonal(self._tuning.theta, sites) + 1
        variance = np.maximum(prior - np.sum(self._explained(sites) ** 2, axis=1), 0)
        return np.sqrt(variance)[:, None] * self.amplitudes

    def covariance(self, x: Floats) -> Floats:
        """Return that of the errors, for an amplitude of 1."""
        sites = self._sites(x)
        explained = self._explained(sites)
        prior = self._covariance.matrix(self._tuning.theta, sites, sites) + 1
        return prior - explained @ explained.T

    def _explained(self, sites: Sites) -> Floats:
        matrix = self._covariance.matrix(self._tuning.theta, sites, self._mean.centres)
        return (matrix + 1) @ self._root

    def _sites(self, x: Floats) -> Sites:
        standard = (x - self._origin) / self._scale
        return Sites(standard, standard)


def best_process(x: Floats, bounds: Bounds, counts: Sequence[int], judges: int) -> MarginProcess:
    """Choose the form, the number of runs and the covariance, one after the other.

    The runs come in the order of their distance from the best design. The first `judges` of them
    decide, each by how well it is predicted from the others.
    """
    scale = np.median(np.abs(bounds.margins[:judges]), axis=0)
    scale = np.where(scale > 0, scale, centre_and_unit(bounds.margins)[1])
    truth = np.arcsinh(bounds.margins[:judges] / scale)

    def misfit(process: MarginProcess) -> float:
        predicted = np.arcsinh(process.form.plain(process.left_out[:judges]) / scale)
        return float(np.abs(predicted - truth).mean())

    def fitted(form: Form, count: int, covariance: Trended = _COVARIANCES[0]) -> MarginProcess:
        return MarginProcess(x, form, np.arange(count), covariance)

    best = min((fitted(form, counts[0]) for form in _forms(bounds, scale)), key=misfit)
    best = min([best, *(fitted(best.form, count) for count in counts[1:])], key=misfit)
    others = (fitted(best.form, len(best.rows), own) for own in _COVARIANCES[1:])
    return min([best, *others], key=misfit)


def success_process(x: Floats, has_succeeded: Floats) -> MarginProcess:
    """Regress on 1 for a success and 0 for a failure. The margin is the excess over 2/3."""
    labels = Bounds(has_succeeded[:, None], np.array([2 / 3]), np.ones(1))
    return MarginProcess(x, Plain(labels), np.arange(len(x)), _COVARIANCES[0])


def _forms(bounds: Bounds, scale: Floats) -> Iterator[Form]:
    yield Complex(bounds) if bounds.values.imag.any() else Plain(bounds)
    yield Compressed(bounds, scale)
    if (bounds.real * np.sign(bounds.limits) > 0).all():
        yield Logarithmic(bounds)
