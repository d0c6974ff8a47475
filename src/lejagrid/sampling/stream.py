"""The grid's points for `quantify`: they may run ahead of their values, or lose some."""

from collections import deque
from collections.abc import Sequence

from lejagrid.grids.index_set import Term
from lejagrid.refinement.predictive import Predictive
from lejagrid.sampling.grid import Grid, term_of
from lejagrid.sampling.runs import Run, values_of
from lejagrid.sampling.sampler import Sampler


class GridStream(Sampler):
    """An index with a failed point never joins the grid, and so neither does any index above it."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._sparse = grid, grid.sparse
        self._strategy = Predictive(grid.sparse, tol=0.0, batch=1)
        self._asked: set[Term] = set()
        self._told: dict[Term, Run] = {}
        self._open: deque[dict[int, list[Term]]] = deque()  # the strategy's proposals, by index
        self._planned: list[Term] = []  # those of the last one that are not asked for yet

    @property
    def is_waiting(self) -> bool:
        """Tell whether any point that was asked for still lacks its outcome."""
        return len(self._told) < len(self._asked)

    def propose(self, limit: int | None = None) -> list[Run]:
        self._plan()
        return self._grid.new_rows(self._planned[:limit]) if self._planned else []

    def note(self, step: Sequence[Run]) -> None:
        if own := self._grid.own(step):
            self._plan()  # as when these rows were proposed
            self._asked.update(map(term_of, own))
            self._planned = [term for term in self._planned if term not in self._asked]

    def observe(self, step: Sequence[Run]) -> None:
        self._told.update((term_of(run), run) for run in self._grid.own(step))
        self._close_proposals()

    def _plan(self) -> None:
        """Let the strategy propose until it wants a point that the table lacks."""
        while not self._planned and (proposal := self._next_proposal()):
            self._open.append(proposal)
            self._planned = [t for own in proposal.values() for t in own if t not in self._asked]
            self._close_proposals()

    def _next_proposal(self) -> dict[int, list[Term]]:
        is_first = not self._open and () not in self._told
        if not (is_first or len(self._sparse)):  # everything rests on the centre
            return {}
        indices = self._strategy.propose()
        self._strategy.withhold(indices)
        levels = {index: self._strategy.indices.levels(index) for index in indices}
        sparse = self._sparse
        return {k: sparse.terms_of(own) for k, own in levels.items() if sparse.is_possible(own)}

    def _close_proposals(self) -> None:
        told, strategy = self._told, self._strategy
        while self._open and all(term in told for own in self._open[0].values() for term in own):
            proposal = self._open.popleft()
            strategy.stop_awaiting(list(proposal))
            good = [
                index
                for index, own in proposal.items()
                if all(told[term].source.value is not None for term in own)
            ]
            if good and (len(self._sparse) or 0 in good):
                terms = [proposal[index] for index in good]
                values = values_of(told[term] for own in terms for term in own)
                strategy.observe(good, self._sparse.add(terms, values))
