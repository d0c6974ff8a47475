"""One input of a finished grid: all that is needed of it, with no distribution object."""

from dataclasses import dataclass, replace
from functools import cached_property

from lejagrid.arrays import Floats
from lejagrid.grids.index_set import IndexSet
from lejagrid.rules.newton import NewtonBasis
from lejagrid.rules.rule import Rule


@dataclass(frozen=True)
class Axis:
    """Nodes in the input's own units, y = loc + scale t, and the recurrence of t's density."""

    name: str
    nodes: Floats
    loc: float
    scale: float
    lower: float
    upper: float
    a: Floats
    b: Floats

    @cached_property
    def basis(self) -> NewtonBasis:
        # From the rounded nodes, since those are where the model was evaluated.
        return NewtonBasis((self.nodes - self.loc) / self.scale, self.a, self.b)

    def first(self, n: int) -> "Axis":
        if n == len(self.nodes):
            return self
        return replace(self, nodes=self.nodes[:n], a=self.a[:n], b=self.b[:n])


def axes_of(rules: dict[str, Rule], indices: IndexSet) -> list[Axis]:
    """Return the axes that hold as many of each rule's nodes as `indices` uses."""
    axes = []
    for (name, rule), n in zip(rules.items(), indices.node_counts(len(rules)), strict=True):
        try:
            basis, marginal = rule.basis(n), rule.marginal
        except ValueError as error:
            raise ValueError(f"input {name!r}: {error}") from None
        placement = marginal.loc, marginal.scale, marginal.lower, marginal.upper
        axes.append(Axis(name, marginal.from_standard(basis.nodes), *placement, basis.a, basis.b))
    return axes
