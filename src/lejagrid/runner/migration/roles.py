"""Find out, once, what each run of an old store was for.

Today's samplers still draw the sequences of those versions. So the study is rehearsed with the
store for its model, which gives the rows their roles and their order. Runs that this does not
reach, as when another machine or batch size made them, are recognised by where they lie.
"""

import ast
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from lejagrid.arrays import Floats
from lejagrid.inputs.discrete import Discrete
from lejagrid.outputs.declarations import Declarations
from lejagrid.runner.store import BATCH, FINISHED, SEQUENCE, UNRECORDED, Store
from lejagrid.sampling.grid import Grid
from lejagrid.sampling.loop import Loop
from lejagrid.sampling.mixture import Mixture, probe_candidates
from lejagrid.sampling.nearby import Nearby, rows_at
from lejagrid.sampling.problem import Problem, Settings
from lejagrid.sampling.refiner import Refiner
from lejagrid.sampling.runs import Role, Run, Runs, points_of

_SAME_POINT = 1e-6  # in the inputs' widths: generous, as any machine may have made the store
_FEWEST_CANDIDATES = 200

# Facts that only the old versions have.
_FREE = "runs outside the budget"
_HANDOVER = "state of the grid when method auto took over"
_LOGARITHMS = "grid in logarithms"
_WORST_CASES = "worst cases"


def migrate(store: Store, problem: Problem, settings: Settings) -> None:
    """Bring an older store to the present version."""
    facts, old, runs = store.facts(), store.runs(), Runs()
    problem, settings = _as_stored(facts, problem, settings)
    is_study = "the outputs" in facts
    handover = json.loads(facts.get(_HANDOVER, "{}"))

    sampler = released_sampler(facts, store.version, problem, settings, len(old))
    left, is_finished = dict.fromkeys(old), True
    if sampler is not None:
        is_finished = _rehearse(Loop(problem, runs, sampler, True, repeats=0), problem, left)
        # Someone may be at work on what a study's grid asked for, which "quantify" would not ask.
        if not (is_study and isinstance(sampler, Refiner)):
            _drop_unanswered_end(runs)
        elif is_finished:
            handover = {"budget": settings.budget, "tol": settings.tol}

    asked = np.reshape(handover.get("asked", []), (-1, problem.dimension))
    known = Nearby(problem.marginals, [*old, *runs.rows], _SAME_POINT).at(asked)
    waiting = [Run(point, Role.OTHER) for point, run in zip(asked, known, strict=True) if not run]
    others = [*left, *waiting]
    _recognise(others, facts, problem, settings, sampler.grid if sampler else None, len(old))
    outside_budget = set(old[: int(facts.get(_FREE, 0))])
    for run in others:
        runs.add([run])
        run.seen, run.campaign = run.id, 0 if run in outside_budget else runs.campaign

    kept = facts.keys() - {_FREE, _HANDOVER, _LOGARITHMS, _WORST_CASES}
    new = {name: text for name, text in facts.items() if name in kept}
    if "budget" in handover:  # version 1 confirmed no tolerance, and what it finished stays so
        end = {"budget": handover["budget"], "tol": handover["tol"]}
        new[FINISHED] = json.dumps(end | {"unchecked": store.version == 1})
    if is_study and not is_finished:
        new[UNRECORDED] = "yes"
    store.rewrite(runs.rows, new)


def add_unrecorded(points: Floats, problem: Problem, settings: Settings, runs: Runs) -> None:
    """Add a row for each of these points that has none, and lies on the grid's nodes.

    The old versions did not record what they asked for. On another machine, round-off can lead
    the rehearsal to other nodes than those at which the user has run the model.
    """
    if settings.method == "quantify":
        grid = Mixture(problem, settings, runs, lambda _: False).grid
    else:
        grid = Refiner(problem, settings, runs).grid
    is_new = [run is None for run in Nearby(problem.marginals, runs.rows, _SAME_POINT).at(points)]
    on_nodes = np.min([*_degrees(points, problem, grid)], axis=0) >= 0
    rows_at(points[on_nodes & np.array(is_new, dtype=bool)], problem.marginals, runs, Role.OTHER)


def _as_stored(
    facts: Mapping[str, str], problem: Problem, settings: Settings
) -> tuple[Problem, Settings]:
    """Take the seed, the correlations and the batch size from the store, and guess the rest."""
    seed, _, pairs = facts.get(SEQUENCE, "seed 0, correlations []").partition(", correlations ")
    correlation = {(a, b): value for a, b, value in ast.literal_eval(pairs)}
    batch = int(facts.get(BATCH, settings.batch))
    is_of_quantify = SEQUENCE in facts and "the outputs" not in facts
    if is_of_quantify or settings.method == "fixed":
        settings = replace(settings, rule="leja")
    return (
        replace(problem, correlation=correlation, declared=Declarations()),  # axes had no say then
        replace(settings, seed=int(seed.removeprefix("seed ")), batch=batch),
    )


def released_sampler(
    facts: Mapping[str, str], version: int, problem: Problem, settings: Settings, stored: int
) -> Mixture | Refiner | None:
    if SEQUENCE in facts:
        settings = replace(settings, budget=max(settings.budget, stored))
        logarithms = facts.get(_LOGARITHMS) != "no"
        return Mixture(problem, settings, Runs(), lambda _: False, logarithms)
    if any(isinstance(marginal.density, Discrete) for marginal in problem.marginals.values()):
        return None
    settings = replace(settings, checks=0) if version == 1 else settings
    return Refiner(problem, settings, Runs()) if stored or "the outputs" in facts else None


def _rehearse(loop: Loop, problem: Problem, left: dict[Run, None]) -> bool:
    """Move the old runs from `left` into the loop's rows; tell whether it came to its end."""
    old = Nearby(problem.marginals, list(left), _SAME_POINT)
    loop.advance()
    while wanted := loop.wanted():
        for run, twin in zip(wanted, old.find(wanted), strict=True):
            if twin is not None and twin in left:
                run.point, run.value, run.reason = twin.point, twin.value, twin.reason
                del left[twin]
        if loop.urgent():
            return False
        loop.advance()
    return True


def _drop_unanswered_end(runs: Runs) -> None:
    """The study may have stopped at its tolerance; if not, it asks for these rows again."""
    last_step = max((run.step for run in runs.rows if run.is_paid), default=-1)
    unanswered = (run.step for run in runs.rows if run.step > last_step and not run.source.is_paid)
    del runs.rows[next(unanswered, len(runs.rows)) :]


def _recognise(
    others: Sequence[Run],
    facts: Mapping[str, str],
    problem: Problem,
    settings: Settings,
    grid: Grid | None,
    stored: int,
) -> None:
    """Give a role to each run that lies on a point which the study could have drawn."""
    nearby = Nearby(problem.marginals, others, _SAME_POINT)

    def mark(points: Floats, role: Role, sequence: str = "") -> None:
        for number, run in enumerate(nearby.at(points)):
            if run is not None and run.role is Role.OTHER:
                run.role, run.sequence, run.place = role, sequence, number if sequence else None

    if not others:
        return
    worst_cases = json.loads(facts.get(_WORST_CASES, "[]"))
    mark(np.reshape(worst_cases, (-1, problem.dimension)), Role.WORST_CASE)
    if grid is not None:
        _recognise_nodes([run for run in others if run.role is Role.OTHER], problem, grid)
    if problem.is_discrete:  # any point lies on any random sequence
        return
    candidates, seed = max(2 * stored, _FEWEST_CANDIDATES), settings.seed
    mark(problem.held_out_points(candidates), Role.HELD_OUT)
    mark(
        problem.quasi_random_points(candidates, seed),
        Role.QUASI_RANDOM,
        problem.sequence_name(seed),
    )
    for told in range(stored + 1) if SEQUENCE in facts else ():
        if all(run.role is not Role.OTHER for run in others[int(facts.get(_FREE, 0)) :]):
            break
        mark(probe_candidates(problem, seed, told), Role.PROBE)


def _recognise_nodes(others: Sequence[Run], problem: Problem, grid: Grid) -> None:
    points = points_of(others, problem.dimension)
    degrees = np.column_stack([*_degrees(points, problem, grid)])
    for run, own in zip(others, degrees.tolist(), strict=True):
        if min(own) >= 0:
            term = tuple((axis, degree) for axis, degree in enumerate(own) if degree)
            run.role, run.sequence, run.place = Role.GRID, grid.name, term


def _degrees(points: Floats, problem: Problem, grid: Grid) -> Iterator[Floats]:
    """Yield for each input the number of the node that each point has there, or −1."""
    for axis, (name, marginal) in enumerate(problem.marginals.items()):
        basis = grid.sparse.bases[axis]
        while True:  # further nodes, for as long as the later half of them is in use
            nodes = [Run(np.array([y]), Role.GRID, id=j) for j, y in enumerate(grid.nodes[axis])]
            found = Nearby({name: marginal}, nodes, _SAME_POINT).at(points[:, [axis]])
            degrees = np.array([-1 if node is None else node.id for node in found], dtype=int)
            if 2 * degrees.max(initial=-1) < len(nodes) or not basis.has_level(len(basis.ranges)):
                break
        yield degrees
