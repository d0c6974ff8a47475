"""Match the rows of a CSV file to the points that were asked for, and store their results."""

import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Mask, Values
from lejagrid.formats.prose import count_of
from lejagrid.runner.stored_runs import StoredRuns
from lejagrid.sampling.nearby import SAME_POINT
from lejagrid.sampling.problem import sentinel_reason
from lejagrid.sampling.runs import Run, point_key, points_of
from lejagrid.study.definition import Study
from lejagrid.study.runs_file import check_sizes, read_runs, stored_layout

# How far rounding may move a coordinate, in standard deviations of its input.
_MAX_ROUNDING, _HARMLESS_ROUNDING = 0.1, 1e-3


class Told(NamedTuple):
    new: int
    repeated: int


class _Line(NamedTuple):
    number: int
    rows: list[Run]  # those at its point: more than one if the point is repeated
    value: Values
    failure: str | None
    shown: Floats  # the outputs as they are printed,
    units: Floats  # and the size of their last digits

    def shows(self, run: Run) -> bool:
        """Tell whether this is the outcome that the run has."""
        if run.value is None or self.failure:
            return run.reason is not None and self.failure is not None
        exact = run.value.astype(self.value.dtype).view(float)
        return bool(_could_round_to(exact, self.shown, self.units).all())


def tell(path: Path, study: Study, runs: StoredRuns) -> Told:
    """Store every good row; then raise ValueError if others were bad, naming their lines."""
    table, told_points, told_values, layout = read_runs(path, study)
    check_sizes(path, layout, known := stored_layout(study, runs))
    runs.recognise_asked(told_points)
    by_point: dict[bytes, list[Run]] = {}
    for run in runs.rows:
        if run.original is None:
            by_point.setdefault(point_key(run.point), []).append(run)
    d, groups = len(study.inputs), list(by_point.values())
    points = points_of([rows[0] for rows in groups], d)
    spreads = np.array(
        [marginal.width or max(abs(marginal.lower), 1e-300) for marginal in study.inputs.values()]
    )
    lines, problems, rounding = [], {}, 0.0
    for number, numbers, units, cells, point, value in zip(
        table.lines, table.numbers, table.units, table.cells, told_points, told_values, strict=True
    ):
        try:
            match = _match(point, units[:d], points, spreads)
            failure = _failure(study, cells[d:], value, layout.labels)
        except ValueError as error:
            problems[number] = str(error)
            continue
        lines.append(_Line(number, groups[match], value, failure, numbers[d:], units[d:]))
        if not groups[match][-1].is_paid:
            rounding = max(rounding, (np.abs(point - points[match]) / spreads).max())

    runs.reserve_space()
    left, new, repeated = Counter(line.rows[0] for line in lines), 0, 0
    for line in lines:
        waiting = [run for run in line.rows if not run.is_paid]
        # A file may keep its earlier lines, which must not answer a repeat of their point.
        is_known = left[line.rows[0]] > len(waiting) and any(map(line.shows, line.rows))
        left[line.rows[0]] -= 1
        mendable = [run for run in line.rows if run.reason and not line.failure]
        if is_known:
            repeated += 1
        elif not (waiting or mendable):
            first = next(run.value for run in line.rows if run.value is not None)
            problems[line.number] = f"this point already has the result {first.tolist()}"
        elif line.failure:
            runs.fail(waiting[0], line.failure)
            new += 1
        else:
            if known is None:
                runs.note_layout(known := layout)
            runs.settle([*waiting, *mendable][0], line.value)
            new += 1

    if rounding > _HARMLESS_ROUNDING:
        warnings.warn(
            f"{path} has points rounded by up to {rounding:.1%} of a standard deviation; "
            "the results count as those of the exact points",
            stacklevel=2,
        )
    if problems:
        raise ValueError(
            f"{path}: {count_of(len(problems), 'row')} cannot be used; {new} others are stored:"
            + "".join(f"\n  line {number}: {problems[number]}" for number in sorted(problems)[:20])
        )
    return Told(new, repeated)


def _failure(
    study: Study, cells: Sequence[str], value: Values, labels: Sequence[str]
) -> str | None:
    """Return why a line stands for a failed run, if it does."""
    marks = {"failed", "nan"} if study.on_failure == "skip" else {"failed"}
    is_marked = not marks.isdisjoint(cell.lower() for cell in cells)
    reason = "told as failed" if is_marked else sentinel_reason(value, study.failed_values)
    if reason and study.method == "grid":
        raise ValueError("the method grid cannot go on past a failed point")
    if not reason and np.isnan(value).any():
        raise ValueError(
            f"there is no result for {labels[int(np.isnan(value).argmax())]!r}; "
            "if the run failed, write 'failed'"
        )
    return reason


def _could_round_to(exact: Floats, shown: Floats, units: Floats) -> Mask:
    # Spreadsheets keep 15 digits, however many they print.
    return np.abs(exact - shown) <= 0.501 * units + 1e-14 * np.abs(shown)


def _match(point: Floats, units: Floats, points: Floats, spreads: Floats) -> int:
    distance = (np.abs(points - point) / spreads).max(axis=1)
    if distance.min(initial=np.inf) < SAME_POINT:
        return int(distance.argmin())
    fits = np.flatnonzero(_could_round_to(points, point, units).all(axis=1))
    near = fits[distance[fits] <= _MAX_ROUNDING]
    if len(near) == 1:
        return int(near[0])
    if len(fits):
        raise ValueError(f"{point.tolist()} has too few digits to tell which point it is")
    raise ValueError(f"{point.tolist()} is not a point that was asked for")
