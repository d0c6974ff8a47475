"""Runs that release 1.1 or an earlier one read from a solver's output, and may have misread.

A store keeps no output to read again. So its runs stay in doubt until some have been repeated.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from lejagrid.arrays import Mask, Values
from lejagrid.errors import ModelError, SetupError
from lejagrid.formats.layout import Layout
from lejagrid.runner.failures import without_log
from lejagrid.runner.identity import find_changes
from lejagrid.runner.places import Located
from lejagrid.runner.readings import Reading, conformed
from lejagrid.runner.simulators.command import Command
from lejagrid.runner.store import LAYOUT, Store
from lejagrid.sampling.runs import Run, points_of, succeeded, values_of
from lejagrid.study.check import describe_point, nominal_point, reader, scratch_model
from lejagrid.study.definition import Study

_READING = "reading of the outputs"  # the name of a fact, which is one of these or a difference
_SOUND, _IN_DOUBT = "sound", "in doubt"
_SAME_VALUE = 1e-6  # of an output's size, since solvers print few digits


def refuse_if_misread(store: Store) -> None:
    if _is_misread(store) and not store.accepts_changes:
        raise ValueError(
            f"{store.path} holds values that were misread: {store.facts()[_READING]}\n"
            "To start again, add --restart. If they differ only by noise, add --accept-changes."
        )


def is_in_doubt(study: Study, store: Store) -> bool:
    """Tell whether the store has runs that were neither read as today nor compared since."""
    state = store.facts().get(_READING)
    if state is None:
        reads_text = isinstance(study.simulator, Command) and study.simulator.finds_outputs
        state = _IN_DOUBT if reads_text and succeeded(store.runs()) else _SOUND
    elif _is_misread(store):  # and the user has accepted them
        state = _SOUND
    store.note({_READING: state})
    return state == _IN_DOUBT


def caution(study: Study) -> str:
    return (
        "The first runs were read by an earlier release, which could take the wrong number from a "
        f"solver's output. To find out, run: lejagrid check {study.path.name} --out FOLDER"
    )


def refuse_to_mix(study: Study, findings: Mapping[str, Located]) -> None:
    """Stop after one new run if its output is of the kind that was misread."""
    for name, (_, place) in findings.items():
        if place.tables > 1:
            raise ValueError(f"{name} is in one of {place.tables} tables. {caution(study)}")


def compare(study: Study, path: Path) -> str:
    """Repeat the stored runs that would show a misreading, and note the outcome in the store."""
    if not path.is_file():
        raise ValueError(f"{path.parent} has no store to compare with")
    with Store(path) as store:
        facts, runs = store.facts(), succeeded(store.runs())
        changes = find_changes(facts, study.identity(), {})
        changes.pop("where the outputs are read", None)  # as when `after` has been added
        if not runs or changes or facts.get("the inputs") != ", ".join(study.inputs):
            cause = f"is of another study: {min(changes or ['the inputs'])} has changed"
            raise ValueError(f"{path} {cause if runs else 'has no runs to compare with'}")
        stored = values_of(runs)
        plain = Layout.plain(study.outputs, stored.shape[1])
        layout = Layout.parse(facts[LAYOUT]) if facts.get(LAYOUT) else plain
        suspects = _suspects(study, runs, layout)
        for run in suspects:
            if difference := _difference(study, run, layout, stored, path.parent):
                store.note({_READING: f"at {describe_point(study, run.point)}, {difference}"})
                refuse_if_misread(store)
        store.note({_READING: _SOUND})
    return f"{len(suspects)} of the {len(runs)} stored runs were repeated, and their values agree."


def _is_misread(store: Store) -> bool:
    return store.facts().get(_READING) not in (None, _SOUND, _IN_DOUBT)


def _suspects(study: Study, runs: Sequence[Run], layout: Layout) -> list[Run]:
    """Return the most central run, and one for each value that may be an echo of the input."""
    spreads = [marginal.spread or 1.0 for marginal in study.inputs.values()]
    offsets = (points_of(runs, len(spreads)) - nominal_point(study)) / spreads
    rows, values = [int(np.linalg.norm(offsets, axis=1).argmin())], values_of(runs)
    for name, columns in layout.columns.items():
        if layout.sizes[name] == 1:
            rows += np.flatnonzero(_is_odd_one(values[:, columns].real.ravel()))[:1].tolist()
    return [runs[row] for row in dict.fromkeys(rows)]


def _is_odd_one(values: Values) -> Mask:
    """Mark an extreme that is a whole number among others that are not, as "rise=1" is."""
    is_whole = values % 1 == 0
    return is_whole & np.isin(values, [values.min(), values.max()]) & ~is_whole.all()


def _difference(study: Study, run: Run, layout: Layout, stored: Values, out: Path) -> str:
    """Say how a new run at the same point differs; nothing if it does not."""
    assert run.value is not None
    with scratch_model(study, out) as model, reader(study, model) as read:
        try:
            readings, _ = read(model.for_run(run), run.point)
        except SetupError:  # that says nothing of the stored run
            raise
        except ModelError as error:
            return f"a value is stored, but the run fails: {without_log(str(error))}"
    for name, columns in layout.columns.items():
        old, new = run.value[columns], readings[name].values
        with suppress(ModelError):
            new = conformed(layout, name, readings[name])
        tolerance = _SAME_VALUE * np.abs(stored[:, columns]).max()
        if len(new) != len(old) or np.abs(new - old).max() > tolerance:
            was, now = (Reading(own).finding().value for own in (old, new))
            return f"{name} is stored as {was}, and read now as {now}."
    return ""
