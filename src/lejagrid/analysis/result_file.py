"""The result's file: a NumPy archive of plain arrays. docs/formats.md describes it."""

import os
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from lejagrid.analysis.ensemble_file import ensemble_arrays, parse_ensemble
from lejagrid.analysis.verification import UNNAMED, Verification
from lejagrid.analysis.what_if import changed_inputs
from lejagrid.arrays import Floats, Ints, Mask, Values, real_columns
from lejagrid.formats.npz import Archive, section, write_archive
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.marginal import InputKind
from lejagrid.inputs.pairs import checked_pairs
from lejagrid.inputs.quantile_table import QuantileTable
from lejagrid.limits import MAX_INPUTS
from lejagrid.outputs.file import UNSAVED, outputs_arrays, parse_outputs
from lejagrid.outputs.outputs import Fault, Outputs
from lejagrid.regression.ensemble import is_plausible
from lejagrid.regression.fit import Evaluations, Fit
from lejagrid.regression.rational.curve import Curve, is_sweep

FORMAT, VERSION = "lejagrid result", 3


@dataclass(frozen=True)
class Record:
    """The circumstances of a run."""

    tol: float
    stop: str
    output_names: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    grid_doubt: str | None = None  # of the method "grid": why it has not converged, or nothing
    objections: tuple[str, ...] = ()  # why the validation runs are none
    is_repeatable: bool = False  # whether runs were repeated, and agreed
    seed: int = 0  # of the random runs, and of the surrogate's sample
    has_learned: bool = (
        False  # whether a larger budget would go to the spec, and not to validation runs
    )
    verification: Verification | None = None
    twins: Ints | None = None  # (t, 2) validation runs: of one part, at two conditions


def write(
    path: str | os.PathLike[str], fit: Fit, described: Joint, record: Record, outputs: Outputs
) -> None:
    arrays: dict[str, Any] = {"format": FORMAT, "version": VERSION, "names": described.names}
    arrays |= {"tol": record.tol, "stop": record.stop}
    arrays["output_names"] = np.array(record.output_names, dtype=str)
    arrays["cautions"] = np.array(record.cautions, dtype=str)
    arrays["objections"] = np.array(record.objections, dtype=str)
    arrays["is_repeatable"] = record.is_repeatable
    arrays |= {"seed": str(record.seed), "is_aimed": record.has_learned}
    arrays |= outputs_arrays(outputs)
    if record.verification is not None:
        arrays |= section("audit", record.verification.arrays())
    if record.twins is not None:
        arrays["twins"] = record.twins
    if record.grid_doubt is not None:
        arrays["grid_doubt"] = record.grid_doubt
    arrays |= vars(fit.evaluations)
    for name in ("predicted", "noise", "interpolation_error", "expected_success", "is_node"):
        arrays[name] = getattr(fit, name)
    if fit.predicted_at_others is not None:
        arrays["predicted_at_others"] = fit.predicted_at_others
    if fit.aside is not None:
        arrays["aside_points"], arrays["aside_values"] = fit.aside
    arrays |= section("inputs", _joint_arrays(fit.sampled))
    if changed_inputs(fit.sampled, described):
        arrays |= section("new_inputs", _joint_arrays(described))
    arrays |= section("blend", ensemble_arrays(fit.ensemble))
    places = [(curve.first, len(curve.axis)) for curve in fit.curves]
    arrays["curves"] = np.array(places, dtype=int).reshape(-1, 2)
    arrays["axes"] = np.concatenate([[], *(curve.axis for curve in fit.curves)])
    if fit.success is not None:
        arrays |= section("success", ensemble_arrays(fit.success))
    write_archive(path, arrays | {"arrays": len(arrays) + 1})


def parse(archive: Archive) -> tuple[Fit, Joint, Record, Outputs]:
    version = archive.version(VERSION)
    archive.require(archive.take("arrays", "i") == len(archive), "arrays")  # some are optional
    take, names = archive.take, archive.take("names", "U", None).tolist()
    archive.require(1 <= len(set(names)) == len(names) <= MAX_INPUTS, "names")
    described = sampled = _parse_joint(archive.section("inputs"), names)
    if "new_inputs.scores" in archive:
        described = _parse_joint(archive.section("new_inputs"), names)

    points, failed = (archive.finite(name, None, len(names)) for name in ("points", "failed"))
    archive.require(len(points), "points")
    values = archive.values("values", len(points))
    marks = archive.finite("weights", len(points)), archive.finite("failed_weights", len(failed))
    archive.require(np.r_[marks].min() >= 0, "weights")
    runs = Evaluations(points, values, marks[0], failed, marks[1])
    predicted, shape = archive.values("predicted", len(runs.validation_points)), values.shape[1:]
    archive.require(predicted.shape[1:] == shape and predicted.dtype == values.dtype, "predicted")
    has_success = "success.offset" in archive
    fit = Fit(
        runs,
        parse_ensemble(archive.section("blend"), sampled, real_columns(values).shape[1]),
        predicted,
        take("noise", "f", *shape),
        take("interpolation_error", "f", *shape),
        parse_ensemble(archive.section("success"), sampled, 1) if has_success else None,
        take("expected_success", "b", len(predicted)),
        is_node := _parse_nodes(archive, sampled, runs),
        _parse_curves(archive, values[0].size) if "curves" in archive else (),
        _parse_aside(archive, runs),
        _parse_others(archive, values[(runs.weights == 0) & ~is_node]),
    )
    labels, cautions = (tuple(take(n, "U", None).tolist()) for n in ("output_names", "cautions"))
    archive.require(len(labels) in (0, 1, values[0].size), "output_names")
    doubt = str(take("grid_doubt", "U")) if "grid_doubt" in archive else None
    tol, stop = float(archive.finite("tol")), str(take("stop", "U"))
    objections = tuple(take("objections", "U", None).tolist()) if version > 1 else ()
    is_repeatable = version > 1 and bool(take("is_repeatable", "b"))
    has_learned = "is_aimed" in archive and bool(take("is_aimed", "b"))
    seed = str(take("seed", "U")) if "seed" in archive else "0"  # as text, since it has no bound
    archive.require(seed.isdecimal(), "seed")
    verification = None
    if "audit.strata" in archive:
        verification = Verification.parse(archive.section("audit"), runs)
    outputs = parse_outputs(archive, values, labels, fit.curves[0].axis if fit.curves else None)
    if version < 3 and verification is not None and not outputs.limited:
        outputs = replace(outputs, faults=(Fault(UNNAMED, UNSAVED, True, is_unsaved=True),))
    circumstances = tol, stop, labels, cautions, doubt, objections, is_repeatable
    record = Record(
        *circumstances, int(seed), has_learned, verification, _parse_twins(archive, runs)
    )
    return fit, described, record, outputs


def _parse_twins(archive: Archive, runs: Evaluations) -> Ints | None:
    if "twins" not in archive:
        return None
    twins = archive.take("twins", "i", None, 2)
    archive.require(np.isin(twins, range(np.count_nonzero(runs.weights))).all(), "twins")
    return twins


def _parse_nodes(archive: Archive, sampled: Joint, runs: Evaluations) -> Mask:
    """Versions 1 and 2 do not say which runs are on the grid, so this guesses."""
    if "is_node" in archive:
        return archive.take("is_node", "b", len(runs.points))
    has_learned = "audit.strata" in archive or (
        "is_aimed" in archive and archive.take("is_aimed", "b")
    )
    return ~is_plausible(sampled, runs.points) if has_learned else runs.weights == 0


def _parse_others(archive: Archive, values: Values) -> Values | None:
    if "predicted_at_others" not in archive:
        return None
    predicted = archive.values("predicted_at_others", len(values))
    archive.require(predicted.shape == values.shape, "predicted_at_others")
    return predicted


def _parse_aside(archive: Archive, runs: Evaluations) -> tuple[Floats, Values] | None:
    if "aside_points" not in archive:
        return None
    points = archive.finite("aside_points", None, runs.points.shape[1])
    values = archive.values("aside_values", len(points))
    archive.require(values.shape[1:] == runs.values.shape[1:], "aside_values")
    return points, values


def _parse_curves(archive: Archive, outputs: int) -> list[Curve]:
    firsts, sizes = archive.take("curves", "i", None, 2).T
    archive.require(((firsts >= 0) & (sizes > 0) & (sizes <= outputs - firsts)).all(), "curves")
    axes = np.split(archive.finite("axes", sizes.sum()), np.cumsum(sizes))[:-1]
    archive.require(all(map(is_sweep, axes)), "axes")
    return list(map(Curve, firsts.tolist(), axes))


def _joint_arrays(joint: Joint) -> dict[str, Any]:
    tables = joint.tables.values()
    return {
        "lengths": [len(table.scores) for table in tables],
        "scores": np.concatenate([table.scores for table in tables]),
        "values": np.concatenate([table.values for table in tables]),
        "discrete": [table.discrete for table in tables],
        "support": [(float(table.lower), float(table.upper)) for table in tables],
        "origin": [np.nan if table.origin is None else table.origin for table in tables],
        "kinds": [str(table.kind) for table in tables],
        "word_counts": [len(table.words) for table in tables],
        "words": np.array([word for table in tables for word in table.words], dtype=str),
        "pairs": np.array(list(joint.pairs), dtype=str).reshape(-1, 2),
        "correlations": np.array(list(joint.pairs.values()), dtype=float),
    }


def _parse_joint(archive: Archive, names: list[str]) -> Joint:
    d, take = len(names), archive.take
    lengths, discrete = take("lengths", "i", d), take("discrete", "b", d)
    archive.require(((lengths > ~discrete) & (lengths < 2**32)).all(), "lengths")
    scores, values = (
        np.split(archive.finite(name, lengths.sum()), np.cumsum(lengths)[:-1])
        for name in ("scores", "values")
    )
    support, origins, tables = take("support", "f", d, 2).tolist(), take("origin", "f", d), {}
    counts = take("word_counts", "i", d) if "word_counts" in archive else np.zeros(d, dtype=int)
    words = iter(take("words", "U", counts.sum()).tolist() if counts.any() else ())
    kinds = take("kinds", "U", d).tolist() if "kinds" in archive else [InputKind.RANDOM] * d
    archive.require(set(kinds) <= set(InputKind), "kinds")
    for k, name in enumerate(names):
        archive.require(np.diff(scores[k]).min(initial=1) >= 0, "scores")
        archive.require(np.diff(values[k]).min(initial=1) >= 0, "values")
        origin = None if np.isnan(origins[k]) else float(origins[k])
        lower, upper = support[k]
        own = tuple(islice(words, max(counts[k], 0)))
        tables[name] = QuantileTable(
            scores[k], values[k], bool(discrete[k]), lower, upper, origin, own, InputKind(kinds[k])
        )
    pairs = take("pairs", "U", None, 2).tolist()
    given = zip(pairs, archive.finite("correlations", len(pairs)).tolist(), strict=True)
    return Joint(tables, checked_pairs(names, {(a, b): value for (a, b), value in given}))
