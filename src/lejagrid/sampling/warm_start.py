"""Turn an earlier surrogate into rows, so that a refinement can go on from it."""

import numpy as np

from lejagrid.grids.interpolant import Interpolant
from lejagrid.inputs.marginal import Marginal
from lejagrid.rules.leja import TaperedLeja
from lejagrid.rules.rule import Rule
from lejagrid.rules.selection import rules_for
from lejagrid.sampling.runs import Role, Run

_SAME_NODE = 1e-8  # in the input's scale; another machine may have rounded differently


def rules_to_continue(
    marginals: dict[str, Marginal], rule: str, strategy: str, start: Interpolant | None
) -> tuple[dict[str, Rule], str]:
    """Return the rules and their name. Only "auto" tapers Leja's, unless `start` says otherwise."""
    if start is not None and not isinstance(start, Interpolant):
        raise TypeError(f"start must be a Surrogate, not {type(start).__name__}")
    plain = tapered = rules_for(marginals, rule, nested=True)
    if rule == "leja":
        tapered = {name: TaperedLeja(marginal) for name, marginal in marginals.items()}
    choices = [(tapered, rule), (plain, f"{rule} for Algorithm 1")]
    for rules, name in choices if strategy == "auto" else reversed(choices):
        if start is None or _has_nodes_of(start, rules):
            return rules, name
    raise ValueError("start was built with another rule, or other distributions")


def inherited_rows(start: Interpolant | None, grid: str, sequence: str) -> list[Run]:
    """Return the rows of its grid, and those of its validation runs."""
    if start is None:
        return []
    _, terms, values = start.parts
    rows = [
        Run(point, Role.GRID, grid, terms.term(k), value=values[k, ...])
        for k, point in enumerate(start.points)
    ]
    if checks := getattr(start, "checks", None):
        rows += [
            Run(point, Role.QUASI_RANDOM, sequence, k, value=checks.values[k, ...])
            for k, point in enumerate(checks.points)
        ]
    return rows


def _has_nodes_of(start: Interpolant, rules: dict[str, Rule]) -> bool:
    if start.names != tuple(rules):
        raise ValueError(f"start was built for the inputs {start.names}, not {tuple(rules)}")
    axes, _, _ = start.parts
    for old, rule in zip(axes, rules.values(), strict=True):
        nodes = rule.marginal.from_standard(rule.largest_basis(len(old.nodes)).nodes)
        if len(nodes) < len(old.nodes) or np.abs(nodes - old.nodes).max() > _SAME_NODE * old.scale:
            return False
    return True
