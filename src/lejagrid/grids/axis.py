"""One input of a finished grid: all that is needed of it, with no distribution object."""

from dataclasses import dataclass, replace
from functools import cached_property

from lejagrid.arrays import Floats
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

    @classmethod
    def of(cls, name: str, rule: Rule, n: int) -> "Axis":
        """Return the axis that holds the first n nodes of `rule`."""
        try:
            basis, marginal = rule.basis(n), rule.marginal
        except ValueError as error:
            raise ValueError(f"input {name!r}: {error}") from None
        nodes = marginal.from_standard(basis.nodes)
        if len(set(nodes.tolist())) < n:
            raise ValueError(f"input {name!r} is too narrow for {n} distinct floating-point nodes")
        support = marginal.lower, marginal.upper
        return cls(name, nodes, marginal.loc, marginal.scale, *support, basis.a, basis.b)

    @cached_property
    def basis(self) -> NewtonBasis:
        # From the rounded nodes, since those are where the model was evaluated.
        return NewtonBasis((self.nodes - self.loc) / self.scale, self.a, self.b)

    def first(self, n: int) -> "Axis":
        if n == len(self.nodes):
            return self
        return replace(self, nodes=self.nodes[:n], a=self.a[:n], b=self.b[:n])
