"""Gather the evidence on each output: sample its surrogate, and line up its validation runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from lejagrid.analysis.intervals import ENLARGEMENT, Evidence, Perturbed
from lejagrid.analysis.other_runs import OtherRuns
from lejagrid.analysis.validation_runs import ValidationRuns
from lejagrid.analysis.weighted import Weighted
from lejagrid.arrays import CONSTANT_WITHIN, Floats, Values, real_columns
from lejagrid.inputs.joint import Joint
from lejagrid.inputs.sobol_points import sobol_points

_REPLICATES = 8
_SAMPLED_NUMBERS = 2**24  # points times outputs, or times inputs
_MOST_STEPS, _GLANCE = 16, 512  # an output moves in steps if it has so few values at so many points


@dataclass(frozen=True)
class Columns:
    """The evidence on each real column, where a value is centre + unit · the evidence's."""

    evidence: list[Evidence]
    centre: Floats
    unit: Floats
    like: Values  # (0, ...): has the outputs' shape and type

    @property
    def shape(self) -> tuple[int, ...]:
        return self.like.shape[1:]

    def standardised(self, values: Values) -> Floats:
        """Return (n, ...) values as (n, columns), in the evidence's units."""
        return (real_columns(values.astype(self.like.dtype, copy=False)) - self.centre) / self.unit

    def magnitude(self, parts: Floats | list[float]) -> Floats:
        """Return sizes given for each column in the outputs' units and shape, as |re + i im|."""
        scaled = self.unit * parts
        if np.iscomplexobj(self.like):
            scaled = np.hypot(scaled[0::2], scaled[1::2])
        return scaled.reshape(self.shape)


def sample_size(largest: int, width: int, thinning: int) -> int:
    """Return a power of two, of at most `largest`, at which so many columns fit the memory."""
    fitting = 2 ** ((_SAMPLED_NUMBERS // width).bit_length() - 1)
    return max(2**12, min(largest, fitting) // thinning)


def sample(
    surrogate: Callable[[Floats], Values],
    joint: Joint,
    odds_at: Callable[[Floats], Floats] | None,
    size: int,
    seed: int,
) -> list[Values]:
    """Return independent samples of the surrogate, at points where the model should succeed."""
    parts = []
    for replicate in range(_REPLICATES):
        unit = sobol_points(len(joint.tables), size // _REPLICATES, [1, replicate, seed])
        points = joint.points(unit)
        if odds_at is not None:
            odds = odds_at(points)
            # However rare success is, the likeliest points stand for it.
            points = points[odds >= min(0.5, np.quantile(odds, 0.99))]
        parts.append(surrogate(points))
    return parts


def gather(
    parts: list[Values],
    values: Values,
    predicted: Values,
    validation: ValidationRuns,
    others: OtherRuns,
    exact: tuple[Floats, Floats] | None,
    weighted: Callable[[], Weighted],
    perturbed: Callable[[float], list[Values]] | None,
    evidence: type[Evidence],
) -> Columns:
    """`exact` holds the surrogate's mean and standard deviation by column; NaN where unknown.

    Of a derived output, `perturbed` gives the parts again, with residuals times a factor.
    """
    kind = np.result_type(*parts, values, predicted)
    replicates = [slice(*ends) for ends in pairwise(np.cumsum([0, *map(len, parts)]))]
    rows = np.ascontiguousarray(real_columns(np.concatenate(parts, dtype=kind)).T)
    like = values[:0].astype(kind)
    values, predicted = real_columns(values.astype(kind)), real_columns(predicted.astype(kind))

    centre = np.where(np.ptp(rows, axis=1) > 0, rows.mean(axis=1), rows[:, 0])
    rows -= centre[:, None]
    reach = np.maximum(np.abs(rows).max(axis=1), np.abs(values - centre).max(axis=0, initial=0))
    size = np.abs(centre) + reach
    if np.iscomplexobj(like):  # round-off in one part is in proportion to the whole number
        size = np.hypot(size[0::2], size[1::2]).repeat(2)
    unit = np.where(reach > 0, reach, 1)
    draw = cache(weighted)
    others = others.mapped(lambda own: (real_columns(own.astype(kind)) - centre) / unit)

    def weighted_column(k: int) -> Weighted:
        own = real_columns(draw().values.astype(kind, copy=False))[:, k]
        return draw()._replace(values=(own - centre[k]) / unit[k])

    @cache
    def perturbed_rows(factor: float) -> Floats:
        assert perturbed is not None
        return (real_columns(np.concatenate(perturbed(factor), dtype=kind)) - centre) / unit

    columns = []
    for k, row in enumerate(rows):
        row /= unit[k]
        moments = None
        if exact is not None and np.isfinite(exact[0][k]):
            moments = (exact[0][k] - centre[k]) / unit[k], exact[1][k] / unit[k]
        own = [(array[:, k] - centre[k]) / unit[k] for array in (values, predicted)]
        round_off = CONSTANT_WITHIN * size[k] / unit[k]
        tails = partial(weighted_column, k)
        shaken = None
        if perturbed is not None and _moves_in_steps(row, own[0][validation.succeeded]):
            shaken = Perturbed(*(perturbed_rows(f)[:, k].copy() for f in (1, -ENLARGEMENT)))
        other = others.mapped(partial(np.take, indices=k, axis=1))
        columns.append(
            evidence(
                row,
                replicates,
                own[0],
                own[1],
                validation,
                other,
                moments,
                round_off,
                tails,
                shaken,
            )
        )
    return Columns(columns, centre, unit, like)


def _moves_in_steps(sample: Floats, observed: Floats) -> bool:
    """Discrete inputs give a sample of few values too, but not runs that share theirs."""
    has_few_values = len(np.unique(sample[:_GLANCE])) <= _MOST_STEPS
    return has_few_values and len(np.unique(observed)) <= max(len(observed) // 2, 2)
