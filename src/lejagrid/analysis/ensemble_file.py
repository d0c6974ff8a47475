"""A ensemble's arrays in the result's file."""

from typing import Any

import numpy as np

from lejagrid.analysis.surrogate_file import grid_arrays, parse_grid
from lejagrid.arrays import Ints
from lejagrid.formats.npz import Archive, section
from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.joint import Joint
from lejagrid.regression.covariance import Sites
from lejagrid.regression.crossfit import COVARIANCES
from lejagrid.regression.ensemble import Ensemble, Member, site_dimension
from lejagrid.regression.process import Process
from lejagrid.regression.rational.curve import COMPLEX, SCALES, Scale, is_sweep
from lejagrid.regression.rational.forms import FORMS
from lejagrid.regression.rational.model import ROUGH, SMOOTH, RationalTerm, Representation
from lejagrid.regression.rational.orders import MOST_POLES
from lejagrid.regression.rational.ratios import Order

_COVARIANCES = COVARIANCES | {own.name: own for own in (SMOOTH, ROUGH)}


def ensemble_arrays(ensemble: Ensemble) -> dict[str, Any]:
    arrays: dict[str, Any] = {"offset": ensemble.offset, "terms": len(ensemble.terms)}
    if ensemble.polynomial is not None:
        arrays |= section("polynomial", grid_arrays(ensemble.polynomial))
    for k, (columns, latent, factor, reach, is_logarithm) in enumerate(ensemble.terms):
        own: dict[str, Any] = {"columns": columns, "factor": factor}
        if isinstance(latent, Process):
            own |= _process_arrays(latent)
        else:
            own |= grid_arrays(latent)
        if reach is not None:
            own["exponent_range" if is_logarithm else "range"] = reach
        arrays |= section(f"term{k}", own)
    for k, term in enumerate(ensemble.rational):
        arrays |= section(f"rational{k}", _rational_arrays(term))
    return arrays


def parse_ensemble(archive: Archive, joint: Joint, width: int) -> Ensemble:
    polynomial, terms = None, []
    if "polynomial.values" in archive:
        polynomial = _parse_polynomial(archive.section("polynomial"), joint, width)
    for k in range(int(archive.take("terms", "i"))):
        own = archive.section(f"term{k}")
        columns = _parse_columns(own, width)
        parse_latent = _parse_process if "covariance" in own else _parse_polynomial
        latent, factor = parse_latent(own, joint, len(columns)), own.finite("factor", len(columns))
        name = "exponent_range" if (is_logarithm := "exponent_range" in own) else "range"
        reach = own.finite(name, 2, len(columns)) if name in own else None
        terms.append(Member(columns, latent, factor, reach, is_logarithm))
    rational: list[RationalTerm] = []
    while "columns" in (own := archive.section(f"rational{len(rational)}")):
        rational.append(_parse_rational(own, joint, width))
    return Ensemble(joint, polynomial, terms, archive.finite("offset", width), rational)


def _process_arrays(process: Process) -> dict[str, Any]:
    covariance, theta, centres, weights, offset = process
    arrays = {"covariance": covariance.name, "theta": theta, "weights": weights, "offset": offset}
    return arrays | centres._asdict()


def _rational_arrays(term: RationalTerm) -> dict[str, Any]:
    scale, order, form, damping = term.representation
    arrays: dict[str, Any] = {"columns": term.columns, "factor": term.factor, "range": term.reach}
    arrays |= {"order": order, "form": form.name, "damping": damping, **scale._asdict()}
    for k, process in enumerate(term.processes):
        arrays |= section(f"group{k}", _process_arrays(process))
    return arrays


def _parse_rational(archive: Archive, joint: Joint, width: int) -> RationalTerm:
    columns, axis = _parse_columns(archive, width), archive.finite("axis", None)
    kind, form = (str(archive.take(name, "U")) for name in ("kind", "form"))
    order = Order(*archive.take("order", "i", 2).tolist())
    archive.require(kind in SCALES, "kind")
    archive.require(form in FORMS, "form")
    archive.require(1 <= order.poles <= MOST_POLES and 0 <= order.zeros < len(axis), "order")
    archive.require(is_sweep(axis) and len(columns) == len(axis) * (1 + (kind == COMPLEX)), "axis")
    level, delay, damping = (float(archive.finite(name)) for name in ("level", "delay", "damping"))
    shape = Representation(Scale(kind, axis, level, delay), order, FORMS[form], damping)
    processes = [
        _parse_process(archive.section(f"group{k}"), joint, size)
        for k, size in enumerate(shape.form.sizes(order, shape.is_power))
    ]
    reach, factor = archive.finite("range", 2), archive.finite("factor", len(columns))
    return RationalTerm(columns, shape, processes, reach, factor)


def _parse_columns(archive: Archive, width: int) -> Ints:
    columns = archive.take("columns", "i", None)
    archive.require(len(columns) and ((columns >= 0) & (columns < width)).all(), "columns")
    return columns


def _parse_polynomial(archive: Archive, joint: Joint, width: int) -> Interpolant:
    polynomial = Interpolant(*parse_grid(archive))
    fits = polynomial.names == joint.names and polynomial.values.shape[1:] == (width,)
    archive.require(fits and np.isrealobj(polynomial.values), "values")
    return polynomial


def _parse_process(archive: Archive, joint: Joint, width: int) -> Process:
    name, d = str(archive.take("covariance", "U")), site_dimension(joint)
    archive.require(name in _COVARIANCES, "covariance")
    weights = archive.finite("weights", None, width)
    archive.require(weights.size, "weights")
    centres = Sites(*(archive.finite(part, len(weights), d) for part in Sites._fields))
    theta = archive.finite("theta", _COVARIANCES[name].size(d))
    return Process(_COVARIANCES[name], theta, centres, weights, archive.finite("offset", width))
