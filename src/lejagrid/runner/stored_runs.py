"""The table of runs in a store, bound to the problem and the model that they are of."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress

from lejagrid.arrays import Floats
from lejagrid.formats.layout import Layout
from lejagrid.runner.facts import CONTENT, INCLUDED
from lejagrid.runner.identity import (
    StoreMismatchError,
    describe_inputs,
    find_changes,
    keeps_layout,
)
from lejagrid.runner.migration.roles import add_unrecorded, migrate
from lejagrid.runner.new_conditions import add_columns
from lejagrid.runner.store import (
    CAMPAIGN,
    FINISHED,
    FIRST_WITH_RUNS,
    LAYOUT,
    LOST,
    REVISION,
    SEQUENCE,
    UNRECORDED,
    VERSION,
    Store,
)
from lejagrid.sampling.problem import Problem, Settings, sentinel_reason
from lejagrid.sampling.runs import Run, Runs, shape_of


class StoredRuns(Runs):
    """A call that is refused leaves the store as it was."""

    is_stored = True

    def __init__(
        self,
        store: Store,
        problem: Problem,
        settings: Settings,
        identity: Mapping[str, str],
        retry_failed: bool = False,
        nominals: Mapping[str, float] | None = None,
    ) -> None:
        """The model has the `nominals` in place of inputs that it is not given."""
        self.store, facts, rows = store, store.facts(), store.runs()
        self._problem, self._settings = problem, settings
        identity = describe_inputs(problem.marginals) | dict(identity)
        if store.model is not None:
            identity["the model"] = store.model
        added = add_columns(rows, facts, identity, problem.marginals, nominals or {})
        facts |= added
        changes = find_changes(facts, identity, problem.marginals)
        # Other conditions leave the runs as true as they were, so they need no consent.
        expected = {f"input {name}" for name, own in problem.marginals.items() if own.is_condition}
        is_accepted = changes.keys() <= expected or store.accepts_changes
        starts_afresh = bool(changes) and shape_of(rows) is None
        if changes and not (starts_afresh or (is_accepted and keeps_layout(changes))):
            raise StoreMismatchError(store.path, changes)
        self.has_new_conditions = bool(changes.keys() & expected) and not starts_afresh
        if starts_afresh:
            store.clear()
            facts, rows = {}, []
        elif added:
            store.rewrite(rows, facts)
        self.layout = Layout.parse(facts[LAYOUT]) if facts.get(LAYOUT) else None
        _check_shapes(rows, self.layout, problem)
        if store.version < FIRST_WITH_RUNS:
            migrate(store, problem, settings)
            facts, rows = store.facts(), store.runs()
        elif store.version < VERSION:
            store.raise_version()

        new = {
            name: text for name, text in identity.items() if name in changes or name not in facts
        }
        gone = [name for name in facts.keys() - identity if name.startswith((CONTENT, INCLUDED))]
        new |= _campaign_facts(facts, problem, settings, changes)
        store.note(new, forget=gone if changes else ())
        facts |= new
        self.revision, self.campaign = int(facts[REVISION]), int(facts[CAMPAIGN])
        self.lost = int(facts.get(LOST, 0))
        self._finished = json.loads(facts.get(FINISHED) or "{}")

        super().__init__(rows)
        for run in self.done():  # only in memory, so that it can be undone
            if run.value is not None and (why := sentinel_reason(run.value, problem.failed_values)):
                run.value, run.reason = None, why
        if retry_failed:
            self.retry_failures()

    def note_layout(self, layout: Layout) -> None:
        self.store.note({LAYOUT: str(layout)})
        super().note_layout(layout)

    def note_loss(self) -> None:
        super().note_loss()
        with suppress(OSError):  # a full disk may be the very cause
            self.store.note({LOST: str(self.lost)})

    def recognise_asked(self, points: Floats) -> None:
        """Give a row to those of the told points that an earlier release may have asked for."""
        if UNRECORDED in self.store.facts():
            add_unrecorded(points, self._problem, self._settings, self)

    def retry_failures(self) -> None:
        super().retry_failures()
        self.store.retry_failures()

    def reserve_space(self) -> None:
        self.store.reserve_space()
        self.disk_is_full = False

    def is_finished(self, budget: int, tol: float, unchecked: bool = False) -> bool:
        then = self._finished
        if not then or (unchecked and not then["unchecked"]):
            return False
        return bool(budget <= then["budget"] and tol >= then["tol"])

    def note_finished_grid(self, budget: int, tol: float) -> None:
        """The method "quantify" may take over the folder, and is then to run nothing more."""
        if SEQUENCE not in self.store.facts() and not self.is_finished(budget, tol):
            end = {"budget": budget, "tol": tol, "unchecked": False}
            self.store.note({FINISHED: json.dumps(end)})

    def _keep(self, runs: Sequence[Run]) -> None:
        self.disk_is_full |= not self.store.put(runs)


def _check_shapes(rows: Sequence[Run], layout: Layout | None, problem: Problem) -> None:
    if rows and len(rows[0].point) != problem.dimension:
        raise ValueError(f"the store is damaged: its points have {len(rows[0].point)} inputs")
    given, stored = shape_of(problem.data), shape_of(rows)
    if None not in (given, stored) and given != stored:
        raise ValueError(
            f"data: the values have the shape {given}, but those in the store {stored}"
        )
    if layout and layout.is_dict and problem.layout and layout.labels != problem.layout.labels:
        raise ValueError(
            f"data: the outputs are {problem.layout.description}, but those in the store "
            f"{layout.description}; give the same ones, in the same order"
        )


def _campaign_facts(
    facts: Mapping[str, str], problem: Problem, settings: Settings, changes: Mapping[str, str]
) -> dict[str, str]:
    """Start a new campaign if the random points are drawn differently from now on."""
    inputs_changed = any(name.startswith("input ") for name in changes)
    new = {REVISION: str(int(facts.get(REVISION, 1)) + inputs_changed)}
    is_redrawn = False
    if settings.method == "quantify":
        new[SEQUENCE] = problem.sequence_name(settings.seed)
        # The runs of `adapt` suit any seed, but its checks no correlation.
        of_adapt = "" if problem.correlation else new[SEQUENCE]
        is_redrawn = facts.get(SEQUENCE, of_adapt) != new[SEQUENCE]
    if FINISHED in facts and inputs_changed:
        new[FINISHED] = ""
    return new | {CAMPAIGN: str(int(facts.get(CAMPAIGN, 1)) + (inputs_changed or is_redrawn))}
